"""The two things that tasks are performed for: a run, and an equation of state."""

from mlmc_engine.parameters import effort, eos_grid
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.parameters import Parameters

Work = Parameters | EosParameters


def task_names(work: Work) -> list[str]:
    """In the order to run them."""
    return effort.task_names(work) if isinstance(work, Parameters) else eos_grid.task_names(work)


def task_seconds(work: Work, name: str) -> float:
    """Roughly what the task costs a core."""
    if isinstance(work, Parameters):
        return effort.task_seconds(work)
    return eos_grid.task_seconds(work, name)
