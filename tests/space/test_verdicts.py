"""Whole runs near coexistence, at a fraction of the quick effort."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mlmc_engine import Parameters, run
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.cli.reports import run_report
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters.effort import SPACE_EFFORTS
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from mlmc_engine.runner import tasks
from mlmc_engine.runner.tasks import perform
from mlmc_engine.space.fitted.tables import DEGREE
from mlmc_engine.space.observables.coarsening import coarsen
from mlmc_engine.space.plan import make_plan
from mlmc_engine.space.steps import fitted_levels

pytestmark = pytest.mark.slow

BOILING = Parameters("lennard-jones-shifted", 0.2, 0.8, levels=30, dimension=3)
OPALESCENT = Parameters("lennard-jones-shifted", 0.35, 0.5, levels=8, cell=3, dimension=2)


@pytest.fixture(scope="module", autouse=True)
def small():
    effort = replace(
        SPACE_EFFORTS["quick"],
        particle_work=2e8,
        wave_work=2e8,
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
    assert first["flow"]["from_liquid"] != other["flow"]["from_liquid"]


def test_too_few_levels_leave_it_undecided_and_give_no_limit():
    result = run(replace(OPALESCENT, levels=1))
    assert result.phase.state == "undecided" and "Add levels" in result.phase.reason
    assert result.nu_inf.value is None


def test_a_gas_just_outside_the_binodal_is_one_phase_with_gaussian_tables():
    state = replace(BOILING, density=0.015, levels=4)
    result = run(state)
    assert make_plan(state).umbrellas and result.phase.state == "one-phase"
    assert 1.1 < result.nu_inf.value < 2 and result.to_dict()["levels"][-1]["gaussian"]


@pytest.mark.parametrize(
    ("dimension", "density", "temperature"),
    [(2, 0.7, 1), (2, 0.3, 0.7), (3, 0.8, 1), (3, 0.3, 1.5)],
)
def test_ordinary_states_keep_their_gaussian_tables(dimension, density, temperature):
    plan = make_plan(
        replace(BOILING, dimension=dimension, density=density, temperature=temperature)
    )
    assert plan.umbrellas is None and not plan.too_cold


def test_deep_in_two_phases_the_particles_own_cell_is_shown():
    deep = Parameters("lennard-jones-shifted", 0.32, 0.9, dimension=3)
    descent = perform(deep, "replica-0", UNWATCHED)["descent"]
    assert [step["level"] for step in descent["steps"]] == [2, 1]
    across = round(descent["length"] / deep.cell)
    coarse, fine = (step["frames"][0] for step in descent["steps"])
    counts = np.reshape(fine, (across,) * 3)
    assert coarsen(counts).ravel().tolist() == coarse and np.ptp(counts) > 8  # liquid and gas
    assert len(descent["positions"][0]) == 3 * counts[across // 2].sum()


def test_a_flow_whose_tables_all_fail_is_undecided_and_says_so(monkeypatch):
    def with_a_false_second_phase(*arguments):
        table = fit_table(*arguments)
        table.coefficients[DEGREE] -= 3  # face neighbours now attract far too strongly
        return table

    fit_table = fitted_levels.fit_table
    monkeypatch.setattr(fitted_levels, "fit_table", with_a_false_second_phase)
    monkeypatch.setitem(SPACE_EFFORTS, "quick", replace(SPACE_EFFORTS["quick"], frames=96))
    state = replace(OPALESCENT, temperature=0.55)
    output = perform(state, "replica-1", UNWATCHED)
    result = summarise(state, {"replica-1": output}, "done")
    assert output["flow"]["diverged"] and result["levels"][-1]["nu"] is None
    assert result["phase"]["state"] == "undecided" and result["nu_inf"]["value"] is None
    assert "could not be fitted" in result["phase"]["reason"]
