"""What a summary costs when a whole class is watching."""

from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.exact import solution
from mlmc_engine.jobs import limits
from mlmc_engine.parameters import Parameters


def test_runs_that_take_turns_are_each_solved_once(monkeypatch):
    crowd = [
        Parameters("ideal-gas", 0.1 + number / 10_000, levels=1)
        for number in range(limits.RUNS_IN_ALL)
    ]
    first = [summarise(parameters, {}, "queued") for parameters in crowd]
    monkeypatch.delattr(solution, "_solve")
    assert [summarise(parameters, {}, "queued") for parameters in crowd] == first
