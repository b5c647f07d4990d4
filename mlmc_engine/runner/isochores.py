"""The tasks of an equation of state, and the pilot run that finds how dense it must go."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

import numpy as np

from mlmc_engine.analysis.eos.freezing import is_solid
from mlmc_engine.kernels.monitor import Monitor, once_per_state
from mlmc_engine.measurement.records import Isochore, Node
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.eos import EosParameters, state_of
from mlmc_engine.parameters.eos_grid import DENSITY_MARGIN, TaskName, grid_for, is_skipped
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.potentials.units import UNITS

Cool = Callable[[Sequence[Parameters], int, float, np.random.Generator, Monitor], Iterator[Node]]

PILOT_SEED = 0
GROWTH = 1.1  # of the highest density, at each step of the pilot run
SPARE_PRESSURE = 1.2  # the factor by which it goes beyond the highest that is asked
LIQUID_Z = 1.0  # a cold fluid with this βP/ρ is denser than its liquid at coexistence


def sample_isochore(asked: EosParameters, name: str, cool: Cool, monitor: Monitor) -> Isochore:
    grid, task = grid_for(asked), TaskName.read(name)
    top = _highest_density((asked, cool), monitor)
    monitor.announce("Sampling isochores" if task.number else "Sampling a rough map")
    density = float(grid.densities(top)[task.isochore])
    states = (state_of(asked.fluid, density, t) for t in reversed(grid.temperatures))
    allowed = [reduced(state) for state in takewhile(bool, states) if state]
    found = Isochore(progress=1.0, top=top, nodes=[])
    if not allowed or is_skipped(asked, task):
        return found
    rng = np.random.default_rng([asked.fluid.seed, *task, 2])
    with suppress(OverflowError):  # if the particles jam or collapse, colder states are left out
        for node in cool(allowed, task.number, grid.passes[task.number], rng, monitor):
            found["nodes"].append(node)
            if is_solid(node, asked.fluid.dimension):
                break
    return found


@once_per_state
def _highest_density(key: tuple[EosParameters, Cool], monitor: Monitor) -> float:
    """The range must hold the liquid, and the highest pressure that is asked."""
    (asked, cool), grid = key, grid_for(key[0])
    fluid, top, units = asked.fluid, grid.first_top, UNITS[asked.fluid.units]
    if not (asked.pressure or grid.may_condense):
        return top
    monitor.announce("Pilot run")
    coldest = min(asked.temperature, default=grid.temperatures[0])
    pressure = max(asked.pressure, default=0) / units.pressure_factor(fluid.dimension)
    rng = np.random.default_rng(PILOT_SEED)
    while top < grid.highest and (state := state_of(fluid, top / DENSITY_MARGIN, coldest)):
        try:
            (node,) = cool([reduced(state)], 0, grid.passes[0], rng, monitor)
        except OverflowError:
            break
        z = 1 + node["z"][0] + asked.tail_energy * state.density / (units.boltzmann * coldest)
        needed = SPARE_PRESSURE * pressure / (units.boltzmann * coldest * state.density)
        if is_solid(node, fluid.dimension) or z > max(needed, LIQUID_Z * grid.may_condense):
            break
        top = min(float(f"{top * GROWTH:.3g}"), grid.highest)
    return top
