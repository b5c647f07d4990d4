"""A thumbnail of the pair potential."""

import numpy as np

from layouts.figures import base
from layouts.figures.base import Axis, Figure
from layouts.state.look import Look
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import own_shape
from mlmc_engine.potentials.units import UNITS

# Beyond 3σ, Lennard-Jones is too small to see. The deepest built-in well is −1.
R_MAX = 3.0
ENERGY_RANGE = (-1.4, 1.6)
SEEN = 5  # times k_B·T: the highest energy worth drawing, unless a well is deeper than that


def potential_figure(parameters: Parameters | None, look: Look) -> Figure:
    """Empty without parameters."""
    x: Axis = {"range": [0, R_MAX], "dtick": 1}
    y: Axis = {"range": ENERGY_RANGE, "dtick": 1}
    if parameters and parameters.potential == CUSTOM:
        x, y = _own_axes(parameters)
    curves = []
    if parameters:
        r = np.linspace(0, x["range"][1], 301)[1:]
        # A wall is drawn as a line that leaves the top of the frame.
        energy = np.minimum(potential_of(parameters).energy(r), 2 * y["range"][1])
        style = base.stroke(look.palette.series[0], look)
        curves.append(base.line("phi", r.tolist(), [float(f"{e:.4g}") for e in energy], style))
    figure = base.figure(curves, x, y | {"zeroline": True}, look, f"potential {x} {y}")
    figure["layout"] |= {"showlegend": False, "margin": {"l": 24, "r": 8, "t": 4, "b": 22}}
    return figure


def _own_axes(parameters: Parameters) -> tuple[Axis, Axis]:
    shape, units = own_shape(parameters), UNITS[parameters.units]
    thermal = parameters.thermal_energy
    top = max(min(float(shape.energy.max()), SEEN * thermal), shape.depth) or thermal
    x = {"range": [0, 1.15 * shape.cutoff], "nticks": 5, "ticksuffix": units.after("length")}
    y = {"range": [-1.15 * shape.depth - 0.1 * top, 1.25 * top], "nticks": 5}
    return x, y
