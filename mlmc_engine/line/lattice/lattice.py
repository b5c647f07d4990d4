"""A coarse level: pair-exchange Monte Carlo on a ring of cell counts, driven by its table alone.

For a block of sweeps the ring is cut, at a random place, into strips that lie side by side. The
ends of each strip stay frozen, and the inner loops run across the strips.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32 as i32

from mlmc_engine.kernels.arrays import Counts, LowBits
from mlmc_engine.kernels.jit import kernel, kernel_part, variable
from mlmc_engine.kernels.randomness import Stream, below, draw
from mlmc_engine.line.lattice.moments import Tally, add_counts
from mlmc_engine.line.lattice.neighbourhood import COLUMN_BITS, locate, m_bin, row_of
from mlmc_engine.line.lattice.tables import CONTEXT, THIN, Table, gather

STRIPS = 256  # enough to hide the cost of starting a vector loop
STRIP_CELLS = 64  # long beside a neighbourhood, and all strips together fit the L2 cache
CELLS = STRIPS * STRIP_CELLS  # the same at every level, so the periodic cell doubles with each
BLOCK = 8  # sweeps between cuts: too few for a strip's ends to hold back diffusion
TALLY_EVERY = 4  # sweeps; closer ones say little that is new about ν
PIECE = 8  # cells that stay together when a level starts from the finer one's configurations


class Lattice(NamedTuple):
    counts: Counts
    strips: LowBits  # [cell, strip], flat
    coarse: LowBits  # the strips, coarsened


def new_lattice(pool: Counts, mean: float, rng: np.random.Generator) -> Lattice:
    """Start from CELLS counts seen on the finer level.

    Shuffling them in pieces gives the longest waves, which no run could relax, their proper size.
    """
    counts = rng.permutation(pool[:CELLS].reshape(-1, PIECE)).ravel()
    while missing := round(mean * CELLS) - int(counts.sum()):
        cells = np.arange(CELLS) if missing > 0 else np.flatnonzero(counts)
        counts[rng.choice(cells, min(abs(missing), len(cells)), replace=False)] += np.sign(missing)
    return Lattice(counts, np.zeros(CELLS, np.int32), np.zeros(CELLS // 2, np.int32))


def coarsen(counts: Counts) -> Counts:
    """Eq. 10: merge cells two by two, along the first axis."""
    return counts[0::2] + counts[1::2]


def moves_per_block(table: Table) -> int:
    return BLOCK * STRIPS * (STRIP_CELLS - 2 * len(table.hood.weights) - 1)


@kernel_part
def exchange(strips: LowBits, cell: int, lanes: int, table: Table, stream: Stream) -> int:
    """Redraw how `cell` and the next share their particles, in each lane: a heat bath for eq. 12.

    A move keeps its own row, so one that meets a thin row can be put off without bias. Those are
    flagged, and their number is returned.
    """
    hood, bits, more_bits = table.hood, stream.bits, stream.bits[lanes:]
    row, m, entry = table.keys
    columns, width = i32(1 << hood.column_bits), i32(hood.column_width)
    mask, lowest = i32(columns - 1), i32(-columns // 2 * width)
    locate(strips, cell * lanes, lanes, lanes, hood, table.keys)
    draw(stream, 2 * lanes)

    # Rounding m at random interpolates between rows, so the far neighbours' small share counts.
    for i in range(lanes):
        drawn_bin = m_bin(m[i], _fraction(more_bits[i]), hood)
        entry[i] = i32(row_of(row[i], drawn_bin, hood) * columns) + i32(bits[i] & mask)
        # The lowest bit says whether to mirror. Around m = 0 it stays a coin.
        random = more_bits[i]
        more_bits[i] = np.uint32(random & ~1 | i32(m[i] < 0)) if drawn_bin > 0 else random
    for i in range(lanes):
        entry[i] = table.alias[np.uint32(entry[i])]

    left, right = strips[cell * lanes :], strips[(cell + 1) * lanes :]
    shortfall, put_off = i32(min(hood.sums.start, 2**30) - hood.sums.start), i32(0)
    for i in range(lanes):
        random, alias = bits[i], np.uint32(entry[i])
        is_own = i32(random >> COLUMN_BITS) < i32(alias >> COLUMN_BITS)
        column = i32(i32(random ^ (np.uint32(0) if is_own else alias)) & mask)
        inside = i32(_fraction(np.uint32(more_bits[i] >> 16)) * np.float32(width))
        outcome = i32(i32(column * width) + i32(lowest + inside))
        total, old = i32(left[i] + right[i]), i32(left[i] - right[i])
        new = i32(i32(2 * outcome) + i32(total & 1))
        new = i32(-new) if more_bits[i] & 1 else new
        # A wide bin of S can offer more particles than this pair has.
        allowed = (i32(abs(new)) <= i32(total + shortfall)) & (alias != 0)
        change = i32(i32(new - old) >> 1) if allowed else i32(0)
        left[i] += change
        right[i] -= change
        put_off = i32(put_off + i32(alias == 0))
    if put_off:
        _flag_thin_rows(table, strips, cell, lanes)
    return int(put_off)


@kernel_part
def _fraction(bits: np.uint32) -> np.float32:
    """Bits 1 to 15, as a number strictly between 0 and 1."""
    return np.float32(i32(bits & 0xFFFF | 1)) * np.float32(2.0**-16)


@kernel_part
def _flag_thin_rows(table: Table, strips: LowBits, cell: int, lanes: int) -> None:
    hood, last = table.hood, len(strips) // lanes - 1
    base, m, entry = table.keys
    for i in range(lanes):
        if entry[i] != 0:
            continue
        row = row_of(base[i], m_bin(m[i], np.float32(0.5), hood), hood)
        if table.samples[row] < THIN:
            table.flags[row] += 1
            for k in range(CONTEXT):
                near = min(max(cell + k - (CONTEXT // 2 - 1), 0), last)
                table.contexts[row * CONTEXT + k] = strips[near * lanes + i]


@kernel
def half_sweep(strips: LowBits, parity: int, lanes: int, table: Table, stream: Stream) -> int:
    """Move the pairs that start at even cells (parity 0) or odd ones. Returns the moves put off.

    Even pairs lie inside the cells of the next level, so parity 0 alone is compatible Monte Carlo.
    """
    reach, put_off = len(table.hood.weights), 0
    for cell in range(reach + (reach + parity) % 2, len(strips) // lanes - reach - 1, 2):
        put_off += exchange(strips, cell, lanes, table, stream)
    return put_off


@kernel
def simulate(
    lattice: Lattice,
    blocks: int,
    table: Table,
    tally: Tally,
    coarser: Table,
    counting: bool,
    stream: Stream,
) -> int:
    """Run blocks of sweeps, measuring as they go and, if `counting`, gathering the next table."""
    counts, strips, coarse = lattice
    lanes, put_off = variable(STRIPS), 0
    for _ in range(blocks):
        draw(stream, variable(1))
        cut = below(stream.bits[0], CELLS)
        for i in range(CELLS):
            strips[i % STRIP_CELLS * STRIPS + i // STRIP_CELLS] = counts[(cut + i) % CELLS]
        for step in range(2 * BLOCK):
            parity = step % 2
            put_off += half_sweep(strips, parity, lanes, table, stream)
            if step % (2 * TALLY_EVERY) == 0:
                add_counts(tally, strips, lanes)
            if counting:  # with the pairing whose sums have just changed
                merged = STRIP_CELLS // 2 - 1 + parity
                for k in range(merged):
                    left, out = strips[(2 * k + 1 - parity) * STRIPS :], coarse[k * STRIPS :]
                    for i in range(STRIPS):
                        out[i] = left[i] + left[STRIPS + i]
                gather(coarser, coarse[: merged * STRIPS], lanes)
        for i in range(CELLS):
            at = (cut + i) % CELLS
            counts[at] += i32(strips[i % STRIP_CELLS * STRIPS + i // STRIP_CELLS] - counts[at])
    return put_off
