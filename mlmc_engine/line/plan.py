"""How much work a run gets, and the level at which tables take over from the particles."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mlmc_engine.kernels.arrays import low_bits
from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, once_per_state
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line.lattice.moments import Moments, add_counts, moments, new_tally
from mlmc_engine.line.lattice.neighbourhood import Reach
from mlmc_engine.line.particles import particles
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import EFFORTS, Effort
from mlmc_engine.parameters.reduced import is_dilute

FEWEST_PARTICLES = 2  # per cell of the first table: the paper advises 2 to 10
FEWEST_NEAREST = 0.1  # the same for a dilute gas under `nearest`, lest its lattice be empty
SHORTEST_CELL = 10  # in σ: packing ties shorter cells together in ways that no weighted sum sees
MOST_PARTICLES = 256  # leaves the particle ring 37 cells, twice the widest neighbourhood
WEAK_CORRELATION = 0.06  # between adjacent cells: below it, one weighted sum describes neighbours
PILED_UP = -0.8  # a skewness below this: counts crowd against close packing, with rare voids
FEWEST_SNAPSHOTS = 32  # for any level: a dense fluid's counts depend on where the cells start
PILOT_CELLS = 40_000
PILOT_ERROR = 0.01  # of a correlation measured on that many
NEGLIGIBLE = 5e-4  # the error in ν from ignoring the neighbours altogether
PILOT_SEED = 0  # so that the plan depends on the state alone


@dataclass(frozen=True)
class Plan:
    effort: Effort
    nearest: bool
    bulk_level: int  # the first whose cells are longer than the correlation length
    independent_level: int  # the first whose cells are too long to feel their neighbours at all
    nu: float  # at `bulk_level`, roughly: it sets the bins of p_k(n), which replicas share
    lanes: int = particles.LANES
    first_nearest: int = 1  # the level of the first table under `nearest`

    @property
    def first_table(self) -> int:
        return self.first_nearest if self.nearest else self.bulk_level

    def reach(self, level: int) -> Reach:
        if self.nearest:
            return "nearest"
        return "adaptive" if level < self.independent_level else "none"

    def snapshots(self, level: int) -> int:
        """Finer levels have more cells to a snapshot, and only a table's noise is inherited."""
        first = self.first_table
        if level == first:
            return self.effort.snapshots
        halvings = first - level + 2 if level < first else self.bulk_level - level
        return max(self.effort.snapshots >> halvings, FEWEST_SNAPSHOTS)

    def blocks(self, level: int) -> int:
        """A table without neighbours needs only a variance, which takes far fewer samples."""
        return self.effort.light_blocks if self.reach(level + 1) == "none" else self.effort.blocks


def make_plan(parameters: Parameters, monitor: Monitor = UNWATCHED) -> Plan:
    state = replace(parameters, levels=1, neighbourhood="adaptive", effort="quick", seed=0)
    bulk_level, counts = _pilot(state, monitor)
    # By eq. 21 the correlation r halves with each level, and ignoring it moves ν by 3r/(1 − 2r).
    r = min(abs(counts.correlation) + PILOT_ERROR, 0.49)
    halvings = math.ceil(math.log2(3 * r / (1 - 2 * r) / NEGLIGIBLE))
    nearest = parameters.neighbourhood == "nearest"
    plan = Plan(EFFORTS[parameters.effort], nearest, bulk_level, bulk_level + halvings, counts.nu())
    if not is_dilute(parameters):
        return plan
    doublings = math.log2(FEWEST_NEAREST / (parameters.density * parameters.cell))
    return replace(plan, first_nearest=1 + max(0, math.ceil(doublings)))


def shortened(plan: Plan) -> Plan:
    """For the race, whose short replicas draw a curve early."""
    return replace(plan, effort=Effort(1, 96, 3, 2, window_moves=0, cmc_moves=0))


def volume_at(parameters: Parameters, level: int) -> float:
    return math.ldexp(parameters.cell, level - 1)


@once_per_state
def _pilot(state: Parameters, monitor: Monitor) -> tuple[int, Moments]:
    """A short particle run that widens the cells until a table can describe their counts."""
    monitor.announce("Pilot run")
    stream = new_stream(np.random.default_rng(PILOT_SEED))
    ring = particles.equilibrated_ring(state, particles.LANES, stream, monitor)

    shortest = max(FEWEST_PARTICLES / state.density, SHORTEST_CELL)
    level = 1 + max(0, math.ceil(math.log2(shortest / state.cell) - 1e-9))
    while True:
        monitor.check()
        volume = volume_at(state, level)
        cells = int(ring.length / volume)
        number = math.ceil(PILOT_CELLS / cells)
        counts = particles.snapshots(ring, volume, cells, number, stream)
        tally = new_tally(state.density * volume)
        add_counts(tally, low_bits(counts), number)
        found = moments(tally, ring.length / volume)
        variance, strongest = found.covariance[0], np.abs(found.covariance[1:]).max()
        piled_up = np.mean((counts - found.mean) ** 3) < PILED_UP * variance**1.5
        if (
            strongest <= WEAK_CORRELATION * variance and not piled_up
        ) or 2 * found.mean > MOST_PARTICLES:
            return level, found
        level += 1
