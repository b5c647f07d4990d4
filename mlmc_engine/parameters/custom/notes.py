"""Sentences on how a custom potential was read. They have no part in a run's id."""

from mlmc_engine.inputs.parsing import number_text
from mlmc_engine.potentials.formula.parser import read_formula
from mlmc_engine.potentials.table.table import Table
from mlmc_engine.potentials.units import UNITS


def formula_notes(formula: str) -> list[str]:
    read, notes = read_formula(formula), []
    if read.assumed:
        verb = "is not defined, so it is" if len(read.assumed) == 1 else "are not defined, so are"
        notes.append(f"{' and '.join(read.assumed)} {verb} 1, as in reduced units.")
    if read.unused:
        notes.append(f"Defined in the formula, and not used: {', '.join(read.unused)}.")
    return notes


def table_notes(table: Table, system: str, temperature: float) -> list[str]:
    units, notes = UNITS[system], list(table.notes)
    if table.units is None and units.metres:
        notes.append(
            f"The table states no {'unit for r' if table.thermal else 'units'}, so it is taken to "
            f"be in the run's {system} units: {units.length} and {units.energy}."
        )
    elif table.units is None:
        notes.append("The table states no system of units, so reduced units are assumed.")
    if table.thermal:
        notes.append(
            f"φ was converted from k_BT at T = {number_text(temperature)}"
            f"{units.after('temperature')}, where k_BT = {table.thermal:.6g}"
            f"{units.after('energy')}."
        )
    span = f"{table.r[0]:g} to {table.r[-1]:g}{units.after('length')}"
    return [*notes, f"It has {len(table.r):,} rows, with r from {span}."]
