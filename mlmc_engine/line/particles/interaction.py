"""The pair potential as the kernels see it."""

import functools
import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import Reduced
from mlmc_engine.potentials.integrals import stepped_table
from mlmc_engine.potentials.pair import SHIFTED, Custom, energy_shift
from mlmc_engine.potentials.wells import narrow_wells

HARD, SQUARE_WELL, LENNARD_JONES, TABLE = range(4)
UNREACHABLE = 40.0  # in k_B·T: no run is long enough to see a state that costs e⁻⁴⁰
MAX_REACH = 3  # what that cost allows at T = 100 with the default cutoff; the usual ring's margin
ENTRIES_PER_SIGMA = 2048  # of a table; Lennard-Jones then changes by 0.01ε from one to the next
CEILING = 1e4  # in k_B·T, of its energies
DEVIATIONS = 7  # of a Poisson count, by which soft particles never crowd into one's range
BOND = 1.4  # in σ: gaps shorter than this hold most of a cold fluid's binding


class Interaction(NamedTuple):
    kind: int
    core: np.float32  # no gap is shorter
    cutoff: np.float32
    offset: np.float32  # taken off the Lennard-Jones energy inside the cutoff
    beta: np.float32
    reach: int  # how many neighbours on each side can be within the cutoff
    # A custom φ's table: energies at even steps from the core to the cutoff, then 0, then the place
    # and height of each jump. They share one array, since each further one slows every kernel call.
    table: Singles = np.zeros(1, np.float32)
    jumps: int = 0


def interaction(parameters: Parameters) -> Interaction:
    if isinstance(parameters, Reduced):
        return _tabulated(parameters)
    temperature, cutoff = parameters.temperature, parameters.cutoff or 0.0
    kind, core, reach = HARD, 1.0, 1
    if parameters.potential == "ideal-gas":
        core = 0.0
    elif parameters.potential == "square-well":
        kind = SQUARE_WELL
    elif parameters.potential in ("lennard-jones", *SHIFTED):
        kind, core = LENNARD_JONES, _distance_at(UNREACHABLE * temperature)
        # The cheapest way to fit n gaps inside the cutoff is to make them equal.
        while cutoff / (reach + 1) > _distance_at(UNREACHABLE * temperature / (reach + 1)):
            reach += 1
    single, offset = np.float32, energy_shift(parameters.potential, cutoff)
    return Interaction(
        kind, single(core), single(cutoff), single(offset), single(1 / temperature), reach
    )


@functools.lru_cache(maxsize=64)
def bond_ranges(parameters: Parameters) -> Singles:
    """[range, 2]: the first and last gap, less the core, at which proposals aim.

    An ordinary bond comes first, and then each narrow well.
    """
    model, potential = interaction(parameters), potential_of(parameters)
    wells = narrow_wells(potential, parameters.temperature) if isinstance(potential, Custom) else []
    ranges = [(model.core, min(float(model.cutoff), BOND)), *(well[:2] for well in wells)]
    return np.array(ranges, np.float32) - model.core


def table_edges(state: Reduced) -> Doubles:
    """The distances between which a custom potential's table has one energy each."""
    entries = math.ceil((state.cutoff - state.core) * ENTRIES_PER_SIGMA)
    return np.linspace(state.core, state.cutoff, 1 + entries)


@functools.lru_cache(maxsize=64)
def _tabulated(state: Reduced) -> Interaction:
    """Soft particles keep their order too: to pass another would only swap two labels."""
    core, cutoff, thermal = state.core, state.cutoff, state.temperature
    energies, places, heights = stepped_table(
        potential_of(state), thermal, table_edges(state), CEILING * thermal, state.steps
    )
    usual = cutoff * (1 if state.shape.depth else state.density)  # attraction packs them densely
    reach = math.ceil(usual + DEVIATIONS * (math.sqrt(usual) + 1))
    reach = max(1, min(reach, math.ceil(cutoff / core - 1e-6) - 1)) if core else reach
    single, table = np.float32, np.r_[energies, 0, np.c_[places, heights].ravel()]
    numbers = single(core), single(cutoff), single(0), single(1 / thermal)
    return Interaction(TABLE, *numbers, reach, table.astype(single), len(places))


def _distance_at(energy: float) -> float:
    """Where the Lennard-Jones wall is this high."""
    return float(((1 + np.sqrt(1 + energy)) / 2) ** (-1 / 6))
