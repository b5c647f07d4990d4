"""Which row and column of a CP table a pair of cells (i, j = i + 1) belongs to.

A row is keyed by the bin and the parity of S = n_i + n_j, and by the bin of the neighbours'
weighted sum m = Σ_r α_r·(n_{i−r} − n_{j+r}), the paper's eq. 11. A pair with m < 0 is mirrored.
The column is the bin of ⌊(n_i − n_j)/2⌋. Bins widen with the counts' spread, so a table is no
larger at level 30 than at level 15.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy import int32 as i32

from mlmc_engine.kernels.arrays import Indices, LowBits, Singles
from mlmc_engine.kernels.jit import kernel_part
from mlmc_engine.line.lattice.moments import Moments

MAX_NEIGHBOURS = 8  # on each side
TOLERANCE = 2e-4  # the relative error in ν that cutting α's tail, or binning m, may add per level
COLUMN_BITS = 9  # 512 columns of about σ/43: binning then adds under 10⁻⁴ to the variance
MAX_SUM_BINS = 128
# With a mean count under this many σ_S, cells are often empty. A row shared by several S would
# then break up clusters, which lowers ν by several per cent.
CLUSTERED = 1.5
MAX_ENTRIES = 2**19  # 2 MB of counts and 2 MB of aliases for a level

Reach = Literal["nearest", "adaptive", "none"]


class Axis(NamedTuple):
    """Equal bins. The first and the last also take whatever lies beyond them."""

    start: int
    scale: np.float32  # 1/width
    bins: int


class Neighbourhood(NamedTuple):
    weights: Singles  # α_r/α_1; the table itself finds α_1. Empty where cells are independent
    sums: Axis  # S
    m: Axis  # |m|, in bins centred on multiples of an odd width
    flanks: Axis  # n_{i−1} + n_{j+1}. With m it gives both neighbours, for the paper's eq. 18
    column_bits: int
    column_width: int


class Keys(NamedTuple):
    """Where each pair of a batch belongs."""

    row: Indices  # as if m were 0
    m: Singles  # in bin widths
    entry: Indices  # scratch


def new_keys(size: int) -> Keys:
    return Keys(np.zeros(size, np.int32), np.zeros(size, np.float32), np.zeros(size, np.int32))


def row_shape(hood: Neighbourhood) -> tuple[int, int, int, int]:
    return hood.flanks.bins, hood.m.bins, hood.sums.bins, 2


def design(counts: Moments, reach: Reach) -> Neighbourhood:
    """Weights and bins that suit counts with these moments."""
    variance = max(float(counts.covariance[0]), 1e-3)
    decay = _decay(counts.correlation)
    weights = _weights(decay)[: {"none": 0, "nearest": 1, "adaptive": MAX_NEIGHBOURS}[reach]]
    sums = _sum_axis(counts.mean, math.sqrt(2 * variance))

    # A row's spread grows with S when the counts are skewed, hence the term in ν.
    extent = 2 * (6 * math.sqrt(variance * (1 - counts.correlation) / 2) + 4 * counts.nu() + 4)
    bits = min(math.ceil(math.log2(extent)), COLUMN_BITS)
    room = (MAX_ENTRIES >> bits) // (2 * sums.bins)

    # Bins of w·σ_m lose w²/12 of α_1, and ν∞ moves by three times that.
    spread = math.sqrt(2 * variance * float(np.sum(weights**2)))
    span = 4.5 * spread + 2 * len(weights[:1])
    width = spread * min(math.sqrt(4 * TOLERANCE / (abs(decay) + 1e-9)), 1)
    width = max(
        2 * math.floor((width - 1) / 2) + 1, 2 * math.ceil(span / (room - 1) / 2 - 0.5) + 1, 1
    )
    m = Axis(0, np.float32(1 / width), math.ceil(span / width) + 1)

    has_room = reach == "nearest" and m.bins * sums.bins <= room
    flanks = sums if has_room else Axis(0, np.float32(1), 1)
    column_width = math.ceil(extent / 2**bits)
    return Neighbourhood(weights, sums, m, flanks, bits, column_width)


def _decay(correlation: float) -> float:
    """α_{r+1}/α_r. Counts correlated with their neighbours only have geometric weights."""
    r = float(np.clip(correlation, -0.49, 0.49))
    return -2 * r / (1 + math.sqrt(1 - 4 * r * r))


def _weights(decay: float) -> Singles:
    """Keep each α_r that matters to the long-wave stiffness 1 − Σ(2r + 1)·α_r."""
    r = np.arange(1, MAX_NEIGHBOURS + 1)
    kept = max(1, int(np.sum((2 * r + 1) * abs(decay) ** r > TOLERANCE)))
    return (decay ** np.arange(kept)).astype(np.float32)


def _sum_axis(mean: float, spread: float) -> Axis:
    start = max(0, math.floor(2 * mean - 5 * spread - 2))
    span = 2 * mean + 5 * spread + 4 * spread**2 / max(mean, 1) + 2 - start  # with a skewed tail
    width = max(1, round(spread / 3))
    if mean < CLUSTERED * spread:
        width = min(width, 2)  # with the parity, that gives S exactly
    width = max(width, math.ceil(span / MAX_SUM_BINS))
    return Axis(start, np.float32(1 / width), math.ceil(span / width))


@kernel_part
def _bin(value: np.int32, axis: Axis) -> np.int32:
    position = (np.float32(i32(value - i32(axis.start))) + np.float32(0.5)) * axis.scale
    return clamp(i32(position), axis.bins)


@kernel_part
def clamp(index: np.int32, bins: int) -> np.int32:
    return min(max(i32(index), i32(0)), i32(bins - 1))


@kernel_part
def m_bin(m: np.float32, rounding: np.float32, hood: Neighbourhood) -> np.int32:
    """The bin of |m|: the nearest if `rounding` is ½, one of the nearest two if it is random."""
    return clamp(i32(abs(m) + rounding), hood.m.bins)


@kernel_part
def row_of(base: np.int32, m_bin: np.int32, hood: Neighbourhood) -> np.int32:
    return i32(base + i32(m_bin * i32(2 * hood.sums.bins)))


@kernel_part
def locate(
    counts: LowBits, at: int, stride: int, pairs: int, hood: Neighbourhood, keys: Keys
) -> None:
    """Fill `keys` for the pairs whose left cells are counts[at : at + pairs]."""
    row, m, _ = keys
    left, right = counts[at:], counts[at + stride :]
    for i in range(pairs):
        total = i32(left[i] + right[i])
        row[i] = i32(2 * _bin(total, hood.sums)) + i32(total & 1)
        m[i] = 0
    for r in range(len(hood.weights)):
        weight = hood.weights[r] * hood.m.scale
        left, right = counts[at - (r + 1) * stride :], counts[at + (r + 2) * stride :]
        for i in range(pairs):
            m[i] += weight * np.float32(i32(left[i] - right[i]))
    if hood.flanks.bins > 1:
        left, right = counts[at - stride :], counts[at + 2 * stride :]
        for i in range(pairs):
            row[i] += _bin(i32(left[i] + right[i]), hood.flanks) * hood.m.bins * hood.sums.bins * 2
