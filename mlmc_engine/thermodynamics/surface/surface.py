"""A fitted free energy, read at any state, with errors and with Maxwell's construction."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.optimize on first use
from numpy.typing import ArrayLike

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.thermodynamics.surface.fit import Fit
from mlmc_engine.thermodynamics.surface.spline import Derivative, mean_field_share

# Shares of the highest density, at which the common tangent is first looked for.
HULL_POINTS = np.r_[np.geomspace(1e-14, 4e-3, 30), np.linspace(8e-3, 1, 125)]
NEWTON_STEPS, CONVERGED = 30, 1e-9
LONGEST_STEP = np.array([1.0, 0.03])  # of Newton's method, in ln ρ of the gas and of the liquid


class TieLine(NamedTuple):
    gas: float
    liquid: float
    solved: bool  # if not, these are only the ends of the common tangent on a coarse grid


class Surface:
    """`biases` are changes of the coefficients, each by as much as one approximation may be off.

    `tail` is the long-range correction to a, times T/ρ.
    """

    def __init__(self, fit: Fit, biases: Sequence[Doubles] = (), tail: float = 0.0) -> None:
        self.fit, self.biases, self.tail = fit, biases, tail
        self._coefficients = fit.coefficients.reshape(fit.spline.shape)

    def values(self, kind: Derivative, density: ArrayLike, temperature: float) -> Doubles:
        """Along an isotherm."""
        spline, density = self.fit.spline, np.atleast_1d(np.asarray(density, float))
        isotherm = self._coefficients @ spline.along_temperature(kind, np.array([temperature]))[0]
        tail = mean_field_share(kind) * self.tail * density / temperature
        return np.asarray(spline.along_density(kind, density) @ isotherm + tail)

    def rows(self, kind: Derivative, density: ArrayLike, temperature: float) -> Doubles:
        """How `values` depends on each coefficient. Sums of rows give other things' errors."""
        density = np.atleast_1d(np.asarray(density, float))
        return self.fit.spline.rows(kind, density, np.full_like(density, temperature))

    def errors(self, rows: Doubles) -> Doubles:
        biases = sum((rows @ bias) ** 2 for bias in self.biases)
        return np.asarray(np.sqrt(self.fit.noise(rows) ** 2 + biases))

    def beta_p(self, density: ArrayLike, temperature: float) -> Doubles:
        return np.asarray(np.multiply(density, 1 + self.values("z", density, temperature)))

    def tie_line(self, temperature: float, densest: float) -> TieLine | None:
        """None if the free energy is convex up to that density."""
        density = densest * HULL_POINTS
        per_volume = density * (np.log(density) + self.values("free_energy", density, temperature))
        slopes = np.diff(per_volume) / np.diff(density)
        blocks = scipy.optimize.isotonic_regression(slopes, weights=np.diff(density)).blocks
        if not len(pooled := np.flatnonzero(np.diff(blocks) > 1)):
            return None
        rough = ends = density[blocks[[pooled[0], pooled[-1] + 1]]]
        for _ in range(NEWTON_STEPS):
            slope = 1 + self.values("slope", ends, temperature)
            if slope.min() <= 0 or not ends[0] < ends[1] < densest:
                break
            rise = np.diff(self.beta_p(ends, temperature))[0]
            gain = np.diff(np.log(ends) + self.values("mu", ends, temperature))[0]
            step = (gain * ends[::-1] - rise) / (slope * np.diff(ends))
            if np.abs(step).max() < CONVERGED:
                return TieLine(float(ends[0]), float(ends[1]), True)
            ends = ends * np.exp(step.clip(-LONGEST_STEP, LONGEST_STEP))
        return TieLine(float(rough[0]), float(rough[1]), False)
