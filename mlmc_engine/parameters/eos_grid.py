"""The states at which an equation of state is sampled, and the tasks that sample them.

A task cools one cell along one isochore. A pass has a task for each isochore, and the first pass is
short, to give a rough map soon.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters.effort import SECONDS_PER_WORK, crowding
from mlmc_engine.parameters.eos import EosParameters, highest_density, temperatures_of
from mlmc_engine.parameters.fields import CUSTOM, THERMAL, number_field
from mlmc_engine.parameters.parameters import Parameters
from mlmc_engine.parameters.potential import sticky_temperature
from mlmc_engine.parameters.reduced import own_shape, reduced
from mlmc_engine.potentials.scales import scales_of
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.thermodynamics.surface.spline import Spline, beyond_both_ends

ISOCHORES, DENSITY_PIECES = 22, 16
ISOTHERM_STEP, FEWEST_ISOTHERMS, MOST_ISOTHERMS = 0.11, 7, 24  # the step is in ln T
ISOTHERMS_A_PIECE = 1.4  # of the spline
# The work of each pass, over all its states. A unit is one pair energy, or about a nanosecond.
PASSES = {"quick": (3e9, 28e9), "standard": (3e9, *[60e9] * 3), "precise": (3e9, *[120e9] * 6)}
ATHERMAL_SHARE = 0.35  # of that work, for hard cores with their one isotherm
THIN_ISOCHORES = 5  # which cost so little that the first pass keeps them all
START_SECONDS = 0.02  # to settle a cell at one state

# These were tuned on Lennard-Jones and the square well.
CRITICAL_SHARE = {2: 0.72, 3: 1.05}  # roughly T_c, over the temperature at which a fluid is sticky
BINODAL_RANGE = {2: (0.86, 2.3), 3: (0.6, 2.0)}  # times that T_c: from freezing to far above it
CLEAR_OF_BINODAL = 1.7  # times that T_c. If all that is asked is hotter, the range keeps to it
USUAL_RANGE = 0.5, 2.5  # times the default temperature, for a fluid without a binodal
AROUND_ASKED, MARGINS = 1.3, (1.04, 1.15)  # of a range about what is asked; beyond its two ends
FILLED, DENSITY_MARGIN = 0.95, 1.04  # of a run's highest density; and beyond the densest asked
# Isochores crowd towards a binodal's thin gas if this is positive, or else towards packed cores.
THIN_BEND, DENSE_BEND = 0.4, -0.5


class TaskName(NamedTuple):
    number: int  # of the pass
    isochore: int

    def __str__(self) -> str:
        return f"isochore-{self.number * ISOCHORES + self.isochore}"

    @classmethod
    def read(cls, name: str) -> "TaskName":
        return cls(*divmod(int(name.split("-")[1]), ISOCHORES))


@dataclass(frozen=True)
class Grid:
    temperatures: tuple[float, ...]  # rising. Hard cores have the one temperature 1
    first_top: float  # the highest density, unless a pilot run finds that more is needed
    highest: float  # that the pilot may choose
    may_condense: bool
    bend: float
    passes: tuple[float, ...]  # the work at each state

    def densities(self, top: float) -> Doubles:
        return self._spaced(np.arange(1, ISOCHORES + 1) / ISOCHORES, top)

    def spline(self, top: float) -> Spline:
        low, high = np.log([self.temperatures[0], self.temperatures[-1]])
        pieces = math.ceil((len(self.temperatures) - 1) / ISOTHERMS_A_PIECE)
        knots = (low + (high - low) * beyond_both_ends(pieces)).tolist() if pieces else []
        return Spline(self._spaced(beyond_both_ends(DENSITY_PIECES), top).tolist(), knots)

    def _spaced(self, shares: Doubles, top: float) -> Doubles:
        return np.asarray(top * shares * (1 + self.bend * (shares - 1)))


@functools.lru_cache(maxsize=256)
def grid_for(asked: EosParameters) -> Grid:
    fluid, thermal = asked.fluid, asked.fluid.potential in THERMAL
    sticky = sticky_temperature(fluid) if thermal else None
    critical = sticky * CRITICAL_SHARE[fluid.dimension] if sticky and fluid.dimension > 1 else None
    if critical and min(asked.temperature, default=0) > CLEAR_OF_BINODAL * critical:
        critical = None
    temperatures = _temperatures(asked, critical) if thermal else (1.0,)
    middle = math.sqrt(temperatures[0] * temperatures[-1])
    usual = FILLED * number_field("density", fluid.dimension).high / _volume(fluid, middle)
    highest = highest_density(fluid, temperatures[-1])
    top = max(min(usual, FILLED * highest), DENSITY_MARGIN * max(asked.density, default=0))
    share = (1 if thermal else ATHERMAL_SHARE) / (ISOCHORES * len(temperatures))
    return Grid(
        temperatures,
        first_top=min(float(f"{top:.3g}"), highest),
        highest=highest,
        may_condense=bool(critical),
        bend=THIN_BEND if critical else 0 if sticky else DENSE_BEND,
        passes=tuple(share * work for work in PASSES[fluid.effort]),
    )


def task_names(asked: EosParameters) -> list[str]:
    passes = range(len(PASSES[asked.fluid.effort]))
    return [str(TaskName(number, isochore)) for number in passes for isochore in range(ISOCHORES)]


def is_skipped(asked: EosParameters, task: TaskName) -> bool:
    """Settling a cell is most of the first pass's cost, so it leaves out every other isochore."""
    is_costly = asked.fluid.dimension > 1 and asked.fluid.potential in THERMAL
    is_between = task.isochore >= THIN_ISOCHORES and (ISOCHORES - task.isochore) % 2 == 0
    return is_costly and is_between and not task.number


def task_seconds(asked: EosParameters, name: str) -> float:
    """Roughly what the task costs a core."""
    grid, state, task = grid_for(asked), reduced(asked.fluid), TaskName.read(name)
    if is_skipped(asked, task):
        return 0.0
    crowded = max(crowding(state) * grid.first_top / asked.fluid.density, 1)
    at_one_state = SECONDS_PER_WORK * grid.passes[task.number]
    return len(grid.temperatures) * (at_one_state + START_SECONDS * crowded**2)


def _temperatures(asked: EosParameters, critical: float | None) -> tuple[float, ...]:
    wanted, allowed = asked.temperature, temperatures_of(asked.fluid)
    if critical:
        low, high = critical * np.array(BINODAL_RANGE[asked.fluid.dimension])
    elif wanted:
        low, high = wanted[0] / AROUND_ASKED, wanted[-1] * AROUND_ASKED
    else:
        low, high = asked.fluid.temperature * np.array(USUAL_RANGE)
    if wanted:
        low, high = min(low, wanted[0] / MARGINS[0]), max(high, wanted[-1] * MARGINS[1])
    low, high = max(float(f"{low:.3g}"), allowed.low), min(float(f"{high:.3g}"), allowed.high)
    count = np.clip(
        1 + round(math.log(high / low) / ISOTHERM_STEP), FEWEST_ISOTHERMS, MOST_ISOTHERMS
    )
    return tuple(np.geomspace(low, high, count).tolist())


def _volume(fluid: Parameters, temperature: float) -> float:
    """The power of a particle's size that makes a density a pure number."""
    if fluid.potential != CUSTOM:
        return 1.0
    thermal = temperature * UNITS[fluid.units].boltzmann
    return float(scales_of(own_shape(fluid), thermal, fluid.dimension).size ** fluid.dimension)
