"""Whole runs in two and three dimensions, at a fraction of the quick effort."""

import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mlmc_engine import Parameters, exact, run
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.kernels.monitor import UNWATCHED, Cancelled, Monitor
from mlmc_engine.parameters.effort import SPACE_EFFORTS
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from mlmc_engine.runner import race, tasks
from mlmc_engine.space import plan
from mlmc_engine.space.observables.coarsening import coarsen
from mlmc_engine.space.steps import pressure_windows
from mlmc_engine.thermodynamics.averages import Average

pytestmark = pytest.mark.slow

ERRORS = 4  # standard errors allowed; they come from 8 replicas
SPHERES, DISKS = Parameters("hard-spheres", 0.6, levels=28), Parameters("hard-disks", 0.6, levels=6)


@pytest.fixture(scope="module", autouse=True)
def small():
    effort = replace(
        SPACE_EFFORTS["quick"],
        particle_work=2e8,
        wave_work=2e8,
        pressure_work={2: 1e8, 3: 1e8},
        snapshots=24,
        cmc_work=1e8,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(SPACE_EFFORTS, "quick", effort)
        patch.setattr(plan, "STIFF_NUMBER", 1000)
        patch.setattr(plan, "SOFT_NUMBER", 1500)
        yield


@pytest.fixture(scope="module", params=[DISKS, SPHERES], ids=["disks", "spheres"])
def hard(request, small):
    return run(request.param)


def agrees(measured, expected, within):
    return abs(measured["value"] - expected) < ERRORS * measured["error"] < within * expected


def test_hard_cores_match_their_equation_of_state(hard):
    result, published = hard.to_dict(), exact.published_values(hard.parameters)
    assert agrees(result["nu_inf"], published.nu_inf, within=0.15)
    assert agrees(result["nu_inf"]["particles"], published.nu_inf, within=0.15)
    assert agrees(result["beta_p"], published.beta_p, within=0.03)
    assert result["nu_inf"]["exact"] is None and result["energy"]["value"] == 0
    assert all("noisy" in warning for warning in hard.warnings)
    assert load_result(to_json(result).encode()) == result


def test_face_neighbours_fail_that_test_and_say_so():
    result = run(replace(DISKS, density=0.7, neighbourhood="nearest"))
    assert result.nu_inf.value > 1.15 * exact.published_values(result.parameters).nu_inf
    assert any("choose the adaptive" in warning for warning in result.warnings)


def test_the_levels_follow_the_fit_and_come_from_tables(hard):
    result = hard.to_dict()
    tabled = [level for level in result["levels"] if level["source"] == "table"]
    assert len(tabled) >= hard.parameters.levels - 2 and tabled[0]["window_returns"] >= 16
    for level in tabled:
        surface = sum(a / level["cell"] ** j for j, a in enumerate(result["surface"], start=1))
        assert abs(level["nu"] - hard.nu_inf.value - surface) < ERRORS * level["nu_error"]
        assert level["moves"] > 0 and abs(level["cumulant"]) < 0.05


def test_g_has_its_core_and_tends_to_one_and_s_starts_at_long_waves(hard):
    structure = hard.to_dict()["structure"]
    r, g = np.array(structure["r"]), np.array(structure["g"])
    assert not g[r < 1].any() and g[r > 1][0] > 2 and g[r > 4].mean() == pytest.approx(1, abs=0.01)
    assert 0.1 < structure["k"][0] < 0.7 and 1.3 < max(structure["S"]) < 2.2


def test_distributions_keep_their_width_up_to_a_mole(hard):
    result = hard.to_dict()
    for level, found in zip(result["levels"], result["distributions"], strict=True):
        mean = hard.parameters.density * level["volume"]
        excess = np.array(found["n"]) + (found["origin"] - mean)
        assert np.average(excess**2, weights=found["p"]) / mean == pytest.approx(level["nu"], 0.1)
    assert result["window_distribution"]["level"] <= 3


def test_the_descent_keeps_counts_from_the_top_to_the_particles(hard):
    descent, dimension = hard.to_dict()["descent"], hard.parameters.dimension
    across = {2: 16, 3: 8}[dimension]

    def counts(step, frame):
        whole = [int(step["origin"]) + count for count in frame]
        return np.array(whole, object).reshape((across,) * dimension)

    steps = descent["steps"]
    assert [step["level"] for step in steps] == list(range(hard.parameters.levels, 0, -1))
    for coarse, fine in pairwise(steps):
        middle = counts(coarse, coarse["frames"][-1])[
            (slice(across // 4, -across // 4),) * dimension
        ]
        assert all(np.array_equal(coarsen(counts(fine, f)), middle) for f in fine["frames"])
    finest = counts(steps[-1], steps[-1]["frames"][-1])
    frames = np.reshape(descent["positions"], (len(descent["positions"]), -1, dimension))
    for frame in frames[0], frames[-1]:
        edges = [np.linspace(0, descent["length"], across + 1)] * dimension
        seen = np.histogramdd(frame, edges)[0]
        assert np.array_equal(seen, finest) if dimension == 2 else (seen[4] == finest[4]).all()
    assert 0 < np.abs(np.diff(frames, axis=0)).max() < 0.2


def test_the_relaxation_time_does_not_grow_with_the_system(hard):
    few, many = hard.to_dict()["cmc"]
    assert many["cells"] > 14 * few["cells"] and 1 < many["tau"] < 20
    assert many["tau"] - few["tau"] < ERRORS * np.hypot(few["tau_error"], many["tau_error"])
    assert all(0 < curve["tau"] < 3 for curve in hard.to_dict()["lattice_cmc"])


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_ideal_gas_gives_one_at_thirty_levels(dimension):
    result = run(Parameters("ideal-gas", 0.3, levels=30, dimension=dimension))
    assert np.all(np.abs(result.nu - 1) < ERRORS * result.nu_error) and result.nu_error.max() < 0.04
    assert result.beta_p.value == 0.3


def test_a_clustering_gas_matches_a_large_simulation_on_any_number_of_threads():
    state = Parameters("lennard-jones-shifted", 0.3, 0.7, levels=5, dimension=2)
    one, two = run(state, threads=1), run(state, threads=2)
    assert agrees(one.to_dict()["nu_inf"]["particles"], 1.687, within=0.15)
    assert np.array_equal(one.nu, two.nu) and one.nu_inf == two.nu_inf
    assert all("noisy" in warning for warning in one.warnings)


@pytest.mark.parametrize(
    ("state", "reason"),
    [
        (Parameters("lennard-jones-shifted", 0.03, 0.5, levels=2, dimension=3), "coexistence"),
        (Parameters("lennard-jones", 0.88, 0.4, levels=2, dimension=2), "crystalline or freezing"),
    ],
)
def test_a_state_that_is_no_plain_fluid_warns(state, reason):
    result = run(state)
    assert any(reason in warning for warning in result.warnings)
    assert result.phase.state == "undecided"


def test_a_wave_that_has_not_relaxed_is_not_drawn():
    result = run(Parameters("lennard-jones-shifted", 0.7, 1, levels=1, dimension=2))
    found, long = result.structure, result.structure.k < 0.8
    assert long.any() and np.all(np.abs(found.S - 0.0843)[long] < ERRORS * found.S_error[long])


def test_a_pressure_that_does_not_rise_is_replaced_only_with_a_warning(monkeypatch):
    monkeypatch.setattr(pressure_windows, "pressure_slope", lambda *_: Average(-0.1, 1.0))
    state = replace(DISKS, levels=1)
    output = tasks.perform(state, "replica-1", UNWATCHED)
    assert output["fluid"]["nu_inf"] == output["evidence"]["nu_waves"]
    (warning,) = summarise(state, {"replica-1": output}, "cancelled")["warnings"]
    assert "taken from S(k) instead" in warning


def test_a_task_shows_a_point_early_and_stops_when_asked():
    seen = []
    with pytest.raises(Cancelled):
        tasks.replica(DISKS, 1, Monitor(lambda: bool(seen), seen.append))
    assert len(seen) == 1 and seen[0]["progress"] < 0.1 and seen[0]["levels"][0]["nu"][0] > 0


def test_the_race_has_three_runners(monkeypatch):
    monkeypatch.setitem(race.SECONDS, 2, 1.5)
    last = race.race(replace(DISKS, density=0.3, levels=7))["frames"][-1]
    assert last["conventional"][0] == pytest.approx(last["multilevel"][0], rel=0.05)
    assert last["conventional"][-1] is None and last["multilevel"][-1] is not None
    assert [last["particles"], last["hierarchy"]] == pytest.approx([0.35, 0.35], rel=0.2)


def test_one_dimension_never_loads_these_kernels():
    code = "import sys, mlmc_engine as m; m.run(m.Parameters(levels=1)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "mlmc_engine.line.hierarchy" in loaded and "mlmc_engine.space" not in loaded
