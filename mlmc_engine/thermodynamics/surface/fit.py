"""Least squares with a penalty on a spline's differences (Eilers and Marx 1996).

The penalty is a prior. Its strength is what makes the data likeliest, and the posterior's width
covers what smoothing hides as well as the noise (Wahba 1983).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.linalg on first use

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.thermodynamics.surface.blas import one_thread
from mlmc_engine.thermodynamics.surface.spline import Derivative, Spline

ORDER = 4  # of the differences: a cubic costs nothing
WIDEST = 1e3  # the prior's width for a coefficient, in its unit. It only keeps the fit solvable
STRIDE, WEAKEST, STRONGEST = 0.5, -6.0, 10.0  # of the search for the smoothing

Smoothing = tuple[float, float]


class Observations(NamedTuple):
    kind: Derivative
    density: Doubles
    temperature: Doubles
    value: Doubles
    error: Doubles


class Fit:
    """`smoothing` is log₁₀ of the penalty's strength along ρ and T. The data may `choose` it."""

    @one_thread()
    def __init__(
        self,
        spline: Spline,
        data: Sequence[Observations],
        smoothing: Smoothing,
        choose: bool = False,
    ) -> None:
        self.spline, self.data = spline, data
        errors = np.concatenate([each.error for each in data])
        self._design = np.vstack([spline.rows(*each[:3]) for each in data]) / errors[:, None]
        self._errors, self._values = errors, np.concatenate([each.value for each in data]) / errors
        self._normal = self._design.T @ self._design
        # a is ρ times the spline, so a coefficient's unit is the inverse of a density.
        self._unit = max(each.density.max(initial=0) for each in data) ** 2
        self._bends = [_squared_differences(size) for size in spline.shape]
        self._strengths = [scipy.linalg.eigvalsh(each).clip(0) for each in self._bends]
        self.smoothing = self._likeliest(smoothing) if choose else smoothing
        self._root = scipy.linalg.cholesky(self._normal + self._penalty(self.smoothing), lower=True)
        self.coefficients = self.response(np.concatenate([each.value for each in data]))
        self._spread = scipy.linalg.solve_triangular(
            self._root, np.eye(len(self._root)), lower=True
        )

    def response(self, values: Doubles) -> Doubles:
        """The coefficients that these values would give, in place of all the observed ones."""
        right = self._design.T @ (values / self._errors)
        return np.asarray(scipy.linalg.cho_solve((self._root, True), right))

    @one_thread()
    def noise(self, rows: Doubles) -> Doubles:
        """The standard error of each row's product with the coefficients."""
        return np.asarray(np.linalg.norm(rows @ self._spread.T, axis=-1))

    def residuals(self) -> list[Doubles]:
        """For each kind of data, in units of the scatter that is left once the fit has followed."""
        leverage = self.noise(self._design) ** 2
        misses = self._values - self._design @ self.coefficients
        ends = np.cumsum([len(each.value) for each in self.data])
        return np.split(misses / np.sqrt((1 - leverage).clip(0.05)), ends[:-1])

    def _penalty(self, smoothing: Smoothing) -> Doubles:
        (across, along), (rows, columns) = self._bends, map(np.eye, self.spline.shape)
        bends = 10 ** smoothing[0] * np.kron(across, columns)
        bends += 10 ** smoothing[1] * np.kron(rows, along)
        return np.asarray(self._unit * (bends + np.eye(len(bends)) / WIDEST**2))

    def _likeliest(self, best: Smoothing) -> Smoothing:
        """A pattern search on a fixed grid, so that rounding cannot change where it ends."""
        tried = {best: self._surprise(best)}
        while True:
            for a, b in (STRIDE, 0), (-STRIDE, 0), (0, STRIDE), (0, -STRIDE):
                near = best[0] + a, best[1] + b * (self.spline.shape[1] > 1)
                if near not in tried and all(WEAKEST <= each <= STRONGEST for each in near):
                    tried[near] = self._surprise(near)
            if best == (best := min(tried, key=tried.__getitem__)):
                return best

    def _surprise(self, smoothing: Smoothing) -> float:
        """−2·ln of the data's likelihood, less a constant."""
        penalty = self._penalty(smoothing)
        try:
            root = scipy.linalg.cholesky(self._normal + penalty, lower=True)
        except scipy.linalg.LinAlgError:  # the strengths span more than a double can hold
            return np.inf
        found = scipy.linalg.cho_solve((root, True), self._design.T @ self._values)
        misfit = np.sum((self._values - self._design @ found) ** 2) + found @ penalty @ found
        prior = np.add.outer(
            *(10**s * each for s, each in zip(smoothing, self._strengths, strict=True))
        )
        return float(misfit + 2 * np.log(np.diag(root)).sum() - np.log(prior + WIDEST**-2).sum())


def _squared_differences(size: int) -> Doubles:
    differences = np.diff(np.eye(size), ORDER, axis=0)
    return np.asarray(differences.T @ differences)
