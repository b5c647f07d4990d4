"""A custom potential's own lengths at one temperature. The limits and the engine go by them."""

import functools
from typing import NamedTuple

import numpy as np

from mlmc_engine.potentials.shape import Shape

LONGEST_RANGE = {1: 8.0, 2: 8.0, 3: 6.0}  # in the engine's unit of length; the work grows steeply
THINNEST = 0.008  # the lowest ordinary density in that unit
ROUNDED_DOWN = 0.9  # a limit that is rounded down to two digits keeps more than this share
# In k_B·T: no run could notice the first, and nothing packs closer than where φ reaches the second.
NEGLIGIBLE, FIRM = 1e-7, 40.0
FAINT_ATTRACTION = 0.5  # over repulsion. A gas condenses from about 2, and 1 is Boyle's temperature


class Scales(NamedTuple):
    diameter: float  # Barker and Henderson's, of the repulsion
    firm: float  # no two particles come closer
    range: float  # the cutoff, or where φ has died away
    sticky: bool  # whether the attraction is enough to look for a liquid
    dimension: int

    @property
    def size(self) -> float:
        """What plays the part of σ."""
        return max(self.diameter, self.range / LONGEST_RANGE[self.dimension])

    @property
    def thinnest(self) -> float:
        """The engine's unit of length may grow to suit a thin gas, unless that can condense."""
        return float(THINNEST / (self.size if self.sticky else self.range) ** self.dimension)

    def unit(self, density: float) -> float:
        """The engine's unit of length, in which an ordinary density is from THINNEST to 1."""
        if density < ROUNDED_DOWN * self.thinnest:
            return self.size
        spacing = float(density ** (-1 / self.dimension))
        return min(max(self.size, float(THINNEST ** (1 / self.dimension)) * spacing), spacing)


@functools.lru_cache(maxsize=1024)
def scales_of(shape: Shape, thermal: float, dimension: int) -> Scales:
    """`thermal` is k_B·T."""
    mayer = np.expm1(-shape.energy.clip(None, 1e3 * thermal) / thermal)
    felt = np.flatnonzero(np.abs(mayer) > NEGLIGIBLE)
    reach = shape.r[felt[-1]] + shape.width if len(felt) else shape.core + shape.width
    reach = min(float(reach), shape.cutoff) if len(felt) or shape.core else shape.cutoff
    weighted = mayer * shape.r ** (dimension - 1) * shape.widths
    repulsion = shape.core**dimension / dimension - weighted.clip(None, 0).sum()
    return Scales(
        diameter=shape.core - float(np.sum(mayer.clip(None, 0) * shape.widths)),
        firm=wall(shape, FIRM * thermal),
        range=reach,
        sticky=bool(weighted.clip(0).sum() > FAINT_ATTRACTION * repulsion),
        dimension=dimension,
    )


def wall(shape: Shape, height: float) -> float:
    """Inside this distance, φ is everywhere above `height`."""
    above = int(np.cumprod(shape.energy > height).sum())
    return max(shape.core, float(shape.edges[above]) - shape.width)
