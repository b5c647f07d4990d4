"""The pair potential that a run's parameters name."""

import functools

import numpy as np

from mlmc_engine.parameters.fields import CUSTOM, HARD_CORES
from mlmc_engine.parameters.kinds import NumberField
from mlmc_engine.parameters.parameters import Parameters, field_of
from mlmc_engine.parameters.reduced import Reduced, own_shape
from mlmc_engine.potentials.integrals import attraction_ratio, ball_volume
from mlmc_engine.potentials.pair import BuiltIn, Custom, PairPotential
from mlmc_engine.potentials.units import UNITS

ATTRACTION = 3.0  # over repulsion, in the second virial coefficient, near the critical temperature
FAINT = 0.01  # of the same, at the lowest temperature allowed


def potential_of(parameters: Parameters) -> PairPotential:
    """In the units of those parameters."""
    if isinstance(state := parameters, Reduced):
        return Custom(state.shape, state.core, state.cutoff, state.length, state.energy)
    if parameters.potential == CUSTOM:
        shape = own_shape(parameters)
        return Custom(shape, shape.core, shape.cutoff)
    return BuiltIn(parameters.potential, parameters.cutoff)


def packing_fraction(parameters: Parameters) -> float | None:
    """The share of space that hard cores fill; None for the other potentials."""
    if parameters.potential not in HARD_CORES:
        return None
    return parameters.density * ball_volume(parameters.dimension) / 2**parameters.dimension


@functools.lru_cache(maxsize=256)
def sticky_temperature(fluid: Parameters) -> float | None:
    """Where to start looking for a liquid. None if there is hardly any attraction."""
    allowed = field_of("temperature", fluid)
    assert isinstance(allowed, NumberField)
    temperatures = np.geomspace(allowed.high, allowed.low, 400)
    thermal = temperatures * UNITS[fluid.units].boltzmann
    attraction = attraction_ratio(potential_of(fluid), fluid.dimension, thermal)
    if attraction[-1] < FAINT:
        return None
    sticky = attraction > ATTRACTION
    return float(temperatures[sticky.argmax()]) if sticky.any() else allowed.low
