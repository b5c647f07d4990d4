"""The two things that tasks are performed for: a run, and an equation of state."""

from collections.abc import Mapping
from typing import Any

from mlmc_engine.parameters import effort, eos_grid
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.parameters import Parameters
from mlmc_engine.parameters.rough import ROUGH, rough_seconds

Work = Parameters | EosParameters


def task_names(work: Work) -> list[str]:
    """In the order to run them."""
    return effort.task_names(work) if isinstance(work, Parameters) else eos_grid.task_names(work)


def task_seconds(work: Work, name: str) -> float:
    """Roughly what the task costs a core."""
    if isinstance(work, Parameters):
        return rough_seconds(work) if name == ROUGH else effort.task_seconds(work)
    return eos_grid.task_seconds(work, name)


def total_seconds(work: Work) -> float:
    return sum(task_seconds(work, name) for name in task_names(work))


def long_work_notice(work: Work) -> str | None:
    """A warning to give before it starts, if it will take many minutes."""
    if isinstance(work, Parameters):
        return effort.long_run_notice(work)
    if (seconds := total_seconds(work)) < effort.LONG_RUN_SECONDS:
        return None
    minutes = float(f"{seconds / 60:.1g}")
    return (
        f"This surface needs roughly {minutes:,.0f} minutes of computing, shared among the cores."
    )


def fluid_of(work: Work) -> Parameters:
    return work if isinstance(work, Parameters) else work.fluid


def read_back(values: Mapping[str, Any]) -> Work:
    """From the `to_dict` of either."""
    return (EosParameters if "tail" in values else Parameters).from_mapping(values)
