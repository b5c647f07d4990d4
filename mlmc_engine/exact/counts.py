"""The exact distribution of the particle number in a cell, for hard rods and the ideal gas."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mlmc_engine.exact.quadrature import gauss_rule
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters

# Integrates exp(−βP·t) over one rod's length to rounding error at the highest βP, 19.
EDGE_NODES = 24
# From here on two terms of Stirling's series are more precise than a difference of logarithms.
STIRLING_FROM = 200
# Beyond this mean, Poisson's law is within 3·10⁻⁷ of its peak value from a Gaussian.
GAUSSIAN_FROM = 1e12


def count_probability(
    parameters: Parameters, volume: float, counts: ArrayLike, origin: float = 0.0
) -> Doubles | None:
    """P(origin + count) in a cell of side at least 1; None but for hard rods and the ideal gas."""
    offsets, mean = np.asarray(counts, dtype=np.float64), parameters.density * volume
    n = origin + offsets
    if parameters.potential == "ideal-gas" and mean > GAUSSIAN_FROM:
        return np.exp(-((offsets - (mean - origin)) ** 2) / (2 * mean)) / np.sqrt(2 * np.pi * mean)
    if parameters.potential == "ideal-gas":
        return _poisson(n, mean)
    if parameters.potential == "hard-rods":
        return _rod_probability(n.reshape(-1, 1), volume, parameters.density).reshape(n.shape)
    return None


def _rod_probability(n: Doubles, volume: float, density: float) -> Doubles:
    """Rods fall on the uncovered length as a Poisson process of rate βP.

    That length is V − n + t, where t in [−1, 1] allows for rods that straddle the cell's edges.
    Every term is positive, so nothing cancels however large n is.
    """
    beta_p = density / (1 - density)
    free = volume - n
    total = (1 - density) * _poisson(n, beta_p * free)[:, 0]
    for start, end in ((-1, 0), (0, 1)):
        t, weights = gauss_rule(np.clip(-free, start, end), end, EDGE_NODES)
        mean = beta_p * (free + t)
        one_edge = _poisson(n if start < 0 else n - 1, mean)
        both_edges = beta_p * (1 - np.abs(t)) * _poisson(n - 1, mean)
        total += density * np.sum(weights * (one_edge + both_edges), axis=1)
    return total


def _poisson(n: Doubles, mean: Doubles | float) -> Doubles:
    """Poisson's law, zero for a negative count or mean, and precise for counts of 10¹⁰."""
    with np.errstate(all="ignore"):  # each form is computed where it does not apply, too
        plain = scipy.special.xlogy(n, mean) - mean - scipy.special.gammaln(n + 1)
        excess = (mean - n) / n
        stirling = n * (np.log1p(excess) - excess) - np.log(2 * np.pi * n) / 2
        stirling += 1 / (360 * n**3) - 1 / (12 * n)
        probability = np.exp(np.where(n < STIRLING_FROM, plain, stirling))
    return np.where((n >= 0) & (mean >= 0), probability, 0.0)
