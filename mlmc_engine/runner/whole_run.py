"""A whole run, for Python and the command line."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor

from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.result import Result
from mlmc_engine.runner.performing import check_workers, perform_all
from mlmc_engine.runner.progress_bar import progress_bar
from mlmc_engine.runner.stages import measured


def run(
    parameters: Parameters,
    progress: Callable[[Result], object] | bool | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Result:
    """Run the hierarchy. The numbers depend on the seed, and not on where they are computed.

    Tasks run on `threads` threads (default: one for each usable core), or on `executor`, which is
    left running. An executor gets all tasks at once, or `threads` at a time if that is given.

    `progress` is called in this thread with the result so far, and last with the final one. If it
    raises, the run stops. `progress=True` shows a bar instead.
    """
    check_workers(threads, executor)
    if progress is True:
        with progress_bar(parameters) as show:
            outputs = perform_all(parameters, show, threads, executor)
            show(outputs)
        return Result(summarise(parameters, outputs, "done"))
    reported: dict[str, Output] = {}

    def report(outputs: Mapping[str, Output]) -> None:
        nonlocal reported
        if progress and (so_far := measured(outputs)) != reported:
            reported = so_far
            progress(Result(summarise(parameters, reported, "running")))

    outputs = perform_all(parameters, report, threads, executor)
    result = Result(summarise(parameters, outputs, "done"))
    if progress:
        progress(result)
    return result
