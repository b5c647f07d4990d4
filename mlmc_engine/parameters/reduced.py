"""A run in the engine's own units, in which a particle is about 1 across."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.kinds import NumberField
from mlmc_engine.parameters.parameters import Parameters, field_of
from mlmc_engine.potentials.scales import Scales, scales_of, wall
from mlmc_engine.potentials.shape import Shape, shape_of

# A pair that costs this many k_B·T, and this many times what one at the mean spacing does, is
# never seen. The kernels put a hard wall there.
UNSEEN, UNSEEN_PER_SQUEEZE = 60.0, 10.0


@dataclass(frozen=True, kw_only=True)
class Reduced(Parameters):
    """A custom potential's run. Its `core` is that wall, and its `cutoff` is where φ dies away."""

    core: float
    cutoff: float
    shape: Shape  # in the user's units
    length: float  # the engine's units, in the user's
    energy: float
    sticky: bool
    dilute: bool

    def __post_init__(self) -> None:
        """Its values were checked in the user's units."""

    @property
    def steps(self) -> list[float]:
        """Where φ jumps, with the core and the cutoff unless they are only the engine's."""
        shape = self.shape
        inner = [r / self.length for r in shape.steps if self.core < r / self.length < self.cutoff]
        hard = self.core and self.core * self.length < shape.core + shape.width / 2
        return [self.core] * bool(hard) + inner + [self.cutoff]


def reduced(parameters: Parameters) -> Parameters:
    """The built-in potentials are in those units already."""
    if parameters.potential != CUSTOM or isinstance(parameters, Reduced):
        return parameters
    shape, thermal, dimension = (
        own_shape(parameters),
        parameters.thermal_energy,
        parameters.dimension,
    )
    scales = own_scales(parameters)
    length, energy = scales.unit(parameters.density), max(shape.depth, thermal)
    squeeze = shape.energy[shape.r >= parameters.density ** (-1 / dimension)].max(initial=0)
    closest = wall(shape, UNSEEN * thermal + UNSEEN_PER_SQUEEZE * min(squeeze, UNSEEN * thermal))
    values: dict[str, Any] = {
        **vars(parameters),
        "density": parameters.density * length**dimension,
        "temperature": thermal / energy,
        "cell": parameters.cell / length,
        "core": float(np.float32(closest / length)),  # as the kernels will hold it
        "cutoff": scales.range / length,
        "units": "reduced",
    }
    return Reduced(
        **values,
        shape=shape,
        length=length,
        energy=energy,
        sticky=scales.sticky,
        dilute=is_dilute(parameters),
    )


def is_dilute(parameters: Parameters) -> bool:
    """Whether it is a gas that is thinner or colder than the ordinary limits."""
    if isinstance(parameters, Reduced):
        return parameters.dilute
    return any(
        isinstance(field := field_of(name, parameters), NumberField)
        and getattr(parameters, name) < field.low
        for name in ("density", "temperature")
    )


def own_shape(parameters: Parameters) -> Shape:
    """Of a custom potential."""
    source = parameters.formula or parameters.table
    return shape_of(source, parameters.core, parameters.cutoff)


def own_scales(parameters: Parameters) -> Scales:
    return scales_of(own_shape(parameters), parameters.thermal_energy, parameters.dimension)


def diameter(parameters: Parameters) -> float:
    """Of a particle in a picture, in the user's units."""
    return own_scales(parameters).size if parameters.potential == CUSTOM else 1.0


def may_condense(parameters: Parameters) -> bool:
    state = reduced(parameters)
    if isinstance(state, Reduced):
        return state.sticky
    return state.cutoff is not None and state.potential != "wca"
