"""Whether a state is near coexistence, and if so, the particles' cell and its windows."""

import math
from typing import NamedTuple

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.space.flow.ensemble import PLAIN, ensemble
from mlmc_engine.space.flow.isotherm import Isotherm
from mlmc_engine.space.particles.interaction import shortest_side

LARGE_NU = 2.5  # in the small cell. Below it, Gaussian tables hold
# The small cell's βμ at coexistence may be off by this much: more in the cold, where its barrier is
# high and it lags.
NEAR_MU, NEAR_MU_PER_BARRIER, FURTHEST_MU = 0.08, 0.02, 0.6
# In σ. The first table's cells are from this wide to twice that, whatever the first level's are.
SHORTEST_CELL = {2: 3.5, 3: 2.2}
LENGTH, PLAIN_LENGTH, FEWEST_CELLS = {2: 30.0, 3: 12.5}, {2: 24.0, 3: 10.0}, 4
DEEP = {2: 6.0, 3: 4.0}  # in k_B·T: with this barrier in the small cell, T_c is over 4% away


class FlowPlan(NamedTuple):
    level: int  # of the first table. Where the first cell is large, it is 0 or less
    across: int  # cells of that level on a side of the particle cell
    densities: Doubles  # of the windows
    outline: Isotherm
    densest: float  # the fluid's own density, or its liquid's
    deep: bool


def plan_flow(parameters: Parameters, outline: Isotherm) -> FlowPlan | None:
    """None for an ordinary state."""
    density, dimension, dome = parameters.density, parameters.dimension, outline.dome()
    if density >= outline.density[-1]:
        return None
    seen, mu = ensemble(outline, density), outline.mu_for(density)
    barrier = dome.barrier if dome else 0.0
    near = min(NEAR_MU + NEAR_MU_PER_BARRIER * barrier, FURTHEST_MU)
    if seen.nu < LARGE_NU and not (dome and abs(mu - dome.mu) < near):
        return None
    level = 1 + math.ceil(math.log2(SHORTEST_CELL[dimension] / parameters.cell) - 1e-9)
    length = (PLAIN_LENGTH if barrier > 2 * PLAIN else LENGTH)[dimension]
    side = math.ldexp(parameters.cell, level - 1)
    return FlowPlan(
        level=level,
        across=max(FEWEST_CELLS, round(length / side), math.ceil(shortest_side(parameters) / side)),
        densities=seen.windows(both_phases=True),
        outline=outline,
        densest=dome.liquid if dome and dome.gas < density < dome.liquid else density,
        deep=barrier > DEEP[dimension],
    )
