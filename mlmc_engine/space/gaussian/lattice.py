"""A periodic lattice of counts, and pair exchanges on it (eq. 12).

A count is kept as its excess over a whole number near the mean. The excess is a whole number that
a double holds exactly, even where the count itself is a mole.
"""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.kernels.jit import kernel, kernel_inline
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.kernels.variates import Buffer, new_buffer, next_variates, pick
from mlmc_engine.kernels.vectors import WIDE, Vector, fused, total, wide_load, wide_spread
from mlmc_engine.kernels.vectors.alignment import aligned_zeros
from mlmc_engine.space.gaussian.tables import ACROSS, GaussianTable

CELLS = 4096
IN_PLANE, IN_SPACE = ACROSS[2], ACROSS[3]  # kernels cannot read a dictionary
ANYWHERE = CELLS - 1  # which bits of a cell's index may differ in its partner's


class Lattice(NamedTuple):
    excess: Doubles  # flat
    rows: Singles  # the same, with the start of each long row repeated at its end
    base: float  # the count of a cell without excess
    bits: int  # of a cell's index along one axis
    dimension: int
    buffer: Buffer
    stream: Stream


def new_lattice(excess: Doubles, base: float, stream: Stream) -> Lattice:
    padded = np.concatenate([excess, excess[..., : WIDE * (len(excess) > WIDE)]], axis=-1)
    (rows := aligned_zeros(padded.size))[:] = padded.ravel()
    bits = len(excess).bit_length() - 1
    return Lattice(excess.flatten(), rows, base, bits, excess.ndim, new_buffer(), stream)


def even_lattice(mean: float, dimension: int, stream: Stream) -> Lattice:
    """Its total is the nearest whole number to what the density asks for."""
    base = float(round(mean))
    excess = np.diff(np.rint((mean - base) * np.arange(CELLS + 1)))
    return new_lattice(excess.reshape((ACROSS[dimension],) * dimension), base, stream)


def grid_of(lattice: Lattice) -> Doubles:
    """The excess counts, with an axis for each dimension. It changes as the lattice does."""
    return lattice.excess.reshape((1 << lattice.bits,) * lattice.dimension)


def siblings(lattice: Lattice) -> int:
    """The partners that keep the next coarser level's counts: compatible Monte Carlo."""
    return sum(1 << axis * lattice.bits for axis in range(lattice.dimension))


@kernel_inline
def _axes(lattice: Lattice, cell: int) -> tuple[int, int, int]:
    last = (1 << lattice.bits) - 1
    return cell >> 2 * lattice.bits, cell >> lattice.bits & last, cell & last


@kernel_inline
def _index(lattice: Lattice, i: int, j: int, k: int, row_length: int) -> int:
    last = (1 << lattice.bits) - 1
    return ((i & last) << lattice.bits | j & last) * row_length + (k & last)


@kernel_inline
def _row_length(across: int) -> int:
    """A row that is one vector is loaded whole, so nothing need be repeated at its end."""
    return across + WIDE * (across > WIDE)


@kernel_inline
def _mirrored_sum(rows: Singles, i: int, j: int, k: int, x: int, y: int, across: int) -> Vector:
    """Of the WIDE counts from k on, in the four rows that are ±x and ±y away."""
    last, length = across - 1, _row_length(across)
    above, below = (i + x & last) * across * length, (i - x & last) * across * length
    left, right = (j + y & last) * length + (k & last), (j - y & last) * length + (k & last)
    upper = wide_load(rows, above + left) + wide_load(rows, above + right)
    return upper + (wide_load(rows, below + left) + wide_load(rows, below + right))


@kernel_inline
def _imbalance(lattice: Lattice, table: GaussianTable, a: int, b: int, across: int) -> float:
    """n_a − n_b − m: how far the pair is from what its neighbours suggest. `across` is a constant.

    Where a row is one vector, the weights are turned to meet it: loads that straddle two cache
    lines are slow, and there are four times as many counts to load.
    """
    (i, j, k), (p, q, r), turned = _axes(lattice, a), _axes(lattice, b), across == WIDE
    around_a = around_b = wide_spread(0)
    for run in range(len(table.starts)):
        x, y, z = table.starts[run, 0], table.starts[run, 1], table.starts[run, 2]
        counts = _mirrored_sum(lattice.rows, i, j, 0 if turned else k + z, x, y, across)
        weights = wide_load(table.runs, 2 * WIDE * run + turned * (WIDE - k))
        around_a = fused(weights, counts, around_a)
        counts = _mirrored_sum(lattice.rows, p, q, 0 if turned else r + z, x, y, across)
        weights = wide_load(table.runs, 2 * WIDE * run + turned * (WIDE - r))
        around_b = fused(weights, counts, around_b)
    return np.float64(total(around_a - around_b))


@kernel_inline
def _add(lattice: Lattice, cell: int, gain: float) -> None:
    lattice.excess[cell] += gain
    (i, j, k), across = _axes(lattice, cell), 1 << lattice.bits
    at, repeated = _index(lattice, i, j, k, _row_length(across)), _row_length(across) - across
    lattice.rows[at] = lattice.rows[at + across * (k < repeated)] = lattice.excess[cell]


@kernel_inline
def _draw(lattice: Lattice, centre: float, variance: float) -> float:
    """A whole number from a Gaussian's values at the whole numbers, or else the present 0.

    A rounded Gaussian is too wide by 1/12. So it is only proposed, and eq. 12 accepts it.
    """
    first, second = (
        next_variates(lattice.buffer, lattice.stream),
        next_variates(lattice.buffer, lattice.stream),
    )
    away = math.sqrt(2 * variance * first.threshold) * np.cos(np.float32(2 * math.pi) * first.x)
    gain, now = np.rint(centre + away), np.float64(second.x)
    rounding = gain - (centre + away)
    cost = (rounding * (2 * away + rounding) + now * (now - 2 * centre)) / (2 * variance)
    return gain if cost <= second.threshold else 0.0


@kernel
def exchange(lattice: Lattice, table: GaussianTable, partners: int, moves: int) -> None:
    """A heat bath for random pairs. Far-apart pairs relax long waves as fast as short ones."""
    for _ in range(moves):
        a = pick(lattice.buffer, lattice.stream, CELLS)
        b = a ^ pick(lattice.buffer, lattice.stream, CELLS) & partners
        if a == b:
            continue
        (i, j, k), (p, q, r) = _axes(lattice, a), _axes(lattice, b)
        mutual = table.coupling[_index(lattice, i - p, j - q, k - r, 1 << lattice.bits)]
        variance = 0.5 / (table.coupling[0] - mutual)
        if lattice.dimension == 2:
            imbalance = _imbalance(lattice, table, a, b, IN_PLANE)
        else:
            imbalance = _imbalance(lattice, table, a, b, IN_SPACE)
        gain = _draw(lattice, -imbalance * table.coupling[0] * variance, variance)
        if min(lattice.excess[a] + gain, lattice.excess[b] - gain) >= -lattice.base:
            _add(lattice, a, gain)
            _add(lattice, b, -gain)
