"""The distribution of a periodic cell's density, were the cell part of a boundless fluid."""

from dataclasses import dataclass

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.thermodynamics.coexistence import Coexistence, common_tangent
from mlmc_engine.thermodynamics.free_energy import FreeEnergy

# In k_B·T. Below T_c the barrier grows with the cell's size (Lee and Kosterlitz). At T_c it stays
# near 3 in 2D and near 1 in 3D, so one this high separates two phases.
SEPARATING_BARRIER = 12.0
# In k_B·T. A cell twice as wide never has a density whose probability here has fallen by this much.
DEPTH = 3.0


@dataclass(frozen=True)
class DensityDistribution:
    density: float  # the mean
    whole: FreeEnergy
    free_energy: FreeEnergy  # `whole`, cut to one phase if the other is out of reach
    probabilities: Doubles  # of each density of `free_energy`
    mu: float
    coexistence: Coexistence | None  # at this temperature, whatever the mean density is
    bimodal: bool  # whether the mean density lies where both phases are in reach

    @property
    def barrier(self) -> float:
        return self.coexistence.barrier if self.coexistence else 0.0

    @property
    def separated(self) -> bool:
        """Whether gas and liquid are distinct phases at this temperature."""
        return self.barrier > SEPARATING_BARRIER

    @property
    def two_phase(self) -> bool:
        return self.separated and self.bimodal

    @property
    def outside_binodal(self) -> bool:
        return self.separated and not self.bimodal

    @property
    def variance(self) -> float:
        return float(np.cov(self.free_energy.density, aweights=self.probabilities, ddof=0))

    @property
    def nu(self) -> float:
        """The fluctuation ν of the whole cell."""
        return self.variance * self.free_energy.volume / self.density


def reweight(whole: FreeEnergy, density: float) -> DensityDistribution:
    """The grand canonical one with this mean density. Separated phases mix by the lever rule."""
    kept, phases, bimodal = whole, common_tangent(whole), False
    if phases:
        separated = phases.barrier > SEPARATING_BARRIER
        low, high = (phases.gas, phases.liquid) if separated else whole.span(phases.mu, DEPTH)
        bimodal = low < density < high
        if not bimodal:
            kept = whole.branch(phases.divide, density)
        elif separated:
            return lever_rule_mixture(whole, phases, density)
    mu = kept.mu_for(density)
    return DensityDistribution(density, whole, kept, kept.probabilities(mu), mu, phases, bimodal)


def lever_rule_mixture(
    whole: FreeEnergy, phases: Coexistence, density: float
) -> DensityDistribution:
    """For a mean density between those of the two phases."""
    liquid = (density - phases.gas) / (phases.liquid - phases.gas)
    sides = [whole.branch(phases.divide, end).probabilities(phases.mu) for end in phases[:2]]
    mixed = np.r_[(1 - liquid) * sides[0], liquid * sides[1]]
    return DensityDistribution(density, whole, whole, mixed, phases.mu, phases, bimodal=True)
