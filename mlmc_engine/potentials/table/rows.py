"""The rows of one table, as a format finds them, and their way to a `Table`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.table.columns import Choice, Columns
from mlmc_engine.potentials.table.conversion import converted, other_units, whole_system
from mlmc_engine.potentials.table.padding import without_padding
from mlmc_engine.potentials.table.stated_units import Stated, stated_units
from mlmc_engine.potentials.table.table import Table, checked, counted, rounded
from mlmc_engine.potentials.table.text import Line

PRINTED = 1e-4  # of the last r: a column of r that agrees this well with a stated range is kept


class Asked(NamedTuple):
    """Those of a run's parameters that bear on how its file is read."""

    section: str | None = None
    columns: tuple[str, ...] = ()  # of r and the energy
    units: str | None = None
    core: float | None = None


class Range(NamedTuple):
    """LAMMPS and ESPResSo space r, or its square, evenly over this, whatever the rows say."""

    low: float
    high: float
    power: int = 1

    def distances(self, printed: Doubles) -> Doubles:
        with np.errstate(all="ignore"):
            ends = np.array([self.low, self.high]) ** self.power
            r = np.linspace(ends[0], ends[1], len(printed)) ** (1 / self.power)
            rises = (np.diff(printed) > 0).all()
            if rises and np.abs(r - printed).max() <= PRINTED * self.high:
                return printed
            # Run ids rest on every digit of r, and those of such tables were made without rounding.
            return r if rises or not np.ptp(printed) else rounded(r)


@dataclass
class Rows:
    format: str  # in words, such as "a VOTCA table"
    columns: Columns
    read: Callable[[tuple[int, int]], tuple[Doubles, Doubles]]  # the columns of r and the energy
    place: Callable[[int], str]  # names the row of an index, as in "Line 7"
    fixed: Choice | None = None
    range: Range | None = None
    tagged: Stated = field(default_factory=Stated)
    convertible: Sequence[str] = ()  # systems among which the format's own program converts
    remarks: Sequence[Line] = ()
    notes: list[str] = field(default_factory=list)

    def table(self, asked: Asked) -> Table:
        choice = self.columns.choose(asked.columns, self.fixed)
        notes = [f"Read as {self.format}.", *self.notes, *self.columns.notes(choice)]
        r, energy = self.read((choice.r, choice.energy))
        place = self.place
        if self.range:
            r, printed = self.range.distances(r), r
            if r is not printed:
                notes.append("r comes from the range that the file states, not from its column.")
        elif len(r) > 1 and (np.diff(r) < 0).all() and self._surely_r(choice, asked):
            r, energy, last = r[::-1], energy[::-1], len(r) - 1
            place = lambda index: self.place(last - index)  # noqa: E731
            notes.append("The rows were reversed, so that r rises.")
        rows, (r, energy) = len(r), checked(r, energy, place)
        if dropped := rows - len(r):
            notes.append(f"Dropped {counted(dropped, 'row')} with no finite φ, as a hard core.")
        stated = stated_units(self.tagged, self.remarks, *map(self.columns.heading, choice[:2]))
        own = whole_system(stated)
        if own and asked.units not in (None, own) and not {own, asked.units} <= {*self.convertible}:
            raise other_units(own, str(asked.units))
        table = converted(r, energy, stated, asked.units)
        checked(table.r, table.energy, lambda index: place(index + dropped))
        return without_padding(table.with_notes([*notes, *table.notes]), asked.core)

    def _surely_r(self, choice: Choice, asked: Asked) -> bool:
        """A repulsion falls too, so a column that does must be named or chosen as r."""
        return bool(asked.columns) or self.columns.heading(choice.r).role == "r"
