"""Starts tasks as cores come free, and gathers what they give. Every run goes through here."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.rough import ROUGH
from mlmc_engine.parameters.work import Work, task_names, task_seconds

OVERTAKING_RATIO = 2  # a task pauses for one that is this many times shorter
LONGEST_FIRST_CURVE = 30.0  # seconds; a longer task is never spared for being its run's first

Publish = Callable[[Output], None]


@dataclass(frozen=True)
class Task:
    parameters: Work
    name: str

    @cached_property
    def seconds(self) -> float:
        return task_seconds(self.parameters, self.name)

    @cached_property
    def first_curve(self) -> bool:
        """Whether it gives a run its first curve, soon. It then pauses only for another such."""
        first = self.name in (ROUGH, task_names(self.parameters)[0])
        return first and self.seconds <= LONGEST_FIRST_CURVE

    def overtakes(self, other: "Task") -> bool:
        much_shorter = self.seconds * OVERTAKING_RATIO <= other.seconds
        return much_shorter and (self.first_curve or not other.first_curve)


class Pool(Protocol):
    """Where tasks are performed. Given more tasks than it has cores, it pauses the longest."""

    @property
    def cores(self) -> int:
        """How many tasks it can advance at once, at the moment."""

    def submit(self, task: Task, publish: Publish) -> Future[Output]:
        """Cancelling the future stops the task. Any thread may `publish` its output so far."""

    def wait(self, seconds: float) -> object:
        """Return when a task has ended, or after this long."""


class Job(Protocol):
    """What tasks are performed for. They are stopped once it is no longer active."""

    @property
    def parameters(self) -> Work: ...

    @property
    def active(self) -> bool: ...

    def may_overtake(self, name: str) -> bool:
        """Whether a longer task may be paused for this one."""

    def mark_taken(self, name: str) -> None: ...

    def add_partial_output(self, name: str, output: Output) -> None: ...


AnyJob = TypeVar("AnyJob", bound=Job)


@dataclass(eq=False)
class _Attempt(Generic[AnyJob]):
    job: AnyJob
    task: Task
    future: Future[Output]
    news: deque[Output]  # the latest partial output, until the job has it


class Dispatcher(Generic[AnyJob]):
    """Nothing is submitted before it can start, so the order follows each new run or Cancel.

    `waiting` gives the tasks not yet taken, in order. `finish` gets each one's future when it is
    done or cancelled. If it cannot take an output, it is asked again, and no task starts meanwhile.
    """

    def __init__(
        self,
        pool: Pool,
        waiting: Callable[[], Iterable[tuple[AnyJob, str]]],
        finish: Callable[[AnyJob, str, Future[Output]], None],
    ) -> None:
        self._pool, self._waiting, self._finish = pool, waiting, finish
        self._under_way: list[_Attempt[AnyJob]] = []
        self._ended: deque[_Attempt[AnyJob]] = deque()
        self._planned_for: int | None = None  # the pool's cores; None once the plan is stale

    def replan(self) -> None:
        """Say that what is waiting has changed."""
        self._planned_for = None

    def step(self) -> bool:
        """False if nothing has ended or changed, which costs only a look at the tasks under way."""
        self._hand_over()
        self._look()
        stale = self._planned_for != self._pool.cores
        if stale:
            self._fill()  # first, so that no core idles while an output is put away
            self._hand_over()
        return stale

    def _look(self) -> None:
        for attempt in list(self._under_way):
            if not attempt.job.active:
                attempt.future.cancel()
            elif attempt.news:
                attempt.job.add_partial_output(attempt.task.name, attempt.news.pop())
            if attempt.future.done():
                self._under_way.remove(attempt)
                self.replan()
                if attempt.future.cancelled():  # before the next plan, in which it may wait again
                    self._finish(attempt.job, attempt.task.name, attempt.future)
                else:
                    self._ended.append(attempt)

    def _fill(self) -> None:
        cores = self._pool.cores
        for job, name in self._waiting():
            task = Task(job.parameters, name)
            if not self._has_room(task, job.may_overtake(name)):
                break
            news: deque[Output] = deque(maxlen=1)
            self._under_way.append(_Attempt(job, task, self._pool.submit(task, news.append), news))
            job.mark_taken(name)
        self._planned_for = cores

    def _has_room(self, task: Task, may_overtake: bool) -> bool:
        """Whether a core is free, or else held by a task that this one overtakes."""
        held = sum(not (may_overtake and task.overtakes(each.task)) for each in self._under_way)
        return held < self._pool.cores

    def _hand_over(self) -> None:
        while self._ended:
            attempt = self._ended[0]
            self._finish(attempt.job, attempt.task.name, attempt.future)
            self._ended.popleft()
