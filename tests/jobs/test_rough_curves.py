"""The rough curve: first for everybody, marked while it is shown, and never kept."""

import pytest
from servers import wait_until
from services import ADA, Gate, reaches

from mlmc_engine.jobs import fairness
from mlmc_engine.jobs.runs import ROUGH_STAGE, Client, Run
from mlmc_engine.jobs.service import Service
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.rough import ROUGH
from mlmc_engine.runner import tasks
from mlmc_engine.runner.dispatcher import Task

DISKS = Parameters("hard-disks", 0.3)


def plane(density, temperature, **more):
    return Parameters("lennard-jones-shifted", density, temperature, dimension=2, **more)


def test_every_rough_curve_comes_before_any_other_task():
    runs = [Run(plane(0.3, 1, seed=n), [Client(str(n % 10), "school")]) for n in range(30)]
    line = Run(Parameters(), [ADA])
    names = [turn.name for turn in fairness.turns([line, *runs])]
    assert names[:30] == [ROUGH] * 30 and ROUGH not in names[30:]
    assert sorted(fairness.places({run.id: run for run in runs}).values()) == list(range(1, 31))
    assert Task(DISKS, ROUGH).overtakes(Task(DISKS, "replica-0"))


def test_rough_curves_of_one_cost_come_in_the_order_of_asking():
    states = [plane(0.3, 0.3), plane(0.3, 2, effort="precise"), plane(0.3, 2)]
    runs = [Run(state, [Client(str(n), "school")], submitted=n) for n, state in enumerate(states)]
    assert runs[-1].task_seconds < min(run.task_seconds for run in runs[:-1])
    assert [turn.run for turn in fairness.turns(runs) if turn.name == ROUGH] == runs


def test_one_client_cannot_hold_up_the_others_with_rough_curves():
    runs = [Run(plane(0.3, 1, seed=n), [ADA]) for n in range(120)]
    rough = [turn.run.rough_seconds for turn in fairness.turns(runs) if turn.name == ROUGH]
    assert sum(rough) == pytest.approx(fairness.HEAD_START, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("temperature", [0.15, 0.4])
def test_deep_inside_the_binodal_it_grows_with_the_volume(temperature):
    levels = tasks.perform(plane(0.4, temperature), ROUGH, UNWATCHED)["levels"]
    assert [level["source"] for level in levels] == ["particles"] * 2 + ["two-phase-formula"] * 6
    assert levels[-1]["nu"][0] / 320**2 == pytest.approx(0.5, abs=0.25)  # about ρ_liquid − ρ


@pytest.mark.slow
def test_it_is_shown_and_marked_until_a_replica_has_every_level(monkeypatch, tmp_path):
    monkeypatch.setattr(tasks, "perform", (gate := Gate()).perform)
    gate.close(except_for=[ROUGH])
    with Service(tmp_path, workers=1) as service:
        run_id = service.submit(DISKS, ADA)
        wait_until(lambda: service.snapshot(run_id)["levels"][-1]["nu"])
        rough = service.snapshot(run_id)
        assert gate.started[0] == ROUGH and ROUGH_STAGE in service.stage(run_id)
        assert (rough["replicas"], rough["progress"], rough["nu_inf"]["value"]) == (0, 0, None)
        assert rough["levels"][-1]["nu"] == pytest.approx(0.351, rel=0.3)  # Henderson's equation
        assert [level["source"] for level in rough["levels"]] == ["particles"] * 2 + ["table"] * 6
        service.cancel(run_id, ADA)
        assert not any(level["nu"] for level in reaches(service, run_id, "cancelled")["levels"])


@pytest.mark.slow
def test_a_whole_replica_retires_it_even_if_that_comes_first():
    rough = tasks.perform(DISKS, ROUGH, UNWATCHED)
    other = tasks.perform(Parameters("hard-disks", 0.3, seed=2), ROUGH, UNWATCHED)
    run = Run(DISKS, [ADA])
    run.mark_taken(ROUGH)
    run.add_rough(rough)
    run.add_partial_output("replica-0", other | {"levels": other["levels"][:7]})
    assert run.result()["levels"][0]["nu"] == rough["levels"][0]["nu"][0]
    run.add_partial_output("replica-0", other)
    run.add_rough(rough)
    assert run.result()["levels"][0]["nu"] == other["levels"][0]["nu"][0] and not run.stage
