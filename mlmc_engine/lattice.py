"""A coarse level: pair-exchange Monte Carlo on a ring of cell counts, driven by its table alone.

For a block of sweeps the ring is cut, at a random place, into strips that lie side by side. The
ends of each strip stay frozen, and the inner loops run across the strips.
"""

from typing import NamedTuple

import numpy as np

from mlmc_engine.arrays import Counts
from mlmc_engine.jit import kernel
from mlmc_engine.moments import Tally, add_counts
from mlmc_engine.neighbourhood import COLUMN_BITS, locate
from mlmc_engine.randomness import Stream, below, draw, uniform
from mlmc_engine.tables import CONTEXT, THIN, Table, gather

STRIPS = 128  # enough to hide the cost of starting a vector loop
STRIP_CELLS = 64  # long beside a neighbourhood, and all strips together fit the L2 cache
CELLS = STRIPS * STRIP_CELLS  # the same at every level, so the periodic cell doubles with each
BLOCK = 16  # sweeps between cuts: too few for a strip's ends to hold back diffusion
TALLY_EVERY = 4  # sweeps; closer ones say little that is new about ν
PIECE = 16  # cells that stay together when a level starts from the finer one's configurations


class Lattice(NamedTuple):
    counts: Counts
    strips: Counts  # [cell, strip], flat
    coarse: Counts  # the strips, coarsened


def new_lattice(pool: Counts, mean: float, rng: np.random.Generator) -> Lattice:
    """Start from CELLS counts seen on the finer level.

    Shuffling them in pieces gives the longest waves, which no run could relax, their proper size.
    """
    counts = rng.permutation(pool[:CELLS].reshape(-1, PIECE)).ravel()
    while missing := round(mean * CELLS) - int(counts.sum()):
        cells = np.arange(CELLS) if missing > 0 else np.flatnonzero(counts)
        counts[rng.choice(cells, min(abs(missing), len(cells)), replace=False)] += np.sign(missing)
    return Lattice(counts, np.zeros(CELLS, np.int64), np.zeros(CELLS // 2, np.int64))


def coarsen(counts: Counts) -> Counts:
    """Eq. 10: merge cells two by two, along the first axis."""
    return counts[0::2] + counts[1::2]


def moves_per_block(table: Table) -> int:
    return BLOCK * STRIPS * (STRIP_CELLS - 2 * len(table.hood.weights) - 1)


@kernel
def exchange(strips: Counts, cell: int, lanes: int, table: Table, stream: Stream) -> int:
    """Redraw how `cell` and the next share their particles, in each lane: a heat bath for eq. 12.

    A move keeps its own row, so one that meets a thin row can be put off without bias. Those are
    flagged, and their number is returned.
    """
    hood, bits, alias = table.hood, stream.bits, table.alias
    entry, side, _ = table.keys
    columns, width = 1 << hood.column_bits, hood.column_width
    locate(strips, cell * lanes, lanes, lanes, hood, table.keys)
    draw(stream, 2 * lanes)

    put_off = 0
    for i in range(lanes):
        row = np.uint32(entry[i])
        if table.samples[row] < THIN:
            _flag(table, row, strips[i:], cell, lanes)
            entry[i] = -1
            put_off += 1
            continue
        column = bits[i] & (columns - 1)
        choice = alias[np.uint32(row * columns + column)]
        entry[i] = (
            column if bits[i] >> COLUMN_BITS < choice >> COLUMN_BITS else choice & (columns - 1)
        )

    left, right, more_bits = strips[cell * lanes :], strips[(cell + 1) * lanes :], bits[lanes:]
    for i in range(lanes):
        total = left[i] + right[i]
        inside = np.int32(uniform(more_bits[i]) * np.float32(width))
        outcome = np.int32((entry[i] - columns // 2) * width + inside)
        difference = np.int32(2 * outcome + (total & 1))
        mirrored = np.int32(2 * side[i] + (more_bits[i] & 1)) <= 0  # a coin decides around m = 0
        new = np.int64(np.uint64(total + (-difference if mirrored else difference)) >> np.uint64(1))
        new = new if (entry[i] >= 0) & (new <= total) else left[i]  # below 0 has wrapped past total
        left[i], right[i] = new, total - new
    return put_off


@kernel
def _flag(table: Table, row: np.uint32, strip: Counts, cell: int, lanes: int) -> None:
    table.flags[row] += 1
    last = (len(strip) - 1) // lanes
    for k in range(CONTEXT):
        near = min(max(cell + k - (CONTEXT // 2 - 1), 0), last)
        table.contexts[row * CONTEXT + k] = strip[near * lanes]


@kernel
def half_sweep(strips: Counts, parity: int, lanes: int, table: Table, stream: Stream) -> int:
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
    lanes, put_off = np.int64(STRIPS), 0
    for _ in range(blocks):
        draw(stream, 1)
        cut = below(stream.bits[0], CELLS)
        for i in range(CELLS):
            strips[i] = counts[(cut + i % STRIPS * STRIP_CELLS + i // STRIPS) % CELLS]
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
            counts[(cut + i % STRIPS * STRIP_CELLS + i // STRIPS) % CELLS] = strips[i]
    return put_off
