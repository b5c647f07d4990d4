"""From the units that a file states to one of the systems that a run can be in."""

from collections.abc import Mapping

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.table.stated_units import Stated
from mlmc_engine.potentials.table.table import Table, refusal, rounded
from mlmc_engine.potentials.table.unit_names import (
    ENERGIES,
    EPSILON,
    LENGTHS,
    SIGMA,
    SYSTEMS,
    THERMAL,
    Unit,
)
from mlmc_engine.potentials.units import UNITS

ELECTRONIC = ("eV", "meV", "hartree", "Ry")  # energies that go to metal units
# Where a molecular potential ends, in the length of each system. Outside, that length is in doubt.
USUAL_ENDS = {"Å": (3.0, 1000.0), "nm": (0.0, 3.0)}


def converted(r: Doubles, energy: Doubles, stated: Stated, chosen: str | None) -> Table:
    """`chosen` is the run's `units`, if they were given. The table's notes say what was done."""
    thermal = 1.0 if stated.energy == THERMAL else None
    if not stated.length and stated.energy in (None, THERMAL):
        return Table(r, energy, None, thermal)
    if stated.length == SIGMA or stated.energy == EPSILON:
        if stated.length not in (SIGMA, None) or stated.energy not in (EPSILON, THERMAL, None):
            raise refusal(
                f"The table has r in {stated.length} and the energy in {stated.energy}, and does "
                "not give the size of the reduced one. Make both physical, or both reduced."
            )
        return Table(r, energy, "reduced", thermal, ["The table states reduced units."])
    system = chosen or _system_for(stated, r[-1])
    if system == "reduced":
        if stated.energy not in (None, THERMAL):
            raise other_units(_system_for(stated, r[-1]), system)
        note = f"The table's r is in {stated.length}, which is then the unit of length."
        return Table(r, energy, None, thermal, [note])
    units = UNITS[system]
    r, length_note = _in_unit("r", r, stated.length, units.length, LENGTHS)
    notes = [length_note]
    if not thermal:
        energy, energy_note = _in_unit("φ", energy, stated.energy, units.energy, ENERGIES)
        notes.append(energy_note)
    return Table(r, energy, system, thermal, [f"In {system} units: {'; '.join(notes)}."])


def whole_system(stated: Stated) -> str | None:
    """The system that has both of these units."""
    return next((name for name in UNITS if SYSTEMS[name] == stated), None)


def other_units(stated: str, chosen: str) -> ParameterError:
    problem = f"The table states that its units are {stated}, not {chosen}: use {stated}."
    return ParameterError("units", problem)


def _system_for(stated: Stated, end: float) -> str:
    """It keeps the file's unit of length where it can, since the density is given in that."""
    if stated.length == "nm":
        return "gromacs"
    if stated.length and stated.energy:
        return "metal" if stated.energy in ELECTRONIC else "real"
    if stated.length == "Å":
        return "reduced"
    for name, units in UNITS.items():
        if units.energy == stated.energy:
            low, high = USUAL_ENDS[units.length]
            if low <= end <= high:
                return name
    said, unsaid, example = ("r", "the energy", "U (kJ/mol)")
    if stated.energy:
        said, unsaid, example = ("the energy", "r", "r (nm)")
    raise ParameterError(
        "units",
        f"The table gives {said} in {stated.length or stated.energy}, and no unit for {unsaid}. "
        f"Set the units to real, metal or gromacs, or head that column as in {example}.",
    )


def _in_unit(
    what: str, values: Doubles, own: str | None, wanted: str, among: Mapping[str, Unit]
) -> tuple[Doubles, str]:
    if own is None:
        return values, f"{what} has no stated unit, so {wanted} is assumed"
    if own == wanted:
        return values, f"{what} is in {own}"
    factor = among[own].size / among[wanted].size
    return rounded(values * factor), f"{what} was converted from {own} to {wanted}"
