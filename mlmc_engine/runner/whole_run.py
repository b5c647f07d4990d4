"""A whole run in this process, on threads."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.kernels.monitor import Monitor, Output
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.effort import task_names
from mlmc_engine.result import Result
from mlmc_engine.runner.tasks import perform, warm_up

REPORT_EVERY = 0.1  # seconds; also how soon Ctrl-C is noticed


def run(
    parameters: Parameters,
    progress: Callable[[Result], object] | None = None,
    threads: int | None = None,
) -> Result:
    """Run the hierarchy. The numbers depend on the seed, and not on `threads` (default: all cores).

    `progress` is called in this thread with the result so far, and last with the final one. If it
    raises, the run stops.
    """
    if threads is not None and (
        isinstance(threads, bool) or not isinstance(threads, int) or threads < 1
    ):
        raise ParameterError(
            "threads", f"threads must be a whole number from 1 up, not {threads!r}"
        )
    outputs: dict[str, Output] = {}
    stop = threading.Event()

    def work(name: str) -> None:
        warm_up()
        monitor = Monitor(stop.is_set, lambda partial: outputs.update({name: partial}))
        outputs[name] = perform(parameters, name, monitor)

    pool = ThreadPoolExecutor(threads or os.cpu_count() or 1, thread_name_prefix="mlmc")
    try:
        pending = {pool.submit(work, name) for name in task_names(parameters)}
        reported: dict[str, Output] = {}
        while pending:
            done, pending = wait(pending, REPORT_EVERY, FIRST_EXCEPTION)
            for task in done:
                task.result()
            if progress and pending and outputs != reported:
                reported = dict(outputs)
                progress(Result(summarise(parameters, reported, "running")))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    result = Result(summarise(parameters, outputs, "done"))
    if progress:
        progress(result)
    return result
