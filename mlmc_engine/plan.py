"""How much work a run gets, and the level at which tables take over from the particles."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from mlmc_engine import particles
from mlmc_engine.effort import EFFORTS, Effort
from mlmc_engine.moments import Moments, add_counts, moments, new_tally
from mlmc_engine.monitor import Monitor
from mlmc_engine.parameters import Parameters
from mlmc_engine.randomness import new_stream

FEWEST_PARTICLES = 2  # per cell of the first table: the paper advises 2 to 10
MOST_PARTICLES = 128  # leaves the particle ring over 70 cells
WEAK_CORRELATION = 0.06  # between adjacent cells: below it, one weighted sum describes neighbours
PILOT_CELLS = 40_000  # measure a correlation to ±0.01
PILOT_SEED = 0  # so that the plan depends on the state alone


@dataclass(frozen=True)
class Plan:
    effort: Effort
    bulk_level: int  # the first whose cells are longer than the correlation length
    first_table: int
    nu: float  # at `bulk_level`, roughly: it sets the bins of p_k(n), which replicas share
    lanes: int = particles.LANES


def make_plan(parameters: Parameters) -> Plan:
    state = replace(parameters, levels=1, neighbourhood="adaptive", effort="quick", seed=0)
    bulk_level, nu = _pilot(state)
    first_table = 1 if parameters.neighbourhood == "nearest" else bulk_level
    return Plan(EFFORTS[parameters.effort], bulk_level, first_table, nu)


def volume_at(parameters: Parameters, level: int) -> float:
    return math.ldexp(parameters.cell, level - 1)


@functools.lru_cache(maxsize=1024)
def _pilot(state: Parameters) -> tuple[int, float]:
    """A short particle run that widens the cells until neighbours are only weakly correlated."""
    stream = new_stream(np.random.default_rng(PILOT_SEED))
    ring = particles.equilibrated_ring(state, particles.LANES, stream, Monitor())

    def measure(volume: float) -> Moments:
        cells = int(ring.length / volume)
        number = math.ceil(PILOT_CELLS / cells)
        tally = new_tally(state.density * volume)
        add_counts(tally, particles.snapshots(ring, volume, cells, number, stream).ravel(), number)
        return moments(tally, ring.length / volume)

    level = 1 + max(0, math.ceil(math.log2(FEWEST_PARTICLES / (state.density * state.cell)) - 1e-9))
    while True:
        counts = measure(volume_at(state, level))
        strongest = np.abs(counts.covariance[1:]).max()
        if strongest <= WEAK_CORRELATION * counts.covariance[0] or 2 * counts.mean > MOST_PARTICLES:
            return level, counts.nu()
        level += 1
