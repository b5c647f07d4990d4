"""Conditional-probability (CP) tables: gathered on the finer level, drawn from on their own."""

import math
from typing import NamedTuple

import numpy as np
from numpy import int32 as i32

from mlmc_engine.kernels.arrays import Bits, Counts, Doubles, Indices, LowBits
from mlmc_engine.kernels.jit import kernel
from mlmc_engine.line.lattice.neighbourhood import (
    COLUMN_BITS,
    MAX_NEIGHBOURS,
    Keys,
    Neighbourhood,
    clamp,
    locate,
    m_bin,
    new_keys,
    row_of,
    row_shape,
)

THIN = 32  # a row with fewer samples has its variance wrong by a quarter
BATCH = 512  # pairs located at a time: the keys stay in the L1 cache
CONTEXT = 2 * MAX_NEIGHBOURS + 2  # cells kept around a pair that met a thin row


class Table(NamedTuple):
    hood: Neighbourhood
    histogram: Indices  # [row, column], flat
    samples: Counts  # in each row, when it was last sealed
    # Walker's aliases, laid out like `histogram`. An entry has its threshold in the high bits and
    # (column XOR other column) in the low ones. A thin row is all zeros.
    alias: Bits
    flags: Counts  # how often each thin row has been met
    contexts: LowBits  # [row, cell], flat: the latest such meeting
    keys: Keys


def new_table(hood: Neighbourhood) -> Table:
    rows = math.prod(row_shape(hood))
    return Table(
        hood,
        histogram=np.zeros(rows << hood.column_bits, np.int32),
        samples=np.zeros(rows, np.int64),
        alias=np.zeros(rows << hood.column_bits, np.uint32),
        flags=np.zeros(rows, np.int64),
        contexts=np.zeros(rows * CONTEXT, np.int32),
        keys=new_keys(BATCH),
    )


@kernel
def gather(table: Table, counts: LowBits, stride: int) -> None:
    """Count every pair that has all its neighbours in `counts`, whose next cell is `stride` on."""
    hood = table.hood
    row, m, entry = table.keys
    columns = 1 << hood.column_bits
    scale, middle = np.float32(1 / hood.column_width), np.float32(columns // 2)
    half = np.float32(0.5)
    margin = len(hood.weights) * stride
    stop = len(counts) - margin - stride
    for at in range(margin, stop, BATCH):
        pairs = min(BATCH, stop - at)
        locate(counts, at, stride, pairs, hood, table.keys)
        left, right = counts[at:], counts[at + stride :]
        for i in range(pairs):
            difference = i32(left[i] - right[i])
            difference = i32(-difference) if m[i] < 0 else difference
            column = (np.float32(i32(difference >> 1)) + half) * scale + middle
            own_row = row_of(row[i], m_bin(m[i], half, hood), hood)
            entry[i] = i32(own_row * i32(columns)) + clamp(i32(column), columns)
        for i in range(pairs):
            table.histogram[np.uint32(entry[i])] += 1


def squared_differences(table: Table) -> Doubles:
    """The pairs gathered so far, and the sum of their squared differences, in units of columns."""
    columns = 1 << table.hood.column_bits
    pairs = table.histogram.reshape(-1, columns).sum(axis=0)
    return np.array([pairs.sum(), np.sum(pairs * (np.arange(columns) - (columns - 1) / 2) ** 2)])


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
            alias[column] = 2**32 - 2**COLUMN_BITS
            if mass[column] < samples:
                stack[light] = column
                light += 1
            else:
                heavy -= 1
                stack[heavy] = column
        scale = 2.0 ** (32 - COLUMN_BITS) / samples
        while light > 0:
            column, donor = stack[light - 1], stack[heavy]
            alias[column] = int(mass[column] * scale) << COLUMN_BITS | column ^ donor
            mass[donor] -= samples - mass[column]
            if mass[donor] < samples:
                stack[light - 1] = donor
                heavy += 1
            else:
                light -= 1
