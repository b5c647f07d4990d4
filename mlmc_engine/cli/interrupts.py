"""Ctrl-C without a traceback. It imports little, since it must be in place before the rest."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

INTERRUPTED = 130  # what a shell reports for a program that SIGINT ended


@contextmanager
def exit_quietly_on_ctrl_c() -> Iterator[None]:
    """For a whole command, with its imports. Once those are done, it gets to tidy up."""
    previous = signal.getsignal(signal.SIGINT)
    if previous != signal.SIG_IGN:  # as it is for a job that a script starts in the background
        signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def exit_at_once_on_ctrl_c() -> Iterator[None]:
    """For work with nothing to save. KeyboardInterrupt would wait until Numba has compiled."""
    previous = signal.signal(signal.SIGINT, _leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """A module that is loading may swallow a KeyboardInterrupt, or make it an ImportError."""
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            _leave()
        frame = frame.f_back
    raise KeyboardInterrupt


def _leave(*_: object) -> None:
    os.write(2, b"\n")  # the handler may have interrupted a write to sys.stderr
    os._exit(INTERRUPTED)
