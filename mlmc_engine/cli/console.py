"""Good manners in a terminal: one-line errors, and output for any encoding."""

import argparse
import codecs
import io
import re
import sys
import unicodedata
from typing import Any, NoReturn

BAD_INPUT = 2
PIPE_CLOSED = 141  # what a shell reports for a program that SIGPIPE ended

_ASCII = {"±": "+/-", "∞": "_inf", "−": "-", "–": "-", "—": "-", "·": "*", "×": "x", "²": "^2"}
_ASCII |= {"³": "^3", "Å": "A", "⁻": "^-", "¹": "1"}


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
    spelled = "".join(map(_spelling, error.object[error.start : error.end]))
    return spelled.replace("^-^", "^-"), error.end


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return _ASCII.get(character) or character.encode("ascii", "backslashreplace").decode()
