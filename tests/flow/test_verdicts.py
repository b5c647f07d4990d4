"""Whole runs near coexistence, at a fraction of the quick effort, and the rules of the verdict."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mlmc_engine import Parameters, run
from mlmc_engine.analysis.verdict import verdict
from mlmc_engine.cli.reports import run_report
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters.effort import SPACE_EFFORTS
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from mlmc_engine.runner import tasks
from mlmc_engine.runner.tasks import perform
from mlmc_engine.space.lattice.lattice import coarsen
from mlmc_engine.space.plan import make_plan

BOILING = Parameters("lennard-jones-shifted", 0.2, 0.8, levels=30, dimension=3)
OPALESCENT = Parameters("lennard-jones-shifted", 0.35, 0.5, levels=8, cell=3, dimension=2)


@pytest.fixture(scope="module", autouse=True)
def small():
    effort = replace(
        SPACE_EFFORTS["quick"],
        particle_work=2e8,
        critical_work=5e8,
        frames=400,
        snapshots=24,
        cmc_work=1e7,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(SPACE_EFFORTS, "quick", effort)
        yield


@pytest.fixture(scope="module")
def opalescent(small):
    return run(OPALESCENT)


def test_two_phases_have_their_densities_and_no_limit():
    result = run(BOILING)
    data, (gas, liquid) = result.to_dict(), result.phase.densities
    assert result.phase.state == "two-phase"
    assert [gas, liquid] == pytest.approx([0.020, 0.730], abs=0.02)  # Vrabec and others 2006
    assert result.nu_inf.value is result.nu_inf_particles.value is None
    assert result.compressibility.value is None and 0.5 * gas < result.beta_p.value < gas
    assert [level["source"] for level in data["levels"][:2]] == ["particles", "two-phase-formula"]
    lever = (0.2 - gas) * (liquid - 0.2) / 0.2
    assert result.nu[3:] / result.volume[3:] == pytest.approx(lever, rel=0.01)
    top = data["distributions"][-1]
    densities = (top["origin"] + np.array(top["n"])) / top["volume"]
    assert np.average(densities, weights=top["p"]) == pytest.approx(0.2, abs=0.01)
    assert load_result(to_json(data).encode()) == data
    assert "there is no ν∞" in run_report(data) and "ν∞ =" not in run_report(data)


def test_near_the_critical_point_the_levels_match_a_large_simulation(opalescent):
    large = np.array([1.57, 3.29, 5.98, 8.62, 10.3, 11.2, 12.3])  # 12,902 particles; ν∞ last
    found = np.r_[opalescent.nu[:6], opalescent.nu_inf.value]
    errors = np.hypot(np.r_[opalescent.nu_error[:6], opalescent.nu_inf.error], 0.015 * large)
    assert opalescent.phase.state == "one-phase"
    assert np.all(np.abs(found - large) < 4 * errors) and np.all(errors < 0.08 * large)
    levels = opalescent.to_dict()["levels"]
    assert levels[2]["gaussian"] is False and levels[-1]["gaussian"] is True
    assert opalescent.cumulant[1] > 0.2 and abs(opalescent.cumulant[-1]) < 0.05


def test_fitted_levels_have_their_pictures(opalescent):
    data = opalescent.to_dict()
    assert load_result(to_json(data).encode()) == data
    assert [each["level"] for each in data["maps"]] == list(range(1, 9))
    assert np.mean(data["maps"][2]["counts"]) == pytest.approx(0.35 * 12**2, rel=0.01)
    assert data["tables"][0]["weights"][0] > 0  # neighbours attract
    assert all(0 < curve["tau"] < 3 for curve in data["lattice_cmc"])
    steps = data["descent"]["steps"]
    assert [step["level"] for step in steps] == list(range(8, 0, -1))
    for coarse, fine in pairwise(steps):
        middle = np.reshape(coarse["frames"][-1], (16, 16))[4:12, 4:12]
        assert np.array_equal(coarsen(np.reshape(fine["frames"][-1], (16, 16))), middle)


def test_a_replica_is_the_same_each_time_and_the_next_goes_the_other_way():
    state = replace(OPALESCENT, levels=3)
    first, again, other = (tasks.perform(state, f"replica-{n}", UNWATCHED) for n in (1, 1, 2))
    assert [level["nu"] for level in first["levels"]] == [level["nu"] for level in again["levels"]]
    assert first["finding"]["from_liquid"] != other["finding"]["from_liquid"]


def test_too_few_levels_leave_it_undecided_and_give_no_limit():
    result = run(replace(OPALESCENT, levels=1))
    assert result.phase.state == "undecided" and "Add levels" in result.phase.reason
    assert result.nu_inf.value is None


def test_a_gas_just_outside_the_dome_is_one_phase_with_gaussian_tables():
    state = replace(BOILING, density=0.015, levels=4)
    result = run(state)
    assert make_plan(state).flow and result.phase.state == "one-phase"
    assert 1.1 < result.nu_inf.value < 2 and result.to_dict()["levels"][-1]["gaussian"]


@pytest.mark.parametrize(
    ("dimension", "density", "temperature"),
    [(2, 0.7, 1), (2, 0.3, 0.7), (3, 0.8, 1), (3, 0.3, 1.5)],
)
def test_ordinary_states_keep_their_gaussian_tables(dimension, density, temperature):
    plan = make_plan(
        replace(BOILING, dimension=dimension, density=density, temperature=temperature)
    )
    assert plan.flow is None and not plan.too_cold


def judged(density, *findings):
    replicas = [
        {
            "order": {"main_peak": 2, "bragg": 0.5},
            "finding": {
                "state": state,
                "from_liquid": n % 2 == 1,
                "densities": pair,
                "drift": [0, 0],
            },
        }
        for n, (state, pair) in enumerate(findings)
    ]
    return verdict(replace(BOILING, density=density), replicas, "done")


def test_one_dissenting_replica_leaves_it_undecided():
    two = [("two-phase", [0.1 + n / 1000, 0.6]) for n in range(7)]
    assert judged(0.3, *two)["state"] == "two-phase"
    split = judged(0.3, *two, ("one-phase", None))
    assert split["state"] == "undecided" and "1 flowed to one phase and 7 to two" in split["reason"]


def test_a_lag_between_the_two_ways_widens_the_error_and_can_undo_the_verdict():
    lagging = [("two-phase", [0.1, 0.6 + 0.02 * (n % 2)]) for n in range(8)]
    assert judged(0.3, *lagging)["errors"][1] > 0.01
    assert "edge" in judged(0.59, *lagging)["reason"]


def test_a_line_is_one_phase_from_the_start():
    assert verdict(Parameters(temperature=0.15), [], "queued")["state"] == "one-phase"


def test_deep_in_two_phases_the_particles_own_cell_is_filmed():
    deep = Parameters("lennard-jones-shifted", 0.32, 0.9, dimension=3)
    descent = perform(deep, "replica-0", UNWATCHED)["descent"]
    (step,) = descent["steps"]
    across = round(descent["length"] / deep.cell)
    counts = np.reshape(step["frames"][0], (across,) * 3)
    assert counts.sum() == pytest.approx(0.32 * descent["length"] ** 3, rel=0.1)
    assert len(descent["positions"][0]) == 3 * counts[across // 2].sum()
