"""Good manners in a terminal: one-line errors, and output for any encoding."""

import argparse
import codecs
import io
import re
import sys
from typing import Any, NoReturn

from mlmc_engine.result.spelling import spelled_out

BAD_INPUT = 2
PIPE_CLOSED = 141  # what a shell reports for a program that SIGPIPE ended


class Parser(argparse.ArgumentParser):
    """Bad input gives one line and exit status 2, with no usage block to bury it."""

    def __init__(self, **options: Any) -> None:
        # A shortened flag would stop working on the day that a similar one is added.
        super().__init__(allow_abbrev=False, **options)
        # Before Python 3.14, "-1e-3" and "-0,5" pass for flags, and the range is never named.
        self._negative_number_matcher = re.compile(r"-[.,]?\d|-inf", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {' '.join(message.split())}\n")


def spell_out_missing_characters() -> None:
    """Where the console's encoding has no ν or ±, print "nu" and "+/-" instead of failing."""
    codecs.register_error("mlmc-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mlmc-spell-out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return spelled_out(error.object[error.start : error.end]), error.end
