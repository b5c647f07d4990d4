"""Performing all the tasks of a run or of an equation of state, while the caller waits."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass, field

from mlmc_engine.kernels.cores import usable_cores
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters import ParameterError
from mlmc_engine.parameters.work import Work, task_names
from mlmc_engine.runner.dispatcher import Dispatcher, Pool
from mlmc_engine.runner.executors import BorrowedExecutor
from mlmc_engine.runner.threads import Threads

REPORT_EVERY = 0.1  # seconds; also how soon Ctrl-C is noticed


def perform_all(
    parameters: Work,
    watch: Callable[[Mapping[str, Output]], None],
    threads: int | None,
    executor: Executor | None,
) -> dict[str, Output]:
    """`watch` is called often, with the outputs so far."""
    names = task_names(parameters)
    job = _Job(parameters, untaken=list(names), unfinished=set(names))
    with _pool(executor, threads or (len(names) if executor else usable_cores())) as pool:
        dispatcher = Dispatcher(pool, lambda: [(job, name) for name in job.untaken], _Job.finish)
        dispatcher.step()
        while job.active:
            watch(job.outputs)
            pool.wait(REPORT_EVERY)
            dispatcher.step()
    return job.outputs


def check_workers(threads: object, executor: object) -> None:
    if threads is not None and (
        isinstance(threads, bool) or not isinstance(threads, int) or threads < 1
    ):
        raise ParameterError(
            "threads", f"threads must be a whole number from 1 up, not {threads!r}"
        )
    if executor is not None and not isinstance(executor, Executor):
        raise ParameterError(
            "executor",
            "executor must be a concurrent.futures.Executor, such as ProcessPoolExecutor() or a"
            f" Dask client's get_executor(), not {executor!r}",
        )


@contextmanager
def _pool(executor: Executor | None, cores: int) -> Iterator[Pool]:
    pool: BorrowedExecutor | Threads
    if executor:
        (pool := BorrowedExecutor(executor, cores)).open()
    else:
        (pool := Threads(cores, patience=None)).open(warm=False)
    try:
        yield pool
    finally:
        pool.close()


@dataclass(eq=False)
class _Job:
    parameters: Work
    untaken: list[str]
    unfinished: set[str]
    outputs: dict[str, Output] = field(default_factory=dict)

    @property
    def active(self) -> bool:
        return bool(self.unfinished)

    def may_overtake(self, name: str) -> bool:
        return False

    def mark_taken(self, name: str) -> None:
        self.untaken.remove(name)

    def add_partial_output(self, name: str, output: Output) -> None:
        self.outputs[name] = output

    def finish(self, name: str, future: Future[Output]) -> None:
        self.outputs[name] = future.result()
        self.unfinished.remove(name)
