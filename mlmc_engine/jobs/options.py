"""What the command lines of the server, the worker and the operator's commands share."""

import argparse
import logging
import os
import signal
from collections.abc import Callable
from pathlib import Path

import platformdirs

from mlmc_engine.kernels.cores import usable_cores

MAX_THREADS = 256
# More threads than this would mostly wait for the interpreter lock, and slow the page.
MAX_DEFAULT_THREADS = 8


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {lowest} to {highest}"
            )
        return int(text)

    return parse


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        type=lambda text: Path(text).expanduser(),
        default=platformdirs.user_data_path("mlmc-fluids", appauthor=False),
        metavar="FOLDER",
        help="where results are kept (default: %(default)s)",
    )


def add_redis_url(parser: argparse.ArgumentParser, required: bool) -> None:
    from_environment = os.environ.get("MLMC_REDIS_URL") or None
    parser.add_argument(
        "--redis-url",
        default=from_environment,
        required=required and not from_environment,
        metavar="URL",
        help="share the work through Redis, as in redis://host:6379/0 (default: $MLMC_REDIS_URL)",
    )


def add_workers(parser: argparse.ArgumentParser, fewest: int) -> None:
    parser.add_argument(
        "--workers",
        type=whole_number(fewest, MAX_THREADS),
        default=min(usable_cores(), MAX_DEFAULT_THREADS),
        metavar="N",
        help="threads that simulate in this process (default: %(default)s)",
    )


def behave_as_daemon(log_level: int) -> None:
    """Log with times, and treat a service manager's SIGTERM like Ctrl-C."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("mlmc_engine").setLevel(log_level)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
