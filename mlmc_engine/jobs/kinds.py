"""The three kinds of job."""

from collections.abc import Mapping
from typing import Any

from mlmc_engine.jobs.equations import Equation
from mlmc_engine.jobs.runs import Client, Job, Run
from mlmc_engine.jobs.surfaces import Surface
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.eos import EosParameters, SurfaceParameters
from mlmc_engine.parameters.work import Work

_JOBS: Mapping[type[Work], type[Job]] = {
    Parameters: Run,
    SurfaceParameters: Surface,
    EosParameters: Equation,
}


def new_job(work: Work, starters: list[Client]) -> Job:
    return _JOBS[type(work)](work, starters)


def read_work(kind: str, values: Mapping[str, Any]) -> Work:
    """`kind` is a job's KIND."""
    readers = {job.KIND: work.from_mapping for work, job in _JOBS.items()}
    return readers[kind](values)
