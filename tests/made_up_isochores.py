"""Isochores of a van der Waals fluid whose free energy is known, in place of simulated ones.

It has Carnahan and Starling's hard spheres, or scaled-particle disks, or Tonks's rods. A mean field
gives it the B₂ of the fluid that is asked, which the fit takes from that potential.
"""

import functools
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import optimize

from mlmc_engine import EquationOfState, Parameters
from mlmc_engine.analysis.eos.summary import summarise_eos
from mlmc_engine.analysis.eos.surface import fitted_regions
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import ISOCHORES, TaskName, grid_for
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import ball_volume, second_virial

FLUID = Parameters("lennard-jones-shifted", dimension=3)
CRITICAL_TEMPERATURE = 1.10
NOISE, STEP = 0.003, 1e-4


@functools.cache
def _b2(temperature, fluid):
    return float(second_virial(potential_of(fluid), fluid.dimension, temperature))


def free_energy(density, temperature, fluid=FLUID):
    core = ball_volume(fluid.dimension) / 2  # the hard cores' own B₂
    packing = core * density / 2 ** (fluid.dimension - 1)
    repulsion = {
        1: -np.log1p(-packing),
        2: packing / (1 - packing) - np.log1p(-packing),
        3: packing * (4 - 3 * packing) / (1 - packing) ** 2,
    }
    return repulsion[fluid.dimension] + (_b2(temperature, fluid) - core) * density


def _slope(function, x):
    """By ln x."""
    return (function(x * np.exp(STEP)) - function(x * np.exp(-STEP))) / (2 * STEP)


def z(density, temperature, fluid=FLUID):
    return 1 + _slope(lambda rho: free_energy(rho, temperature, fluid), density)


def nu_inf(density, temperature, fluid=FLUID):
    return density / _slope(lambda rho: rho * z(rho, temperature, fluid), density)


def energy(density, temperature, fluid=FLUID):
    return -temperature * _slope(lambda t: free_energy(density, t, fluid), temperature)


def exact(density, temperature):
    return {
        "z": z(density, temperature),
        "energy": energy(density, temperature),
        "mu_excess": free_energy(density, temperature) + z(density, temperature) - 1,
        "heat_capacity": _slope(lambda t: energy(density, t), temperature) / temperature,
        "nu_inf": nu_inf(density, temperature),
    }


def binodal(temperature, guess):
    def gaps(logarithms):
        ends = np.exp(logarithms)
        mu = logarithms + free_energy(ends, temperature) + z(ends, temperature)
        return np.diff([ends * z(ends, temperature), mu]).ravel()

    return np.exp(optimize.fsolve(gaps, np.log(guess)))


def outputs(asked, seed=0, spoil=lambda node, density, temperature: None):
    rng, names = np.random.default_rng(seed), (str(TaskName(1, i)) for i in range(ISOCHORES))
    return {name: isochore(asked, name, rng, spoil) for name in names}


def isochore(asked, name, rng, spoil=lambda *_: None):
    grid, nodes = grid_for(asked), []
    density = grid.densities(grid.first_top)[TaskName.read(name).isochore]
    for temperature in reversed(grid.temperatures):
        state = density, temperature, asked.fluid
        means = {"z": z(*state) - 1, "energy": energy(*state) / temperature}
        if asked.fluid.dimension == 1:
            means["slope"] = 1 / nu_inf(*state) - 1
        node = {key: [float(mean + NOISE * rng.normal()), NOISE**2] for key, mean in means.items()}
        nodes.append(node | {"particles": 10**6})
        spoil(nodes[-1], density, temperature)
    return {"progress": 1.0, "top": grid.first_top, "nodes": nodes}


def sample_isochore(asked, name, cool, monitor):
    """In place of the function of that name, which simulates."""
    return isochore(asked, name, np.random.default_rng(TaskName.read(name)))


SAMPLER = "mlmc_engine.runner.tasks.sample_isochore"
PRELUDE = f"""
import sys; sys.path.append({str(Path(__file__).parent)!r})
import made_up_isochores, unittest.mock
unittest.mock.patch({SAMPLER!r}, made_up_isochores.sample_isochore).start()
"""


def fitted(seed=0, spoil=lambda *_: None, fluid=FLUID, **lists):
    asked = EosParameters.of(fluid, **lists)
    regions = fitted_regions(asked, outputs(asked, seed, spoil), [1])
    return EquationOfState(summarise_eos(asked, regions, [], "done", 1.0))


def instead_of_sampling():
    return mock.patch("mlmc_engine.runner.eos.perform_all", lambda asked, *_: outputs(asked))
