"""Isochores of a van der Waals fluid whose free energy is known, in place of simulated ones.

It has Carnahan and Starling's hard spheres, and a mean field that gives it the B₂ of shifted
Lennard-Jones, which the fit takes from that potential.
"""

import functools
from unittest import mock

import numpy as np
from scipy import optimize

from mlmc_engine import EquationOfState, Parameters
from mlmc_engine.analysis.eos.summary import summarise_eos
from mlmc_engine.analysis.eos.surface import fit_surface
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import ISOCHORES, TaskName, grid_for
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import second_virial
from mlmc_engine.result.eos.regions import Regions

FLUID = Parameters("lennard-jones-shifted", dimension=3)
CRITICAL_TEMPERATURE = 1.10
NOISE, STEP = 0.003, 1e-4


@functools.cache
def _b2(temperature):
    return float(second_virial(potential_of(FLUID), 3, temperature))


def free_energy(density, temperature):
    packing = np.pi / 6 * density
    attraction = _b2(temperature) - 2 * np.pi / 3
    return packing * (4 - 3 * packing) / (1 - packing) ** 2 + attraction * density


def _slope(function, x):
    """By ln x."""
    return (function(x * np.exp(STEP)) - function(x * np.exp(-STEP))) / (2 * STEP)


def z(density, temperature):
    return 1 + _slope(lambda rho: free_energy(rho, temperature), density)


def energy(density, temperature):
    return -temperature * _slope(lambda t: free_energy(density, t), temperature)


def exact(density, temperature):
    return {
        "z": z(density, temperature),
        "energy": energy(density, temperature),
        "mu_excess": free_energy(density, temperature) + z(density, temperature) - 1,
        "heat_capacity": _slope(lambda t: energy(density, t), temperature) / temperature,
        "nu_inf": density / _slope(lambda rho: rho * z(rho, temperature), density),
    }


def binodal(temperature, guess):
    def gaps(logarithms):
        ends = np.exp(logarithms)
        mu = logarithms + free_energy(ends, temperature) + z(ends, temperature)
        return np.diff([ends * z(ends, temperature), mu]).ravel()

    return np.exp(optimize.fsolve(gaps, np.log(guess)))


def outputs(asked, seed=0, spoil=lambda node, density, temperature: None):
    grid, rng, found = grid_for(asked), np.random.default_rng(seed), {}
    for isochore, density in enumerate(grid.densities(grid.first_top)):
        nodes = []
        for temperature in reversed(grid.temperatures):
            means = z(density, temperature) - 1, energy(density, temperature) / temperature
            noisy = [[mean + NOISE * rng.normal(), NOISE**2] for mean in means]
            nodes.append({"z": noisy[0], "energy": noisy[1], "particles": 10**6})
            spoil(nodes[-1], density, temperature)
        found[str(TaskName(1, isochore))] = {"progress": 1.0, "top": grid.first_top, "nodes": nodes}
    assert len(found) == ISOCHORES
    return found


def fitted(seed=0, spoil=lambda *_: None, **lists):
    asked = EosParameters.of(FLUID, **lists)
    regions = Regions(asked.fluid, fit_surface(asked, outputs(asked, seed, spoil)))
    return EquationOfState(summarise_eos(asked, regions, [], "done", 1.0))


def instead_of_sampling():
    return mock.patch("mlmc_engine.runner.eos.perform_all", lambda asked, *_: outputs(asked))
