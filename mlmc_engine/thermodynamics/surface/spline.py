"""The excess free energy as ρ times a spline in ρ and ln T, and its derivatives.

Every quantity here is linear in the spline's coefficients, so it is given as a row of weights.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import scipy  # loads scipy.interpolate on first use

from mlmc_engine.kernels.arrays import Doubles

DEGREE = 5  # ν∞ and C_v are second derivatives, and should be smooth too

# All are excesses over the ideal gas: a, Z − 1, βμ, 1/ν∞ − 1, βu, C_v/N·k_B, and then B₂.
Derivative = Literal["free_energy", "z", "mu", "slope", "energy", "heat_capacity", "second_virial"]

# With a = ρ·g: the factors of ρ·g, ρ²·g′ and ρ³·g″, and those of the derivatives by ln T.
_FACTORS: Mapping[Derivative, tuple[Sequence[int], Sequence[int]]] = {
    "free_energy": ([1], [1]),
    "z": ([1, 1], [1]),
    "mu": ([2, 1], [1]),
    "slope": ([2, 4, 1], [1]),
    "energy": ([1], [0, -1]),
    "heat_capacity": ([1], [0, -1, -1]),
}


class Spline:
    """The knots run DEGREE beyond each end of the range. Hard cores have none in ln T."""

    def __init__(self, density_knots: Sequence[float], log_temperature_knots: Sequence[float]):
        self.knots = list(density_knots), list(log_temperature_knots)
        self._density = _basis(density_knots)
        self._temperature = _basis(log_temperature_knots) if log_temperature_knots else None
        self.shape = len(self._density.c), len(self._temperature.c) if self._temperature else 1
        # The quantities of one state share their terms. Arrays have no hash, so go as bytes.
        self._density_term = functools.lru_cache(maxsize=16)(self._new_density_term)
        self._temperature_term = functools.lru_cache(maxsize=16)(self._new_temperature_term)

    def rows(self, kind: Derivative, density: Doubles, temperature: Doubles) -> Doubles:
        """[state, coefficient]."""
        both = self.along_density(kind, density), self.along_temperature(kind, temperature)
        return np.einsum("sa,sb->sab", *both).reshape(len(density), -1)

    def along_density(self, kind: Derivative, density: Doubles) -> Doubles:
        if kind == "second_virial":
            return np.asarray(self._density(np.zeros_like(density)))
        key, factors = np.asarray(density, float).tobytes(), enumerate(_FACTORS[kind][0])
        return np.asarray(sum(k * self._density_term(key, order) for order, k in factors))

    def along_temperature(self, kind: Derivative, temperature: Doubles) -> Doubles:
        factors = _FACTORS.get(kind, _FACTORS["z"])[1]
        if self._temperature is None:
            return np.full((len(temperature), 1), float(factors[0]))
        key = np.asarray(temperature, float).tobytes()
        return np.asarray(
            sum(k * self._temperature_term(key, order) for order, k in enumerate(factors) if k)
        )

    def _new_density_term(self, densities: bytes, order: int) -> Doubles:
        """ρ·g, ρ²·g′ or ρ³·g″."""
        density = np.frombuffer(densities)
        return np.asarray(density[:, None] ** (order + 1) * self._density(density, order))

    def _new_temperature_term(self, temperatures: bytes, order: int) -> Doubles:
        """That derivative by ln T."""
        assert self._temperature
        return np.asarray(self._temperature(np.log(np.frombuffer(temperatures)), order))


def mean_field_share(kind: Derivative) -> float:
    """A term of a that is proportional to ρ/T adds this many times itself to the quantity."""
    by_density, by_temperature = _FACTORS[kind]
    return by_density[0] * sum(k * (-1) ** n for n, k in enumerate(by_temperature))


def beyond_both_ends(pieces: int) -> Doubles:
    """Even knots for a range from 0 to 1."""
    return np.arange(-DEGREE, pieces + DEGREE + 1) / pieces


def _basis(knots: Sequence[float]) -> "scipy.interpolate.BSpline":
    return scipy.interpolate.BSpline(np.array(knots), np.eye(len(knots) - DEGREE - 1), DEGREE)
