"""Every stage of a task says what it is, and stops or pauses when asked. No clock is involved."""

import threading
from dataclasses import replace

import numba
import pytest
from servers import wait_until

from mlmc_engine import Parameters, run
from mlmc_engine.kernels.monitor import Cancelled, Monitor
from mlmc_engine.parameters.effort import SPACE_EFFORTS, long_run_notice
from mlmc_engine.runner import tasks
from mlmc_engine.runner.dispatcher import Task
from mlmc_engine.runner.stages import COMPILING, publishing_stages
from mlmc_engine.runner.threads import Threads
from mlmc_engine.space.particles import grand_canonical, metropolis

LONG_RANGE = Parameters(
    formula="4*(r^-12-r^-6)", cutoff=20, dimension=3, density=0.048, temperature=2
)


@pytest.fixture
def rounds(monkeypatch):
    """The rounds of particle moves, in each call of a kernel."""
    made, sweep, sample = [], metropolis.sweep, grand_canonical._rounds
    monkeypatch.setattr(metropolis, "sweep", lambda *given: made.append(1) or sweep(*given))
    monkeypatch.setattr(
        grand_canonical, "_rounds", lambda *given: made.append(2 * given[-1]) or sample(*given)
    )
    return made


def test_a_long_pilot_run_says_so_and_stops_within_a_round(rounds):
    stages = []
    monitor = Monitor(lambda: len(rounds) >= 2, lambda output: stages.append(output["stage"]))
    with pytest.raises(Cancelled):
        tasks.perform(LONG_RANGE, "replica-0", monitor)
    assert len(rounds) == 2 and stages[-1] == "Pilot run"


@pytest.mark.parametrize(
    ("state", "name", "expected"),
    [
        (Parameters("hard-disks", 0.6123, levels=3), "replica-0", ["Pilot", "windows", "Descend"]),
        (
            Parameters("ljts", 0.35, 0.512, levels=3, dimension=2),
            "replica-0",
            ["looking for coexistence", "Umbrella", "inverse Monte Carlo", "Descend"],
        ),
        (Parameters("square-well", dimension=3), "cmc-32", ["compatible"]),
    ],
)
def test_no_stage_goes_more_than_a_double_round_without_a_look_at_the_monitor(
    state, name, expected, rounds, monkeypatch
):
    small = {
        "particle_work": 1e7,
        "wave_work": 1e7,
        "pressure_work": {2: 1e7, 3: 1e7},
        "critical_work": 1e8,
        "frames": 96,
        "cmc_work": 1e6,
    }
    monkeypatch.setitem(SPACE_EFFORTS, "quick", replace(SPACE_EFFORTS["quick"], **small))
    monkeypatch.setattr(grand_canonical, "CHUNK_COST", 1)  # as if every round were dear
    between, stages = [], set()

    def look():
        between.append(sum(rounds))
        rounds.clear()
        return False

    tasks.perform(state, name, Monitor(look, lambda output: stages.add(output["stage"])))
    look()
    assert sum(between) > 100 and max(between) <= 2
    assert all(words in " ".join(stages) for words in expected)


def test_compiling_is_announced_only_while_it_lasts():
    stages, kernel = [], numba.njit(lambda: 1)
    with publishing_stages(Monitor(publish=lambda output: stages.append(output["stage"]))) as task:
        task.announce("Counting")
        assert kernel() == kernel() == 1
    assert stages == ["Counting", COMPILING, "Counting"]


def test_a_cancelled_task_keeps_its_core_until_it_has_stopped(monkeypatch):
    begun, asked, release = [], threading.Event(), threading.Event()

    def stubborn(parameters, name, monitor):
        begun.append(name)
        release.wait()
        return {"progress": 1.0}

    def has_core(future):
        found = Threads._has_core(pool, future)
        if not found:
            asked.set()
        return found

    monkeypatch.setattr(tasks, "perform", stubborn)
    (pool := Threads(1)).open(warm=False)
    monkeypatch.setattr(pool, "_has_core", has_core)
    try:
        first = pool.submit(Task(Parameters(), "replica-1"), print)
        wait_until(lambda: begun)
        first.cancel()
        second = pool.submit(Task(Parameters(), "replica-2"), print)
        wait_until(lambda: asked.is_set() or len(begun) > 1)
        assert begun == ["replica-1"]
    finally:
        release.set()
    assert second.result(60) == {"progress": 1.0}
    pool.close()


def test_a_long_run_says_so_before_it_starts_and_a_usual_one_does_not(monkeypatch, capsys):
    def refuse(*_):
        raise RuntimeError("no task may be needed for the notice")

    monkeypatch.setattr(tasks, "perform", refuse)
    with pytest.raises(RuntimeError, match="no task"):
        run(LONG_RANGE, progress=True)
    first_line = capsys.readouterr().err.splitlines()[0]
    assert "minutes" in first_line and "shorter cutoff" in first_line
    assert long_run_notice(Parameters(dimension=3, effort="standard")) is None
