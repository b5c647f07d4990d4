"""The order of the waiting tasks: first curves first, then whoever has had the least time."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from mlmc_engine.jobs.runs import Run

# Core-seconds of first curves that one client may put ahead of all other work. A sweep of quick
# runs fits; a sweep of precise ones would otherwise halt everyone else for half a minute.
HEAD_START = 10.0


class Turn(NamedTuple):
    """A waiting task. The lowest rank goes first, and the older run wins a tie."""

    rank: float
    run: Run
    name: str


def turns(runs: Iterable[Run]) -> Iterator[Turn]:
    """Every task that no worker has taken, lazily, in the order in which they should run."""
    by_account = defaultdict(list)
    for run in runs:
        if run.active:
            by_account[run.starters[0].account].append(run)
    return heapq.merge(
        *map(_turns_of_one_client, by_account.values()),
        key=lambda turn: (turn.rank, turn.run.submitted),
    )


def places(runs: Collection[Run]) -> dict[str, int]:
    """By id, from 1 for the queued run that starts next."""
    queued = sum(run.status == "queued" for run in runs)
    starts = (r for _, r, name in turns(runs) if r.status == "queued" and name == r.task_names[0])
    return {run.id: place for place, run in enumerate(islice(starts, queued), start=1)}


def _turns_of_one_client(runs: list[Run]) -> Iterator[Turn]:
    """A task ranks by the core-seconds that its client will have had when it starts."""
    spent = sum(len(run.taken) * run.task_seconds for run in runs)
    first_curves = sum(run.task_seconds for run in runs if run.task_names[0] in run.taken)
    for run in sorted(runs, key=lambda run: (run.task_seconds, run.submitted)):
        if run.task_names[0] not in run.taken:
            rank = first_curves - HEAD_START if first_curves < HEAD_START else spent
            yield Turn(rank, run, run.task_names[0])
            first_curves += run.task_seconds
            spent += run.task_seconds
    for _, run, name in heapq.merge(*map(_later_tasks, runs), key=lambda turn: turn.rank):
        yield Turn(spent, run, name)
        spent += run.task_seconds


def _later_tasks(run: Run) -> Iterator[Turn]:
    """Ranked within the run, so that a client's quick run overtakes the same client's long one."""
    for index, name in enumerate(run.task_names):
        if index > 0 and name not in run.taken:
            yield Turn(index * run.task_seconds, run, name)
