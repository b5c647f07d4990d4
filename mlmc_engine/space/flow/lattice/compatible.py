"""Compatible Monte Carlo on a fitted table: cells trade only within the next coarser cell."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices
from mlmc_engine.measurement.relaxation_time import LATTICE_SWEEPS
from mlmc_engine.space.flow.lattice.chains import Chains
from mlmc_engine.space.lattice.lattice import coarsen
from mlmc_engine.space.passage.interpolation import shared_evenly

PASSES = 3  # of Metropolis exchanges, which do about what one sweep of a heat bath does


def compatible_sweep(chains: Chains, rng: np.random.Generator) -> None:
    for _ in range(PASSES):
        chains.exchange(_siblings(chains.values.shape[1:], rng))


def relax(chains: Chains, weights: Doubles, rng: np.random.Generator) -> list[float]:
    """The counts' variance within the coarser cells, from an even split, after each CMC sweep."""
    coarse = [coarsen(values.astype(float)) for values in chains.values]
    chains.values[:] = [shared_evenly(each) for each in coarse]
    between = np.array([each.var() / 4**each.ndim for each in coarse])
    history = []
    for _ in range(LATTICE_SWEEPS + 1):
        within = chains.values.reshape(len(coarse), -1).var(axis=1, dtype=float) - between
        history.append(float(np.sum(weights * within)) * chains.scale.unit**2)
        compatible_sweep(chains, rng)
    return history


def _siblings(shape: tuple[int, ...], rng: np.random.Generator) -> Indices:
    """For each cell, another in the same coarser cell."""
    flips = rng.integers(1, 2 ** len(shape), shape)
    index = [along ^ (flips >> axis & 1) for axis, along in enumerate(np.indices(shape))]
    return np.ravel_multi_index(tuple(index), shape).astype(np.int32).ravel()
