"""Inverse Monte Carlo: the table whose lattice behaves as the finer level's counts did.

The lattice is as wide as the finer level's periodic cell, and has the same windows. So like is
compared with like, and the cell's small size leaves no mark on the table.
"""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.space.flow.lattice.chains import Chains
from mlmc_engine.space.flow.lattice.tables import DEGREE, TERMS, FittedTable, Scale, scale_for
from mlmc_engine.space.flow.reservoirs import Windows

RAMP = 0.3  # the first steps lower `weight` by powers of this, since likelihood alone is convex
SMOOTH = 8  # the degree in N up to which βμ is matched. The rest is noise
# A pull towards 0 on couplings beyond x·x. Where counts are nearly Gaussian, noise would make them
# large, and give the table a second phase at densities that no window has.
SHRINKING = 0.02 * np.array([0] * DEGREE + [a + b > 0 for _, a, b in TERMS])
TRUST = 0.1  # the most that one step may change H: its variance, per cell
SETTLED = 0.05  # of TRUST: a step this small is mostly noise
# Levenberg's damping, per cell. Without it, a step can dig a hole at counts that are seldom seen.
ROUGH_DAMPING, FINE_DAMPING = 1e-3, 1e-4
ROUGH_STEPS, FEWEST_ROUGH, FINE_STEPS = 20, 6, 4
ROUGH_FRAMES, SWEEPS = 48, 2


def fit(
    windows: Windows, weight: float, frames: int, stream: Stream, monitor: Monitor
) -> FittedTable:
    """Newton's method. The last steps share `frames` configurations, and average their noise.

    A miss of k_B·T in the free energy between two windows counts as much as `weight` in the
    log-likelihood. That alone would spend the table's few terms on short waves.
    """
    newton = _Newton(windows, weight, stream, monitor)
    for done in range(1, ROUGH_STEPS + 1):
        if newton.step(ROUGH_FRAMES, ROUGH_DAMPING) < SETTLED and done >= FEWEST_ROUGH:
            break
    frames = max(frames // FINE_STEPS, ROUGH_FRAMES)
    newton.step(frames // 2, FINE_DAMPING)
    for done in range(1, FINE_STEPS + 1):
        newton.step(frames, FINE_DAMPING, share=1 / done)
    return newton.table


class _Newton:
    def __init__(self, windows: Windows, weight: float, stream: Stream, monitor: Monitor) -> None:
        self._windows, scale = windows, scale_for(windows.counts, windows.unit)
        values = scale.values(windows.counts).astype(np.float32)
        self._start = values[:, -1]
        self._chains = Chains(scale, self._start, stream, monitor)
        self._wanted, self._scatter = _moments(self._chains.terms(values))
        self.table = self._before = _first_guess(windows, scale)
        self._weight, self._size, self._steps = weight, np.inf, 0

    def step(self, frames: int, damping: float, share: float = 1.0) -> float:
        """Returns the full step's size, over TRUST. A step that did harm is halved instead."""
        self._steps += 1
        weight = self._weight * RAMP ** max(FEWEST_ROUGH - self._steps, 0)
        step, size = self._direction(frames, damping, weight)
        if size > max(1, 2 * self._size):
            change = (self._before.coefficients - self.table.coefficients) / 2
            self._chains.values[:] = self._start
        else:
            change, self._before, self._size = step * min(share, size**-0.5), self.table, size
        self.table = FittedTable(self.table.scale, self.table.coefficients + change)
        return size

    def _direction(self, frames: int, damping: float, weight: float) -> tuple[Doubles, float]:
        chains, reservoirs, seen = self._chains, self._windows.reservoirs, self._windows.number
        chains.use(self.table)
        chains.settle(reservoirs, 8 + frames // 8, stages=2)
        film, number = chains.film(reservoirs, frames, SWEEPS)
        found, scatter = _moments(chains.terms(film))
        mu = (seen - number) / reservoirs.width**2  # the table's is too high by this much
        miss = (mu[1:] + mu[:-1]) / 2 * np.diff(seen)  # of the free energy between two windows
        response = np.diff(found, axis=0)  # of that free energy, to each coefficient
        smooth = _smooth_part(seen) * weight**0.5
        miss, response = (
            np.einsum("wd,w->d", smooth, miss),
            np.einsum("wd,wa->da", smooth, response),
        )
        slope = (self._wanted - found).sum(axis=0) + SHRINKING * self.table.coefficients
        slope += np.einsum("w,wa->a", miss, response)
        covariance, cells = (self._scatter + scatter) / 2, len(seen) * chains.cells
        curvature = covariance + np.einsum("wa,wb->ab", response, response)
        step = -np.linalg.solve(curvature + np.diag(SHRINKING + damping * cells), slope)
        return step, float(np.einsum("a,ab,b", step, covariance, step)) / (cells * TRUST) + 1e-12


def _first_guess(windows: Windows, scale: Scale) -> FittedTable:
    """Gaussian cells that do not feel each other."""
    variance = windows.counts.var(axis=tuple(range(1, windows.counts.ndim))).mean()
    counts = scale.counts(np.arange(scale.top + 1)) - windows.counts.mean()
    own = counts**2 / (2 * variance) + counts * windows.reservoirs.mu_at(windows.number).mean()
    terms = np.linalg.lstsq(np.c_[scale.curves(), np.ones_like(own)], own, rcond=None)[0]
    return FittedTable(scale, np.r_[terms[:DEGREE], np.zeros(len(TERMS))])


def _smooth_part(number: Doubles) -> Doubles:
    """[gap, degree]: orthonormal patterns of free energy over the gaps between windows."""
    middles = number[1:] + number[:-1]
    x = 2 * (middles - middles.min()) / np.ptp(middles) - 1
    return np.linalg.qr(np.polynomial.legendre.legvander(x, SMOOTH) * np.diff(number)[:, None])[0]


def _moments(terms: Doubles) -> tuple[Doubles, Doubles]:
    """The mean in each window, and the sum of their covariances."""
    mean = terms.mean(axis=1)
    away = terms - mean[:, None]
    return mean, np.einsum("wfa,wfb->ab", away, away) / terms.shape[1]
