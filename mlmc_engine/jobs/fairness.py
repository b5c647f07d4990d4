"""The order of the waiting tasks: first curves first, then whoever has had the least time."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, islice
from operator import attrgetter
from typing import NamedTuple

from mlmc_engine.jobs.runs import Run

# Core-seconds of first curves that one client may put ahead of all other work. A sweep of quick
# runs fits; a sweep of precise ones would otherwise halt everyone else for half a minute.
HEAD_START = 10.0


class Turn(NamedTuple):
    """A waiting task. The lowest rank goes first, and the shorter, then the older, wins a tie."""

    rank: float
    run: Run
    name: str


def turns(runs: Iterable[Run]) -> Iterator[Turn]:
    """Every task that no worker has taken, lazily, in the order in which they should run."""
    by_account = defaultdict(list)
    for run in runs:
        if run.active:
            by_account[run.starters[0].account].append(run)
    by_client = map(_turns_of_one_client, by_account.values())
    return heapq.merge(*by_client, key=attrgetter("rank", "run.task_seconds", "run.submitted"))


def places(runs: Mapping[str, Run]) -> dict[str, int]:
    """By id, from 1 for the queued run that starts next."""
    queued = {run for run in runs.values() if run.status == "queued"}
    starts = (r for _, r, name in turns(runs.values()) if r in queued and name == r.task_names[0])
    return {run.id: place for place, run in enumerate(islice(starts, len(queued)), start=1)}


def _turns_of_one_client(runs: list[Run]) -> Iterator[Turn]:
    """A task ranks by the core-seconds that its client will have had when it starts."""
    spent = first_curves = 0.0
    unstarted = []
    for run in runs:
        spent += len(run.taken) * run.task_seconds
        if run.task_names[0] in run.taken:
            first_curves += run.task_seconds
        else:
            unstarted.append(run)
    for run in sorted(unstarted, key=attrgetter("task_seconds", "submitted")):
        rank = first_curves - HEAD_START if first_curves < HEAD_START else spent
        yield Turn(rank, run, run.task_names[0])
        first_curves += run.task_seconds
        spent += run.task_seconds
    for _, _, run, name in heapq.merge(*map(_later_tasks, runs, count())):
        yield Turn(spent, run, name)
        spent += run.task_seconds


def _later_tasks(run: Run, seniority: int) -> Iterator[tuple[float, int, Run, str]]:
    """Ranked within the run, so that a client's quick run overtakes the same client's long one."""
    for index, name in enumerate(run.task_names):
        if index > 0 and name not in run.taken:
            yield index * run.task_seconds, seniority, run, name
