"""The pair potentials φ(r), in units of σ = ε = 1. Both wells are cut and not shifted."""

import numpy as np
from numpy.typing import ArrayLike

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters.parameters import Parameters


def pair_energy(parameters: Parameters, r: ArrayLike) -> Doubles:
    """φ at each distance; infinite inside a hard core."""
    distance = np.abs(np.asarray(r, dtype=np.float64))
    if parameters.potential == "ideal-gas":
        return np.zeros_like(distance)
    if parameters.cutoff is None:
        return np.where(distance < 1, np.inf, 0.0)
    if parameters.potential == "square-well":
        uncut = np.where(distance < 1, np.inf, -1.0)
    else:
        uncut = lennard_jones(distance)
    return np.where(distance <= parameters.cutoff, uncut, 0.0)


def lennard_jones(r: Doubles) -> Doubles:
    """The Lennard-Jones energy without a cutoff."""
    with np.errstate(divide="ignore", over="ignore"):
        sixth = r**-6.0
        return 4 * sixth * (sixth - 1)
