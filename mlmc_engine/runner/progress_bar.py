"""A run's progress as a bar on standard error, for a terminal, a log file or a notebook."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from tqdm import tqdm

from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.work import Work, long_work_notice, task_names, task_seconds
from mlmc_engine.runner.stages import stage_of

_FORMAT = "{percentage:3.0f}% |{bar}| {elapsed} {desc}"


@contextmanager
def progress_bar(parameters: Work) -> Iterator[Callable[[Mapping[str, Output]], None]]:
    """Gives a function that takes the tasks' outputs so far. Call it often, for the clock."""
    if notice := long_work_notice(parameters):
        print(notice, file=sys.stderr)
    # A log file gets a line of the bar now and then; anyone watching sees it move.
    interval = 0.1 if sys.stderr.isatty() or "ipykernel" in sys.modules else 2
    seconds = {name: task_seconds(parameters, name) for name in task_names(parameters)}
    with tqdm(
        desc="Starting", total=1, bar_format=_FORMAT, mininterval=interval, miniters=0
    ) as bar:

        def show(outputs: Mapping[str, Output]) -> None:
            if outputs:
                bar.set_description_str(stage_of(outputs.values()) or "", refresh=False)
            done = math.fsum(seconds[name] * each["progress"] for name, each in outputs.items())
            bar.update(done / math.fsum(seconds.values()) - bar.n)

        yield show
