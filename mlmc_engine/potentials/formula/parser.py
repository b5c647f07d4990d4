"""From a formula and its definitions, as in `A*exp(-r/a); A=40; a=0.3`, to one program.

Definitions are written out wherever they are used, so a formula has the program, and the run id,
that it would have with its numbers in place.
"""

import functools
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.formula.grammar import Expression
from mlmc_engine.potentials.formula.greek import BY_NAME
from mlmc_engine.potentials.formula.latex import unwrapped
from mlmc_engine.potentials.formula.operations import (
    CONSTANTS,
    FUNCTIONS,
    OTHER_NAMES,
    Program,
    evaluate,
)
from mlmc_engine.potentials.formula.spelling import Statement, statements, with_letters_apart
from mlmc_engine.potentials.formula.text import Mistake, Text

DISTANCES = ("r", "r_ij", "rij")
REDUCED = {
    **dict.fromkeys(["σ", "sigma", "sig"], "σ"),
    **dict.fromkeys(["ε", "epsilon", "eps"], "ε"),
}


class Formula(NamedTuple):
    text: str  # as typed, less its quotes, its LaTeX and a last semicolon
    program: Program
    assumed: tuple[str, ...]  # its names for σ and ε that are not defined, and so stand for 1
    unused: tuple[str, ...]  # among its definitions


def parse(typed: str) -> Program:
    """Two spellings of the same arithmetic give the same program."""
    return read_formula(typed).program


@functools.lru_cache(maxsize=256)
def read_formula(typed: str) -> Formula:
    try:
        text = " ".join(unwrapped(Text.typed(typed)).string.split()).rstrip("; ")
        return _Linker(statements(typed)).formula(text)
    except Mistake as mistake:
        raise mistake.error(typed) from None


class _Linker:
    """It knows each statement by its index."""

    def __init__(self, found: Sequence[Statement]) -> None:
        self._statements = found
        # A lone statement's left side, as in "E = e^-r", defines nothing.
        self._defined = _definitions(found) if len(found) > 1 else {}
        self._expressions = [
            Expression(with_letters_apart(each.text, self._defined)) for each in found
        ]
        self._uses = {
            at: {used for name in each.names if (used := self._find(name, at)) is not None}
            for at, each in enumerate(self._expressions)
        }
        self._programs: dict[int, Program] = {}
        self._assumed: dict[int, list[str]] = {at: [] for at in self._uses}

    def formula(self, text: str) -> Formula:
        order = self._order()
        for at in order:
            meaning = functools.partial(self._meaning, at)
            self._programs[at] = self._expressions[at].program(meaning, self._defined)
        needed = {main := self._main()}
        for at in reversed(order):
            needed |= self._uses[at] if at in needed else set()
        for name, at in self._defined.items():
            if at != main and _overflows(self._programs[at]):
                raise Mistake(self._statements[at].place, f"{name} is not a finite number")
        assumed = dict.fromkeys(name for at in sorted(needed) for name in self._assumed[at])
        unused = (name for name, at in self._defined.items() if at not in needed)
        return Formula(text, self._programs[main], tuple(sorted(assumed)), tuple(unused))

    def _order(self) -> list[int]:
        try:
            return list(TopologicalSorter(self._uses).static_order())
        except CycleError as error:
            circle = [self._statements[at] for at in reversed(error.args[1])]
            names = " needs ".join(str(each.name) for each in circle[:5]) + "…" * (len(circle) > 5)
            raise Mistake(circle[0].place, f"these definitions are circular: {names}") from None

    def _main(self) -> int:
        """The potential has no name, or one that nothing uses."""
        unused = [at for at in self._uses if not any(at in used for used in self._uses.values())]
        found = [at for at in unused if self._statements[at].name is None]
        found = found or [at for at in unused if self._statements[at].of_r]
        found = found or [at for at in unused if "r" in self._programs[at]]
        if len(self._statements) == 1 or len(found) == 1:
            return found[0] if found else 0
        if not found:
            raise Mistake(0, "it has only definitions, so put the potential before them")
        problem = "this is a second potential. Keep one, and write the others as name=value"
        raise Mistake(self._statements[found[1]].place, problem)

    def _find(self, name: str, user: int) -> int | None:
        """The definition of this very name, or else the one of another spelling of it."""
        if name in self._defined:
            return self._defined[name]
        alike = [at for each, at in self._defined.items() if _symbol(each) == _symbol(name)]
        alike = [at for at in alike if at != user]
        if len(alike) > 1:
            problem = (
                f"{name} could be {' or '.join(str(self._statements[at].name) for at in alike)}"
            )
            raise Mistake(self._statements[user].place, problem)
        return alike[0] if alike else None

    def _meaning(self, user: int, name: str, place: int) -> Program:
        if (at := self._find(name, user)) is not None:
            return self._programs[at]
        if name.lower() in DISTANCES:
            return ("r",)
        if name.lower() in CONSTANTS:
            return (CONSTANTS[name.lower()],)
        if _symbol(name) in REDUCED:
            self._assumed[user].append(name)
            return (1.0,)
        raise Mistake(place, _unknown(name, self._defined))


def _definitions(found: Sequence[Statement]) -> dict[str, int]:
    defined: dict[str, int] = {}
    for at, (name, _, place, _) in enumerate(found):
        if name == "r":
            raise Mistake(place, "r is the distance, and cannot be defined")
        if name in defined:
            raise Mistake(place, f"{name} is defined twice, so keep one")
        if name:
            defined[name] = at
    return defined


def _overflows(program: Program) -> bool:
    """Whether it is a constant that is not finite, and was not meant to be infinite."""
    is_constant = "r" not in program and np.inf not in program
    return is_constant and not np.isfinite(evaluate(program, np.ones(())))


def _symbol(name: str) -> str:
    """The same for σ_1, σ1 and sigma1. Otherwise A and a are two names, as in Lepton."""
    name = name.replace("_", "")
    stem = name.rstrip("0123456789")
    return (REDUCED.get(stem.lower()) or BY_NAME.get(stem, stem)) + name[len(stem) :]


def _unknown(name: str, defined: Mapping[str, int]) -> str:
    advice = f"To define it, add “; {name[:20]}=1.5” to the formula, with its value"
    if name.lower() in FUNCTIONS or name.lower() in OTHER_NAMES:
        return f"{name} needs brackets, as in {name}(r), unless it stands for a number. {advice}"
    if twins := [each for each in defined if each.lower() == name.lower()]:
        advice += f", or did you mean {twins[0]}"
    elif close := get_close_matches(name.lower(), FUNCTIONS, n=1, cutoff=0.7):
        advice += f", or did you mean {close[0]}(…)"
    return f"{quote(name)} is unknown. The distance is r. {advice}"
