"""Surfaces at `standard` effort. Each takes minutes, so the sections share them."""

import functools
from dataclasses import replace

from mlmc_engine import EquationOfState, Parameters, equation_of_state
from validation.space.states import GAS, GAS_2D, LIQUID, LIQUID_2D

EFFORT = "standard"
ORDINARY = {2: (LIQUID_2D, GAS_2D), 3: (LIQUID, GAS)}  # of shifted Lennard-Jones, by dimension


class _Sampled(Exception):
    """Leaves out the multilevel scan, which has validation of its own."""


@functools.cache
def surface_of(
    fluid: Parameters,
    density: tuple[float, ...] = (),
    temperature: tuple[float, ...] = (),
    tail: bool = False,
) -> EquationOfState:
    def stop_before_the_scan(so_far: EquationOfState) -> None:
        if so_far.progress == 1:
            raise _Sampled(so_far)

    try:
        fluid = replace(fluid, effort=EFFORT)
        return equation_of_state(fluid, density, temperature, tail, stop_before_the_scan)
    except _Sampled as sampled:
        found: EquationOfState = sampled.args[0]
        return found


def shifted_surface(dimension: int) -> EquationOfState:
    states = ORDINARY[dimension]
    densities, temperatures = zip(*((s.density, s.temperature) for s in states), strict=True)
    return surface_of(states[0], densities, temperatures)
