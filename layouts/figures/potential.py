"""A thumbnail of the pair potential."""

import numpy as np

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potentials import pair_energy

# The longest cutoff is 2.5 and the deepest well is −1.
R_MAX = 3.0
ENERGY_RANGE = (-1.4, 1.6)


def potential_figure(parameters: Parameters, look: Look) -> Figure:
    r = np.linspace(0.01, R_MAX, 300)
    # A wall is drawn as a line that leaves the top of the frame.
    energy = np.minimum(pair_energy(parameters, r), 2 * ENERGY_RANGE[1])
    style = base.stroke(look.palette.series[0], look)
    curve = base.line("phi", r.round(3).tolist(), energy.round(3).tolist(), style)
    x = {"range": [0, R_MAX], "dtick": 1}
    y = {"range": ENERGY_RANGE, "dtick": 1, "zeroline": True}
    figure = base.figure([curve], x, y, look, "potential")
    figure["layout"] |= {"showlegend": False, "margin": {"l": 24, "r": 8, "t": 4, "b": 22}}
    return figure
