"""Zeros in a table's first rows, which often fill a core that molecular dynamics never reaches."""

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import number_text
from mlmc_engine.potentials.table.table import Table, counted

GENTLE = 1e-3  # of the largest |φ|: a first value below this may have grown from 0 smoothly
WIDE = 0.75  # zeros that start below this share of their end leave room for particles to overlap


def without_padding(table: Table, core: float | None, keep: bool = False) -> Table:
    """`core` is the run's, if it was given: a doubtful case is refused until it is.

    With `keep`, the rows stay as they are, and only the note is added.
    """
    r, energy = table.r, table.energy
    zeros = int(np.cumprod(energy == 0).sum())
    if not 0 < zeros < len(r) - 1:
        return table
    first, second, end = energy[zeros], energy[zeros + 1], number_text(float(r[zeros]))
    if abs(first) < GENTLE * np.abs(energy).max() and second / first >= 1:
        return table
    rows = f"{counted(zeros, 'row')} of zeros below r = {end}"
    if core is not None and core >= r[zeros]:
        return table.with_notes([*table.notes, f"The core covers the {rows}."])
    wide = r[0] < WIDE * r[zeros]
    # A wall falls from its top over several rows, and a barrier or a spike does not.
    falls = first > second > energy[zeros + 2 :][:1].max(initial=-np.inf) and second > 0
    steep = first > second and first > -energy.min() > 0
    if first == energy.max() > 0 and (falls or steep) and not keep:
        note = f"Dropped {rows}, which only pad the core. A hard core takes their place."
        return Table(r[zeros:], energy[zeros:], table.units, table.thermal, [*table.notes, note])
    if wide and core is None:
        raise ParameterError(
            "core",
            f"The table has {rows}, and then jumps to {first:.4g}. If they only pad a hard core, "
            f"set the core to {end}. If φ is 0 there, set it to {number_text(float(r[0]))}.",
        )
    return table.with_notes([*table.notes, f"Kept {rows}, as part of the potential."])
