"""The pair potentials φ(r). Those built in have σ = ε = 1, and only one, so named, is shifted."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters.fields import CUSTOM, HARD_CORES
from mlmc_engine.parameters.parameters import Parameters
from mlmc_engine.parameters.reduced import Reduced, own_shape

QUADRATURE = 2000  # points out to the cutoff
SUBDIVISIONS = 8  # of each interval of the kernels' table


def pair_energy(parameters: Parameters, r: ArrayLike) -> Doubles:
    """φ at each distance; infinite inside a hard core."""
    distance = np.abs(np.asarray(r, dtype=np.float64))
    if parameters.potential == "ideal-gas":
        return np.zeros_like(distance)
    if parameters.potential == CUSTOM:
        return _custom_energy(parameters, distance)
    if parameters.cutoff is None:
        return np.where(distance < 1, np.inf, 0.0)
    if parameters.potential == "square-well":
        uncut = np.where(distance < 1, np.inf, -1.0)
    else:
        uncut = lennard_jones(distance) - energy_shift(parameters.potential, parameters.cutoff)
    return np.where(distance <= parameters.cutoff, uncut, 0.0)


def _custom_energy(parameters: Parameters, r: Doubles) -> Doubles:
    if isinstance(state := parameters, Reduced):
        core, cutoff = state.core, state.cutoff
        energy = state.shape.inside(r * state.length) / state.energy
    else:
        shape = own_shape(parameters)
        core, cutoff, energy = shape.core, shape.cutoff, shape.inside(r)
    return np.where(r < core, np.inf, np.where(r <= cutoff, energy, 0.0))


def energy_table(state: Reduced, edges: Doubles, ceiling: float) -> Doubles:
    """One energy between each two of these distances, with the mean Boltzmann weight there.

    That makes the error of a step or a slope within an interval one of second order.
    """
    inside = edges[:-1] + np.diff(edges) * (np.arange(SUBDIVISIONS)[:, None] + 0.5) / SUBDIVISIONS
    cost = np.minimum(pair_energy(state, inside), ceiling) / state.temperature
    least = cost.min(axis=0)
    return np.asarray(state.temperature * (least - np.log(np.exp(least - cost).mean(axis=0))))


def lennard_jones(r: Doubles) -> Doubles:
    """The Lennard-Jones energy without a cutoff."""
    with np.errstate(divide="ignore", over="ignore"):
        sixth = r**-6.0
        return 4 * sixth * (sixth - 1)


def energy_shift(potential: str, cutoff: float) -> float:
    """What is taken off the Lennard-Jones energy inside the cutoff."""
    return float(lennard_jones(np.array(cutoff))) if potential == "lennard-jones-shifted" else 0.0


def stickiness(parameters: Parameters, thermal_energy: ArrayLike) -> Doubles:
    """Attraction over repulsion in the second virial coefficient. Boyle's temperature gives 1."""
    r = (np.arange(QUADRATURE) + 0.5) * (parameters.cutoff or 1) / QUADRATURE
    mayer = np.expm1(-np.divide.outer(pair_energy(parameters, r), thermal_energy).T)
    mayer *= r ** (parameters.dimension - 1)
    return np.asarray(mayer.clip(0).sum(axis=-1) / (1e-12 - mayer.clip(None, 0).sum(axis=-1)))


def ball_volume(dimension: int) -> float:
    """Of radius 1."""
    return (2, math.pi, 4 * math.pi / 3)[dimension - 1]


def packing_fraction(parameters: Parameters) -> float | None:
    """The share of space that hard cores fill; None for the other potentials."""
    if parameters.potential not in HARD_CORES:
        return None
    return parameters.density * ball_volume(parameters.dimension) / 2**parameters.dimension
