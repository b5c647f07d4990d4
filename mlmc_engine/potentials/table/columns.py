"""Which columns hold r and the energy. The header, the format and the numbers must agree."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import fold_name, quote
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.table.derivative import ALIKE, BETTER, Derivative, derivative
from mlmc_engine.potentials.table.header import Heading, Role
from mlmc_engine.potentials.table.table import counted, refusal

MOST_COMPARED = 8  # columns; the work grows as their square, or as the cube where r is not named
NEAR_ONE = 0.2  # how closely a g(r) ends at 1

_REMEDIES: Mapping[Role | None, str] = {
    "force": "a force. The pair's energy is needed: integrate the force inwards from the cutoff",
    "g(r)": "g(r). The pair's energy is needed: −k_BT·ln g(r) is that only in a dilute gas",
    "r": "a distance. The pair's energy is needed too",
    "other": "something else. The pair's energy is needed",
}


class Choice(NamedTuple):
    r: int
    energy: int
    reason: str  # completes "…, as"


class Columns:
    """They are counted from 0 here, and from 1 in whatever the user reads or types."""

    def __init__(
        self, numeric: Sequence[int], read: Callable[[int], Doubles], headings: Sequence[Heading]
    ) -> None:
        self.numeric, self._values, self._headings = list(numeric), cache(read), headings
        self._derivative = cache(self._compared)

    def heading(self, at: int) -> Heading:
        return self._headings[at] if at < len(self._headings) else Heading()

    def choose(self, asked: Sequence[str], fixed: Choice | None) -> Choice:
        """`asked` holds the words of the `columns` parameter, and `fixed` what the format says."""
        if asked:
            return self._as_asked(asked)
        choice = fixed or self._by_names() or self._by_numbers()
        if self.heading(choice.energy).role is None and self._is_like_g(choice.energy):
            raise self._doubt(
                f"{self._label(choice.energy, 'Column')} rises to 1, like g(r) and unlike a pair's "
                "energy, which is what is needed.",
                choice,
            )
        for at, role in ((choice.r, "r"), (choice.energy, "energy")):
            if fixed and self.heading(at).role not in (role, None):
                raise self._doubt(f"{self._said(choice)}, but the header does not.", choice)
        for other in self._others(choice.r, choice.energy):
            rivals = self.heading(other).role in ("force", None) and not self._is_like_g(other)
            if rivals and (found := self._derivative(choice.r, other, choice.energy)):
                raise self._doubt(
                    f"{self._said(choice)}. But its numbers are {found.kind}, if the energy is "
                    f"{self._label(other)}.",
                    choice._replace(energy=other),
                )
        return choice

    def notes(self, choice: Choice) -> list[str]:
        notes = [f"{self._said(choice)}, and {self._label(choice.r)} is r."]
        unused = [at for at in self.numeric if at not in choice[:2]]
        for at in self._others(choice.r, choice.energy):
            if found := self._derivative(choice.r, choice.energy, at):
                notes.append(f"{self._label(at, 'Column')} is {found.kind}, and is not used.")
                unused.remove(at)
            elif self.heading(at).role == "force" and self._varies(at):
                notes.append(f"{self._label(at, 'Column')} does not match the energy's slope.")
        if unused:
            listed = ", ".join(map(self._label, unused[:MOST_COMPARED]))
            notes.append(f"Not used: {listed}{', …' * (len(unused) > MOST_COMPARED)}.")
        return notes

    def _as_asked(self, words: Sequence[str]) -> Choice:
        r, energy = map(self._find, words)
        if r == energy:
            raise ParameterError("columns", "Columns names one column twice: give r's, then φ's.")
        role = self.heading(energy).role
        has_slope = any(self._derivative(r, energy, at) for at in self._others(r, energy))
        if role in ("force", "g(r)") and not has_slope and not self._may_be_free_energy(energy):
            raise self._no_energy(energy, "columns")
        return Choice(r, energy, "you chose")

    def _find(self, word: str) -> int:
        found = [at for at in self.numeric if word == str(at + 1)]
        names = {at: self.heading(at).name for at in self.numeric}
        for fold in (str, _without_unit, fold_name, lambda name: fold_name(_without_unit(name))):
            found = found or [at for at, name in names.items() if fold(name) == fold(word)]
        if len(found) != 1:
            raise ParameterError(
                "columns",
                f"The table has {len(found) or 'no'} columns of numbers called {quote(word)}. "
                f"It has {', '.join(map(self._label, self.numeric[:MOST_COMPARED]))}.",
            )
        return found[0]

    def _by_names(self) -> Choice | None:
        energies = self._named("energy")
        for at, each in enumerate(self._headings):
            if each.role == "energy" and not energies:
                raise refusal(f"{self._label(at, 'Column')} of the table holds no numbers.")
        if len(energies) > 1:
            listed = ", ".join(map(self._label, energies[:MOST_COMPARED]))
            guess = Choice(self._distances()[0], energies[0], "")
            raise self._doubt(f"The table names several energies: {listed}.", guess)
        if energies:
            distances = [at for at in self._distances() if at != energies[0]]
            return Choice(distances[0], energies[0], "its name says")
        return None

    def _by_numbers(self) -> Choice:
        distances = self._distances()
        found = [choice for r in distances if (choice := self._by_derivative(r))]
        if len(found) == 1 or (found and found[0].r == self._free()[0]):
            return found[0]
        r = distances[0] if self._named("r") else self._free()[0]
        rest = [at for at in self._free() if at != r]
        if not rest:
            roles = [at for at in self.numeric if at != r and self.heading(at).role]
            raise self._no_energy(roles[-1], "table")
        # Zeros stand in for a force that was not computed, and so may any constant after φ.
        filled = [at for at in rest if self._values(at).any()] or rest[:1]
        energy, *others = filled
        others = [at for at in others if not np.array_equal(self._values(at), self._values(energy))]
        forces = [at for at in self._named("force") if self._varies(at)]
        if len(rest) > MOST_COMPARED or forces or any(map(self._varies, others)):
            if not any(map(self._is_ordered, [r, *rest[:MOST_COMPARED]])):
                return Choice(r, energy, "it follows r")  # whose fault is named, with its line
            problem = f"Nothing shows which of the table's {counted(len(self.numeric), 'column')}"
            guess = Choice(r, energy, "") if r in distances else Choice(distances[0], r, "")
            raise self._doubt(f"{problem} is the energy.", guess)
        if self._is_ordered(energy) and not self._named("r") and not self._mostly_rises(r):
            problem = f"{self._label(energy, 'Column')} rises, as r would, and the first does not."
            raise self._doubt(problem, Choice(energy, r, ""))
        return Choice(r, energy, "no other can be")

    def _by_derivative(self, r: int) -> Choice | None:
        """The one column of which all the others that vary are derivatives."""
        rest = [at for at in self._others(r) if at in self._free() + self._named("force")]
        found = {(a, b): self._derivative(r, a, b) for a in rest for b in rest if a != b}
        misfits = {pair: each.misfit for pair, each in found.items() if each}
        # Where φ is small, −g(r) has nearly its slope, so only fits as good as the best count.
        limit = BETTER * max(min(misfits.values(), default=0), ALIKE)
        for energy in rest:
            slopes = [at for at in rest if misfits.get((energy, at), 1) < limit]
            unknown = [at for at in rest if at not in (energy, *slopes) and self._varies(at)]
            if slopes and not unknown:
                if self.heading(energy).role:
                    name = self._label(energy, "Column")
                    problem = f"{name} is named as a force, but its numbers are the energy."
                    raise self._doubt(problem, Choice(r, energy, ""))
                return Choice(r, energy, "its slope shows")
        return None

    def _distances(self) -> list[int]:
        """The columns that could be r, the likeliest first. There is always one."""
        if named := self._named("r"):
            return [next(filter(self._is_ordered, named), named[0])]
        if not (free := self._free()):
            raise refusal("The table has no column of r. Give r and the energy on each line.")
        return [at for at in free[:MOST_COMPARED] if self._is_ordered(at)] or free[:1]

    def _free(self) -> list[int]:
        """Those without a telling name, less a column of row numbers."""
        free = [at for at in self.numeric if self.heading(at).role is None]
        if len(self.numeric) > 2:
            for at in free[:MOST_COMPARED]:
                if self._is_index(at):
                    return [other for other in free if other != at]
        return free

    def _is_index(self, at: int) -> bool:
        """Row numbers have rising distances beside them, and r = 1, 2, 3 has falling energies."""
        values = self._values(at)
        if values[0] not in (0, 1) or (values != values[0] + np.arange(len(values))).any():
            return False
        beside = (self._values(other) for other in self._others(at))
        return bool(self._named("r")) or any(
            0 <= r[0] < r[-1] and np.nanmin(r) >= 0 and np.mean(r[1:] > r[:-1]) > 0.5
            for r in beside
        )

    def _is_ordered(self, at: int) -> bool:
        """As distances are. They may fall only in a column that is named as r."""
        values = self._values(at)
        with np.errstate(invalid="ignore"):
            steps = np.diff(values)
        falls = self.heading(at).role == "r" and (steps < 0).all()
        return bool(((steps > 0).all() or falls) and values.min() >= 0)

    def _mostly_rises(self, at: int) -> bool:
        """If so, a fault in its order is one of single rows."""
        values = self._values(at)
        faults = (values[1:] < values[:-1]) | (values[1:] < 0)
        return bool(2 * np.count_nonzero(faults) < len(values))

    def _is_like_g(self, at: int) -> bool:
        """A pair's energy ends near 0, and g(r) rises to near 1."""
        values = self._values(at)
        values = values[np.isfinite(values)]
        return bool(
            len(values) > 2
            and values.min() >= 0
            and abs(values[-1] - 1) < NEAR_ONE
            and values[-len(values) // 4 :].mean() < 1 + NEAR_ONE
            and values[0] < values[-1]
        )

    def _varies(self, at: int) -> bool:
        return len(np.unique(self._values(at))) > 1

    def _named(self, role: Role) -> list[int]:
        return [at for at in self.numeric if self.heading(at).role == role]

    def _others(self, *taken: int) -> list[int]:
        return [at for at in self.numeric[:MOST_COMPARED] if at not in taken]

    def _compared(self, r: int, energy: int, other: int) -> Derivative | None:
        return derivative(self._values(r), self._values(energy), self._values(other))

    def _label(self, at: int, word: str = "column") -> str:
        name = self.heading(at).name
        return f"{word} {at + 1}" + (f" ({quote(name)})" if name else "")

    def _said(self, choice: Choice) -> str:
        return f"{self._label(choice.energy, 'Column')} is the energy, as {choice.reason}"

    def _doubt(self, problem: str, example: Choice) -> ParameterError:
        return ParameterError(
            "columns",
            f"{problem} To choose, set columns to those of r and the energy, by number or by name, "
            f"such as “{example.r + 1} {example.energy + 1}”.",
        )

    def _no_energy(self, at: int, field: str) -> ParameterError:
        remedy = _REMEDIES[self.heading(at).role]
        problem = f"{self._label(at, 'Column')} of the table is {remedy}."
        if self._may_be_free_energy(at):
            return ParameterError(
                "columns", f"{problem} If F is a free energy, say so with columns."
            )
        return ParameterError(field, problem)

    def _may_be_free_energy(self, at: int) -> bool:
        return self.heading(at).name in ("F", "F(r)")


def _without_unit(name: str) -> str:
    return re.split(r"\s*[(\[/]", name)[0]
