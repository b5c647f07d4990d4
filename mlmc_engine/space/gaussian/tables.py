"""Gaussian CP tables: how two cells share their particles, given the cells around both.

A row is a Gaussian over the whole numbers. With the weighted sums of eq. 11, its mean is
m = Σ_r α_r·(n_{i+r} − n_{j+r}) for n_i − n_j. The weights are α_r = −Q_r/Q_0, where Q is the
inverse of the counts' covariance, as the finer level measured it. They reach far, since a surplus
in one cell is mostly borrowed from the next, and so on. The lattice is thus a Gaussian Markov
random field (Rue and Held).
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.vectors import WIDE
from mlmc_engine.space.gaussian.spectrum import Spectrum, SpectrumModel

ACROSS = {2: 64, 3: 16}  # cells on a side of every lattice: 4096 in all
NEGLIGIBLE = 5e-4  # the weights that are cut off, in all, over the softest mode's stiffness
SOFTEST = 0.02  # 1 − |Σα| under `nearest`, whose regression could otherwise be unstable


class GaussianTable(NamedTuple):
    coupling: Doubles  # Q_r at every offset of the lattice, flat
    # The same for the weighted sums, in runs of WIDE along the last axis, each written twice. One
    # run stands for its mirror images along the other axes too.
    starts: Indices  # [run, axis], with three axes also in 2D
    runs: Singles
    dimension: int


def adaptive_table(model: SpectrumModel, mean: float) -> GaussianTable:
    """For the `adaptive` neighbourhood: every neighbour whose weight matters."""
    stiffness = 1 / (mean * model.on_lattice(ACROSS[len(model.corners) - 1]))
    coupling = fft.ifftn(stiffness).real
    sizes = np.sort(np.abs(coupling), axis=None)
    smallest = sizes[np.searchsorted(sizes.cumsum(), NEGLIGIBLE * stiffness.min())]
    coupling[np.abs(coupling) < smallest * (1 - 1e-6)] = 0  # mirror images stay or go together
    coupling.flat[0] += stiffness.flat[0] - coupling.sum()  # so that the cut leaves ν∞ alone
    return _table(coupling)


def nearest_table(measured: Spectrum, bulk: float, mean: float) -> GaussianTable:
    """Eq. 18: a count is regressed on the sum of its face neighbours, and sees no others."""
    dimension, spectrum = measured.sums.ndim, measured.spectrum
    spectrum.flat[0] = bulk  # or a fixed total would pass for a correlation between neighbours
    wave = 2 * np.cos(2 * np.pi * np.arange(len(spectrum)) / len(spectrum))
    faces = sum(np.meshgrid(*[wave] * dimension, sparse=True))
    limit = (1 - SOFTEST) / (2 * dimension)
    slope = np.clip(np.sum(spectrum * faces) / np.sum(spectrum * faces**2), -limit, limit)
    variance = mean * np.sum(spectrum * (1 - slope * faces) ** 2) / spectrum.size
    coupling = np.zeros((ACROSS[dimension],) * dimension)
    coupling.flat[0] = 1 / variance
    for step in ACROSS[dimension] ** np.arange(dimension):
        coupling.flat[[step, step * (ACROSS[dimension] - 1)]] = -slope / variance
    return _table(coupling)


def _table(coupling: Doubles) -> GaussianTable:
    across = len(coupling)
    middle = across // 2 * (across > WIDE)  # long rows are cut where their weights are 0
    rows = np.roll(coupling.reshape(-1, across, across), middle, axis=-1)
    padded = np.pad(rows, [(0, 0), (0, 0), (0, WIDE)])
    starts, runs = [], []
    for i, j in np.argwhere(rows[: across // 2 + 1, : across // 2 + 1].any(axis=-1)):
        held = np.flatnonzero(rows[i, j]) if middle else [0]
        own_images = 2 ** sum(2 * each % across == 0 for each in (i, j))
        for k in range(held[0], held[-1] + 1, WIDE):
            starts.append((i, j, k + middle))
            runs.append(np.tile(padded[i, j, k : k + WIDE], 2) / own_images)
    scaled = np.concatenate(runs) / coupling.flat[0]
    return GaussianTable(
        coupling.ravel(), np.array(starts, np.int32), scaled.astype(np.float32), coupling.ndim
    )
