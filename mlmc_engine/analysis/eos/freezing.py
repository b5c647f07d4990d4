"""Where an equation of state's small cells were frozen, by Hansen and Verlet's rule."""

import numpy as np
import scipy  # loads scipy.optimize on first use

from mlmc_engine.analysis.space_diagnosis import BRAGG
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.measurement.records import Node

FREEZING_PEAK = {2: 4.9, 3: 2.95}  # of S(k), where simple fluids freeze
SUPERCOOLED = 1.15  # times that peak. Up to it, a cell without a crystal still samples the fluid


def is_solid(node: Node, dimension: int) -> bool:
    """Whether it holds a crystal or a glass."""
    order = node.get("order")
    return bool(
        order
        and (order["bragg"] > BRAGG or order["main_peak"] > SUPERCOOLED * FREEZING_PEAK[dimension])
    )


def densest_fluid(density: Doubles, peaks: Doubles, dimension: int) -> Doubles:
    """On each isotherm. `peaks` is [isotherm, isochore], and NaN where no fluid was measured.

    A crystal inside coexistence is no limit, if a denser cell is fluid.
    """
    limits = np.zeros(len(peaks))
    for isotherm, row in enumerate(peaks):
        if (fluid := np.isfinite(row)).any():
            rising = scipy.optimize.isotonic_regression(row[fluid]).x
            limit = FREEZING_PEAK.get(dimension, np.inf)
            limits[isotherm] = np.interp(limit, rising, density[fluid])
    return limits
