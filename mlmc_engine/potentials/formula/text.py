"""A formula's text while it is rewritten, so that a mistake can be shown where it was typed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import quote

SHOWN = 12  # characters, from the place of a mistake


class Mistake(Exception):
    """`problem` is about the character at `place`, counted from 0."""

    def __init__(self, place: int, problem: str) -> None:
        self.place, self.problem = place, problem

    def error(self, typed: str) -> ParameterError:
        rest = typed[self.place : self.place + SHOWN]
        where = f"at character {self.place + 1}, {quote(rest)}" if rest.strip() else "at its end"
        return ParameterError("formula", f"The formula has a mistake {where}: {self.problem}.")


@dataclass(frozen=True)
class Text:
    string: str
    places: Sequence[int]  # where each character was typed, and then where the text ends

    @classmethod
    def typed(cls, string: str) -> "Text":
        return cls(string, range(len(string) + 1))

    def part(self, start: int, end: int | None = None) -> "Text":
        string = self.string[start:end]
        return Text(string, self.places[start : start + len(string) + 1])

    def spliced(self, start: int, end: int, new: str) -> "Text":
        places = [*self.places[:start], *[self.places[start]] * len(new), *self.places[end:]]
        return Text(self.string[:start] + new + self.string[end:], places)

    def sub(
        self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str]
    ) -> "Text":
        text = self
        for found in reversed(list(re.finditer(pattern, self.string))):
            if (put := new if isinstance(new, str) else new(found)) != found[0]:
                text = text.spliced(*found.span(), put)
        return text

    def mistake(self, at: int, problem: str) -> Mistake:
        return Mistake(self.places[at], problem)
