"""Conventional Monte Carlo, one particle at a time: the multilevel method's yardstick."""

import numpy as np

from mlmc_engine.kernels.arrays import low_bits
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.line.lattice.moments import Tally, add_counts
from mlmc_engine.line.particles import particles
from mlmc_engine.parameters import Parameters

FEWEST_CELLS = 12  # in the periodic cell, for the finite-cell correction to hold
STEP_IN_GAPS = 2.5  # δ_max over the mean free gap; rods then diffuse about as fast as they can
SMALLEST_GAP = 0.05  # in σ: compressed soft particles still have about this much room


def best_step(parameters: Parameters) -> float:
    diameter = 0 if parameters.potential == "ideal-gas" else 1
    return STEP_IN_GAPS * max(1 / parameters.density - diameter, SMALLEST_GAP)


def fits(ring: particles.Ring, volume: float) -> bool:
    return FEWEST_CELLS * volume <= ring.length


def observe(ring: particles.Ring, volume: float, tally: Tally, stream: Stream) -> None:
    """Add the present configuration's counts to the tally."""
    counts = np.empty(min(int(ring.length / volume), len(ring.gaps)), np.int64)
    particles.count(ring, volume, counts, stream)
    add_counts(tally, low_bits(counts), 1)
