"""Where one replica's levels are flowing."""

import math

from mlmc_engine.measurement.records import Finding
from mlmc_engine.space.flow.ensemble import Ensemble

# If ν changes by less than this factor when the periodic cell doubles, it has reached its limit to
# about 1%. At the critical point it grows by 3.4 in 2D and 3.9 in 3D.
STILL = 1.3


def judged(so_far: Finding, seen: Ensemble, finer: Ensemble | None = None) -> Finding:
    """After one more periodic cell, which is twice as wide as the `finer` one."""
    finding, dome = so_far.copy(), seen.dome
    if dome and seen.plain:
        finding["state"] = "two-phase" if seen.torn else "one-phase"
        finding["densities"] = [dome.gas, dome.liquid]
        if finer and finer.dome:
            finding["drift"] = [dome.gas - finer.dome.gas, dome.liquid - finer.dome.liquid]
    elif seen.torn:
        finding["state"] = "undecided"
    elif finer and abs(math.log(seen.nu / finer.nu)) < math.log(STILL):
        finding["state"] = "one-phase"
    return finding
