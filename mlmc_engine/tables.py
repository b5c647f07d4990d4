"""Conditional-probability (CP) tables: gathered on the finer level, drawn from on their own."""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.arrays import Bits, Counts, Doubles, Indices
from mlmc_engine.jit import kernel
from mlmc_engine.neighbourhood import (
    COLUMN_BITS,
    MAX_NEIGHBOURS,
    Keys,
    Neighbourhood,
    locate,
    new_keys,
    row_shape,
)

THIN = 32  # a row with fewer samples has its variance wrong by a quarter
BATCH = 256  # pairs located at a time: the keys stay in the L1 cache
CONTEXT = 2 * MAX_NEIGHBOURS + 2  # cells kept around a pair that met a thin row


class Table(NamedTuple):
    hood: Neighbourhood
    histogram: Indices  # [row, column], flat
    samples: Counts  # in each row, when it was last sealed
    alias: Bits  # Walker's table, like `histogram`: the threshold above, the other column below
    flags: Counts  # how often each thin row has been met
    contexts: Counts  # [row, cell], flat: the latest such meeting
    keys: Keys


def new_table(hood: Neighbourhood) -> Table:
    rows = math.prod(row_shape(hood))
    return Table(
        hood,
        histogram=np.zeros(rows << hood.column_bits, np.int32),
        samples=np.zeros(rows, np.int64),
        alias=np.zeros(rows << hood.column_bits, np.uint32),
        flags=np.zeros(rows, np.int64),
        contexts=np.zeros(rows * CONTEXT, np.int64),
        keys=new_keys(BATCH),
    )


@kernel
def gather(table: Table, counts: Counts, stride: int) -> None:
    """Count every pair that has all its neighbours in `counts`, whose next cell is `stride` on."""
    hood = table.hood
    entry, side, _ = table.keys
    columns = 1 << hood.column_bits
    scale, middle = np.float32(1 / hood.column_width), np.float32(columns // 2)
    margin = len(hood.weights) * stride
    stop = len(counts) - margin - stride
    for at in range(margin, stop, BATCH):
        pairs = min(BATCH, stop - at)
        locate(counts, at, stride, pairs, hood, table.keys)
        left, right = counts[at:], counts[at + stride :]
        for i in range(pairs):
            difference = np.int32(left[i] - right[i])
            outcome = np.int32(-difference if side[i] < 0 else difference) >> 1
            column = (np.float32(np.int32(outcome)) + np.float32(0.5)) * scale + middle
            column = min(max(column, np.float32(0)), np.float32(columns - 1))
            entry[i] = entry[i] * columns + np.int32(column)
        for i in range(pairs):
            table.histogram[np.uint32(entry[i])] += 1


def seal(table: Table, row: int | None = None) -> None:
    """Make what was gathered ready to draw from, in one row or in all."""
    columns = 1 << table.hood.column_bits
    first, stop = (0, len(table.samples)) if row is None else (row, row + 1)
    _seal(table, first, stop, np.zeros(columns), np.zeros(columns, np.int64))


@kernel
def _seal(table: Table, first: int, stop: int, mass: Doubles, stack: Counts) -> None:
    """Vose's method. Light columns stack up from the front, heavy ones from the back."""
    columns = len(mass)
    for row in range(first, stop):
        histogram, alias = table.histogram[row * columns :], table.alias[row * columns :]
        samples = 0
        for column in range(columns):
            samples += histogram[column]
        table.samples[row], table.flags[row] = samples, 0
        if samples < THIN:
            continue
        light, heavy = 0, columns
        for column in range(columns):
            mass[column] = histogram[column] * columns  # whole numbers, so no rounding
            alias[column] = column
            if mass[column] < samples:
                stack[light] = column
                light += 1
            else:
                heavy -= 1
                stack[heavy] = column
        scale = 2.0 ** (32 - COLUMN_BITS) / samples
        while light > 0:
            column, donor = stack[light - 1], stack[heavy]
            alias[column] = int(mass[column] * scale) << COLUMN_BITS | donor
            mass[donor] -= samples - mass[column]
            if mass[donor] < samples:
                stack[light - 1] = donor
                heavy += 1
            else:
                light -= 1
