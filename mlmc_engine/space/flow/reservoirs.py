"""A window is a periodic cell that is open to a reservoir, whose βμ falls as the cell fills.

That holds the cell near any chosen number of particles, even one that a real reservoir would find
unstable. Where the number settles, the reservoir's βμ is the fluid's own.
"""

from typing import NamedTuple

from mlmc_engine.kernels.arrays import Doubles

WINDOWS = 16  # of each level: two vectors of lattices


class Reservoirs(NamedTuple):
    """One for each window. A total of N has the weight exp(μ·N − (N − centre)²/2·width²)."""

    centre: Doubles
    mu: Doubles
    width: float

    def mu_at(self, number: Doubles) -> Doubles:
        return self.mu - (number - self.centre) / self.width**2


class Windows(NamedTuple):
    """What a level saw at each density, in the cells of the table that is fitted to it."""

    reservoirs: Reservoirs
    number: Doubles  # the mean total in each, over every move
    counts: Doubles  # [window, frame, cell...]
    unit: float  # the counts are this far apart
