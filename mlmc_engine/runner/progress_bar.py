"""A run's progress as a bar on standard error, for a terminal, a log file or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from mlmc_engine.result import Result

_FORMAT = "{percentage:3.0f}% |{bar}| {elapsed} {desc}"
_STARTING = "starting (the first run ever compiles, for up to half a minute)"


@contextmanager
def progress_bar() -> Iterator[Callable[[Result], None]]:
    # A log file gets a line of the bar now and then; anyone watching sees it move.
    interval = 0.1 if sys.stderr.isatty() or "ipykernel" in sys.modules else 2
    with tqdm(desc=_STARTING, total=1, bar_format=_FORMAT, mininterval=interval, miniters=0) as bar:

        def show(so_far: Result) -> None:
            bar.set_description_str("", refresh=False)
            bar.update(so_far.progress - bar.n)

        yield show
