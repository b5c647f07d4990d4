"""The order of the waiting tasks: rough curves, first pictures, then whoever has had least time."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, takewhile
from operator import attrgetter
from typing import NamedTuple

from mlmc_engine.jobs.runs import IDLE, Job
from mlmc_engine.parameters.rough import ROUGH

# Core-seconds of first curves that one client may put ahead of all other work. A sweep of quick
# runs fits; a sweep of precise ones would otherwise halt everyone else for half a minute.
HEAD_START = 10.0


class Turn(NamedTuple):
    """A waiting task. The lowest rank goes first, and the shorter, then the older, wins a tie."""

    rank: float
    run: Job
    name: str

    @property
    def seconds(self) -> float:
        """A rough curve costs the same at any effort, and no more for a fluid that condenses."""
        return self.run.rough_seconds if self.name == ROUGH else self.run.task_seconds


def turns(runs: Iterable[Job]) -> Iterator[Turn]:
    """Every task that no worker has taken, lazily, in the order in which they should run.

    A client's scans are counted apart, so that they do not hold up the same client's runs.
    """
    by_account, idle = defaultdict(list), []
    for run in runs:
        if run.active and (owner := run.owner) == IDLE:
            idle.append(run)
        elif run.active:
            by_account[owner.account, bool(owner.through and run.earlier)].append(run)
    by_client = (_turns_of_one_client(own, scans) for (_, scans), own in by_account.items())
    yield from heapq.merge(*by_client, key=attrgetter("rank", "seconds", "run.submitted"))
    for run in reversed(idle):  # the newest is the likeliest to be on somebody's screen
        yield from (Turn(math.inf, run, name) for name in run.task_names if name not in run.taken)


def places(runs: Mapping[str, Job]) -> dict[str, int]:
    """By id, from 1 for the queued run that starts next."""
    queued = {run for run in runs.values() if run.status == "queued" and run.task_names}
    found: dict[str, int] = {}
    for _, run, _ in takewhile(lambda _: len(found) < len(queued), turns(runs.values())):
        if run in queued:
            found.setdefault(run.id, len(found) + 1)
    return found


def _rough_turns(runs: list[Job]) -> Iterator[Turn]:
    """They rank before every first curve, up to a head start of their own. The rest go without."""
    spent = sum(run.rough_seconds for run in runs if ROUGH in run.taken)
    for run in runs:
        if run.wants_rough and spent < HEAD_START:
            yield Turn(spent - 2 * HEAD_START, run, ROUGH)
            spent += run.rough_seconds


def _turns_of_one_client(runs: list[Job], scans: bool) -> Iterator[Turn]:
    """A task ranks by the core-seconds that its client will have had when it starts."""
    yield from _rough_turns(runs)
    spent = first_curves = sum(run.earlier for run in runs) if scans else 0.0
    waiting = []
    for run in sorted(runs, key=attrgetter("task_seconds", "submitted")):
        for index, (name, cost) in enumerate(run.costs.items()):
            if name in run.taken:
                spent += cost
                first_curves += cost * (index < run.FIRST_TASKS)
            elif index < run.FIRST_TASKS:
                waiting.append((run, name))
    for run, name in waiting:
        rank = first_curves - HEAD_START if first_curves < HEAD_START else spent
        yield Turn(rank, run, name)
        first_curves += run.costs[name]
        spent += run.costs[name]
    for _, _, run, name in heapq.merge(*map(_later_tasks, runs, count())):
        yield Turn(spent, run, name)
        spent += run.costs[name]


def _later_tasks(run: Job, seniority: int) -> Iterator[tuple[float, int, Job, str]]:
    """Ranked within the run, so that a client's quick run overtakes the same client's long one."""
    before = 0.0
    for index, (name, cost) in enumerate(run.costs.items()):
        if index >= run.FIRST_TASKS and name not in run.taken:
            yield before, seniority, run, name
        before += cost
