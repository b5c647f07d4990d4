"""The free energy of a periodic cell against its density, and what it says about the phases."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import integrate, interpolate, optimize, special

from mlmc_engine.kernels.arrays import Doubles

POINTS = 1500  # of a lattice's curve; the narrowest peak then spans several
SHALLOWEST = 0.5  # in k_B·T: a lower barrier is noise, or fades in a wider cell


class Dome(NamedTuple):
    """Two peaks of equal weight in the distribution of the cell's density."""

    gas: float
    liquid: float
    barrier: float  # between them, in k_B·T
    divide: float  # the density at its top
    mu: float


@dataclass(frozen=True)
class Isotherm:
    density: Doubles  # evenly spaced
    cost: Doubles  # the free energy, in k_B·T, with βμ counted from any origin
    volume: float

    def mu_at(self, density: Doubles) -> Doubles:
        slope = np.gradient(self.cost, self.density) / self.volume
        return np.interp(density, self.density, slope)

    def chances(self, mu: float) -> Doubles:
        """Of each density, in the grand canonical ensemble."""
        return special.softmax(mu * self.volume * (self.density - self.density[0]) - self.cost)

    def mu_for(self, density: float) -> float:
        """At which the mean density is this one. Between two phases, it mixes them."""
        slopes, spare = self.mu_at(self.density), 50 / (self.volume * np.diff(self.density)[0])
        low, high = slopes.min() - spare, slopes.max() + spare
        wanted = np.clip(density, *np.quantile(self.density, [1e-9, 1 - 1e-9]))

        def surplus(mu: float) -> float:
            return float(np.sum(self.chances(mu) * (self.density - wanted)))

        return float(optimize.brentq(surplus, low, high, xtol=1e-14 * (high - low)))

    def variance(self, mu: float) -> float:
        """Of the cell's density."""
        return float(np.cov(self.density, aweights=self.chances(mu), ddof=0))

    def span(self, mu: float, depth: float) -> tuple[float, float]:
        """The lowest and highest density within `depth` k_B·T of the likeliest."""
        chances = self.chances(mu)
        held = np.flatnonzero(chances >= chances.max() * np.exp(-depth))
        ends = np.clip(held[[0, -1]] + [-1, 1], 0, len(chances) - 1)
        return float(self.density[ends[0]]), float(self.density[ends[1]])

    def dome(self) -> Dome | None:
        """None if the free energy is convex, or nearly so."""
        slopes = optimize.isotonic_regression(np.diff(self.cost)).x
        above_tangent = self.cost - self.cost[0] - np.r_[0, slopes.cumsum()]
        if (barrier := above_tangent.max()) < SHALLOWEST:
            return None
        top = int(above_tangent.argmax())
        mu = slopes[top] / (self.volume * np.diff(self.density)[0])
        for _ in range(4):  # from peaks of equal height to peaks of equal weight
            sides = np.split(mu * self.volume * (self.density - self.density[0]) - self.cost, [top])
            gas, liquid = (
                float(np.sum(special.softmax(side) * density))
                for side, density in zip(sides, np.split(self.density, [top]), strict=True)
            )
            mu += (special.logsumexp(sides[0]) - special.logsumexp(sides[1])) / (
                self.volume * (liquid - gas)
            )
        return Dome(gas, liquid, float(barrier), float(self.density[top]), float(mu))

    def side_of(self, dome: Dome, density: float) -> "Isotherm":
        """The one phase that this density is nearer to."""
        kept = (self.density < dome.divide) == (density < dome.divide)
        return Isotherm(self.density[kept], self.cost[kept], self.volume)


def of_particles(number: Doubles, activity: Doubles, volume: float, width: float) -> Isotherm:
    """At every whole number. `activity` is the ln of the mean one that a window's insertions met.

    Less ln ρ, that is the excess βμ, even for a few particles. It belongs to a total that is lower
    by var(N)/width², because a reservoir's activity falls as the total rises.
    """
    low, high = _reach(number)
    whole = np.arange(max(0, np.floor(low)), np.ceil(high), dtype=float)
    excess = _between(
        number - number / (number + width**2), activity - np.log(number / volume), whole
    )
    steps = excess + np.log((whole + 1) / volume)
    return Isotherm(whole / volume, np.r_[0, steps[:-1].cumsum()], volume)


def of_lattice(number: Doubles, mu: Doubles, volume: float) -> Isotherm:
    """From βμ in each window."""
    low, high = _reach(number)
    fine = np.linspace(max(0, low), high, POINTS)
    cost = integrate.cumulative_trapezoid(_between(number, mu, fine), fine, initial=0)
    return Isotherm(fine / volume, cost, volume)


def _reach(number: Doubles) -> tuple[float, float]:
    """A curve goes a little beyond its windows."""
    spare = np.ptp(number) / len(number)
    return number.min() - spare, number.max() + spare


def _between(number: Doubles, values: Doubles, at: Doubles) -> Doubles:
    """Akima's curve does not ring where a droplet becomes a slab. Its ends go on straight."""
    number, first = np.unique(number, return_index=True)
    inside = interpolate.Akima1DInterpolator(number, values[first], method="makima")(at)
    return np.where(
        np.isnan(inside), interpolate.make_interp_spline(number, values[first], k=1)(at), inside
    )
