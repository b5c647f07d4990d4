"""How far a dilute gas may go below the ordinary limits of the density and the temperature.

A `filling` is ρσ^D, and these temperatures are k_B·T over the depth of the well.
"""

import math

ORDINARY_FILLING, ORDINARY_TEMPERATURE = 0.01, 0.15  # the lowest of each
# By dimension. A `quick` run then still sees some tens of pairs meet. In 1D, a longer gap in single
# precision would be too coarse for a bond.
THINNEST = {1: 1e-4, 2: 1e-6, 3: 1e-6}
DENSEST_COLD = 0.05  # the highest filling that may be colder than ordinary
TOO_THIN = "the particles of a thinner gas meet too seldom to tell it from an ideal one"


def coldest(filling: float) -> float:
    """Pairs bind as ρ·e^(ε/k_B·T), which may be as high as in the coldest ordinary liquid."""
    if filling > DENSEST_COLD:
        return ORDINARY_TEMPERATURE
    return math.floor(1000 / (1 / ORDINARY_TEMPERATURE - math.log(filling))) / 1000


def too_cold(densest: str) -> str:
    """`densest` is DENSEST_COLD, as a density in the user's units."""
    return (
        "bonds in so deep a well would outlast the run (a gas may be colder the thinner it is, "
        f"from a density of {densest} down)"
    )
