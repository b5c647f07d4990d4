"""The task with which a server gives a run in 2D or 3D a whole rough curve, before all others."""

from mlmc_engine.parameters.effort import crowding
from mlmc_engine.parameters.parameters import Parameters
from mlmc_engine.parameters.reduced import reduced

ROUGH = "rough-0"
SECONDS = {2: 0.2, 3: 0.5}  # of one core, with the default cell, cutoff and levels
USUAL_LEVELS, USUAL_CELL = 8, 2.5
LONGEST = 3.0  # seconds. A longer one would hold up everybody's first curve


def rough_seconds(parameters: Parameters) -> float:
    """A wide cell or a long cutoff needs more particles."""
    state = reduced(parameters)
    larger = max(crowding(state), 1) ** 2 * max(state.cell / USUAL_CELL, 1) ** (state.dimension - 1)
    return SECONDS[state.dimension] * (larger + max(state.levels / USUAL_LEVELS - 1, 0) / 2)


def has_rough_task(parameters: Parameters) -> bool:
    """In 1D, a whole replica is about as quick."""
    return parameters.dimension > 1 and rough_seconds(parameters) <= LONGEST
