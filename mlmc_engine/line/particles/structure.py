"""g(r) and S(k) of one configuration of the ring, given as its gaps in order."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles

R_WIDTH = 0.05  # in σ: resolves a Lennard-Jones bond, and puts an edge at a hard core's contact
R_BINS = 160  # out to 8σ, by which g(r) has settled at ordinary densities
FOLDED_LENGTH = 3200  # in σ, roughly: the modes in use are 2π over this apart
MODES_PER_BIN = 128  # which makes bins of k 0.25 wide
K_BINS = 64  # out to k = 16, past the second peak
GRID = 2**15  # points 0.1σ apart: at k = 16, aliases then make up 1% of what is measured


def pair_distribution(gaps: Doubles) -> Doubles:
    """The rows r and g(r)."""
    size, pairs = len(gaps), np.zeros(R_BINS)
    x = np.cumsum(np.tile(gaps / R_WIDTH, 2))  # twice round, in bins
    left, span = np.arange(size), 1
    while len(left) and span < size:
        distance = x[left + span] - x[left]
        near = distance < R_BINS
        pairs += np.bincount(distance[near].astype(np.intp), minlength=R_BINS)
        left, span = left[near], span + 1
    return np.array([(np.arange(R_BINS) + 0.5) * R_WIDTH, pairs * x[size - 1] / size**2])


def structure_factor(gaps: Doubles, length: float) -> Doubles:
    """The rows k and S(k), averaged over evenly spaced modes of the ring.

    Folding the ring onto a whole fraction of its length keeps exactly those modes, so that one
    small transform gives them all.
    """
    folds = max(1, round(length / FOLDED_LENGTH))
    x = np.cumsum(gaps)
    x *= folds * GRID / x[-1]
    # Each particle is shared between the two nearest grid points.
    points = x.astype(np.intp)
    beyond = x - points
    density = np.bincount(
        np.concatenate([points, points + 1]) & (GRID - 1),
        np.concatenate([1 - beyond, beyond]),
        GRID,
    )
    modes = np.arange(1, K_BINS * MODES_PER_BIN + 1)
    waves = np.fft.rfft(density)[1 : len(modes) + 1]
    power = (waves.real**2 + waves.imag**2) / len(gaps)
    power, mode = np.array([power, modes]).reshape(2, K_BINS, MODES_PER_BIN).mean(axis=2)
    # The sharing damps S − 1 by sinc⁴, and the 1 by less, as its aliases add up.
    self_part = 1 - 2 / 3 * np.sin(np.pi * mode / GRID) ** 2
    s = 1 + (power - self_part) / np.sinc(mode / GRID) ** 4
    return np.array([2 * np.pi * mode * folds / length, s.clip(min=0)])
