"""A table, which is known by its content."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.units import UNITS

MAX_BYTES = 5 * 2**20
MAX_ROWS = 100_000
REFERENCE = re.compile(r"sha256-[0-9a-f]{24}")  # how a link names a table
HANDLE = re.compile(rf"({REFERENCE.pattern})(\.[0-9a-f]{{24}})?")  # how a form names an upload
DIGITS = 14  # that a computed value keeps, so that the way it was computed leaves no trace
LARGEST = 1e100  # of an energy; the slopes of larger ones would overflow

_STORED_HEAD = re.compile(
    rf"(# UNITS: (?P<units>{'|'.join(UNITS)})\n)?(# MULTIPLIED BY KT: (?P<thermal>\S+)\n)?r U\n"
)
_IN_MEMORY = WeakValueDictionary[str, "Table"]()


class Table:
    """φ at rising r, and the units if its file stated them. Tables with equal rows are equal.

    If the file gave φ in units of k_B·T, `thermal` is the k_B·T that it has been multiplied by.
    The `notes` say how the file was read. They belong to whoever brought it, so a table's
    `reference` leads to its rows alone, and only its `handle` leads to the notes too.
    """

    def __init__(
        self,
        r: Doubles,
        energy: Doubles,
        units: str | None = None,
        thermal: float | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.r, self.energy = r + 0.0, energy + 0.0  # which drops the − of −0
        self.units, self.thermal, self.notes = units, thermal, tuple(notes)
        self.r.flags.writeable = self.energy.flags.writeable = False
        self.digest = _digest(np.array([self.r, self.energy], "<f8").tobytes())
        identity = f"{self.digest} {units}" + (f" {thermal!r}" if thermal else "")
        self.handle = self.reference = f"sha256-{_digest(identity.encode())}"
        if notes:
            self.handle += f".{_digest(ascii(self.notes).encode())}"
            self._bare = Table(r, energy, units, thermal)
        # A twin that is already known must stay so, for as long as either is in use.
        self._twin = _IN_MEMORY.get(self.handle)
        _IN_MEMORY.setdefault(self.handle, self)

    def with_notes(self, notes: Sequence[str]) -> "Table":
        return Table(self.r, self.energy, self.units, self.thermal, notes)

    def at(self, thermal: float) -> "Table":
        """Converted at another k_B·T, if its file was in units of that."""
        if not self.thermal or self.thermal == thermal:
            return self
        energy = rounded(self.energy / self.thermal) * thermal
        return Table(self.r, energy, self.units, thermal, self.notes)

    @cached_property
    def text(self) -> str:
        """A file that `stored_table` reads back exactly."""
        rows = zip(self.r.tolist(), self.energy.tolist(), strict=True)
        head = f"# UNITS: {self.units}\n" if self.units else ""
        head += f"# MULTIPLIED BY KT: {self.thermal!r}\n" if self.thermal else ""
        return head + "r U\n" + "".join(f"{r!r} {energy!r}\n" for r, energy in rows)

    @property
    def file_name(self) -> str:
        return f"mlmc-table-{self.digest[:8]}.txt"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[type["Table"], tuple[object, ...]]:
        return Table, (self.r, self.energy, self.units, self.thermal, self.notes)

    def __repr__(self) -> str:
        return f"<Table of {len(self.r)} rows, r from {self.r[0]:g} to {self.r[-1]:g}>"


def stored_table(text: str) -> Table | None:
    """The table whose `text` this is, to the letter. Nothing in it is interpreted."""
    if len(text) > MAX_BYTES or text.count("\n") > MAX_ROWS + 3:
        return None
    if not (head := _STORED_HEAD.match(text)):
        return None
    try:
        r, energy = np.array(text[head.end() :].split(), float).reshape(-1, 2).T
        r, energy = checked(r, energy, str)
        thermal = float(head["thermal"]) if head["thermal"] else None
    except ValueError:
        return None
    table = Table(r, energy, head["units"], thermal)
    return table if table.text == text and 1 / LARGEST < (thermal or 1) < LARGEST else None


def in_memory(handle: str) -> Table:
    """A reference or a handle can be read only while something holds its table."""
    reference = handle.partition(".")[0]
    if table := _IN_MEMORY.get(handle) or _IN_MEMORY.get(reference):
        return table
    raise refusal(f"The table {reference} is not stored here. Give its file again.")


def absent_table(parameters: Mapping[str, object]) -> str | None:
    """The reference by which a run's parameters name their table, if `in_memory` lacks it."""
    name = parameters.get("table")
    if isinstance(name, str) and REFERENCE.fullmatch(name) and name not in _IN_MEMORY:
        return name
    return None


def checked(r: Doubles, energy: Doubles, row: Callable[[int], str]) -> tuple[Doubles, Doubles]:
    """`row` names the row of an index, as in "Line 7". Infinite first rows are left out."""
    if len(r) > MAX_ROWS:
        raise too_many_rows()
    for index in np.flatnonzero(~np.isfinite(r) | (r < 0))[:1]:
        raise refusal(f"{row(index)} of the table has r = {r[index]:g}, which is no distance.")
    for index in np.flatnonzero(np.diff(r) <= 0)[:1] + 1:
        fault = "repeats" if r[index] == r[index - 1] else "is unsorted, with"
        raise refusal(
            f"{row(index)} of the table {fault} r = {r[index]:.10g} after {r[index - 1]:.10g}: "
            "r must rise from each row to the next."
        )
    start = int(np.cumprod(~(energy <= LARGEST)).sum())
    for index in np.flatnonzero(~(np.abs(energy[start:]) <= LARGEST))[:1] + start:
        raise refusal(
            f"{row(index)} of the table has the energy {energy[index]:g} at r = {r[index]:g}: "
            "outside the core it must be finite."
        )
    if len(r) - start < 2:
        raise refusal("The table needs at least two rows, each with r and a finite energy.")
    return r[start:], energy[start:]


def rounded(values: Doubles) -> Doubles:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.tolist()])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def refusal(message: str) -> ParameterError:
    return ParameterError("table", message)


def too_many_rows() -> ParameterError:
    return refusal(f"The table has more than {MAX_ROWS:,} rows, which is the limit.")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
