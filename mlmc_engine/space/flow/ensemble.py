"""How a periodic cell's density would be distributed, were it part of a boundless fluid."""

from dataclasses import dataclass

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.space.flow.isotherm import Dome, Isotherm
from mlmc_engine.space.flow.reservoirs import WINDOWS

# A barrier of this many k_B·T makes two phases plain. At the critical point it stays near 3 in 2D,
# and near 1 in 3D, in a cell of any size.
PLAIN = 12.0
FIRM, LARGEST_SHIFT = 6.0, 0.12  # above such a barrier, peaks move by less than this of their gap
DEPTH = 3.0  # in k_B·T. A cell twice as wide has nothing beyond where this one falls so far
TEMPERING = 0.3  # a power that widens the peaks, towards which windows crowd
EVEN = 0.8  # the weight of even spacing, beside that of the peaks


@dataclass(frozen=True)
class Ensemble:
    density: float  # the mean
    whole: Isotherm
    isotherm: Isotherm  # cut to one phase, once the other is out of reach
    chances: Doubles  # of each of the isotherm's densities
    mu: float
    dome: Dome | None
    torn: bool  # whether both sides of the dome are still in reach

    @property
    def plain(self) -> bool:
        return self.dome is not None and self.dome.barrier > PLAIN

    @property
    def split(self) -> bool:
        """Into two plain phases."""
        return self.plain and self.torn

    @property
    def variance(self) -> float:
        return float(np.cov(self.isotherm.density, aweights=self.chances, ddof=0))

    @property
    def nu(self) -> float:
        """Of the whole cell."""
        return self.variance * self.isotherm.volume / self.density

    def follows(self, finer: "Ensemble") -> bool:
        """Whether a cell twice as wide as that one could be like this. A bad table's is not."""
        if not (finer.dome and finer.torn):
            return not self.plain
        if finer.dome.barrier < FIRM:
            return True
        shifts = np.subtract(self.dome[:2], finer.dome[:2]) if self.dome else np.inf
        return bool(np.abs(shifts).max() < LARGEST_SHIFT * (finer.dome.liquid - finer.dome.gas))

    def weights(self, number: Doubles) -> Doubles:
        """Of windows with these totals, each of which stands for the densities around its own."""
        order, totals = np.argsort(number), self.isotherm.density * self.isotherm.volume
        shares = (np.interp(totals, number[order], order == j) for j in range(len(number)))
        return np.array([np.sum(self.chances * share) for share in shares])

    def windows(self, both_phases: bool = False) -> Doubles:
        """The densities at which a wider cell needs windows. They crowd towards the peaks."""
        isotherm, mus = self.isotherm, [self.mu]
        if self.dome and (self.torn or both_phases):
            isotherm, mus = self.whole, [self.mu, self.dome.mu]
        ends = [end for mu in mus for end in isotherm.span(mu, DEPTH)]
        inside = (isotherm.density >= min(ends)) & (isotherm.density <= max(ends))
        peaks = np.max([isotherm.chances(mu) / isotherm.chances(mu).max() for mu in mus], axis=0)
        peaks = peaks[inside] ** TEMPERING
        below = np.cumsum(peaks / peaks.sum() + EVEN / len(peaks))
        return np.interp(np.linspace(below[0], below[-1], WINDOWS), below, isotherm.density[inside])


def ensemble(whole: Isotherm, density: float) -> Ensemble:
    """Grand canonical, with this mean density. Two plain phases mix by the lever rule."""
    isotherm, dome, torn = whole, whole.dome(), False
    if dome:
        plain = dome.barrier > PLAIN
        low, high = (dome.gas, dome.liquid) if plain else isotherm.span(dome.mu, DEPTH)
        torn = low < density < high
        if not torn:
            isotherm = isotherm.side_of(dome, density)
        elif plain:
            liquid = (density - low) / (high - low)
            sides = [isotherm.side_of(dome, end).chances(dome.mu) for end in (low, high)]
            chances = np.r_[(1 - liquid) * sides[0], liquid * sides[1]]
            return Ensemble(density, whole, isotherm, chances, dome.mu, dome, torn)
    mu = isotherm.mu_for(density)
    return Ensemble(density, whole, isotherm, isotherm.chances(mu), mu, dome, torn)
