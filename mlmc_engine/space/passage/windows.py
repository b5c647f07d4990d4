"""Window returns: particles at the densities that a lattice meets and a fixed N never has."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mlmc_engine.measurement.distributions import Histogram, histogram
from mlmc_engine.space.lattice.lattice import Lattice, grid_of
from mlmc_engine.space.lattice.spectrum import Power
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grids import cell_counts
from mlmc_engine.space.particles.start import Jammed
from mlmc_engine.space.particles.thermodynamics import Gauge
from mlmc_engine.space.passage.interpolation import place
from mlmc_engine.space.plan import choose_moves
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.survey import STIFF_SHARE, Survey, settled_fluid

# The two densities lie as far out as a region of this many particles strays, up to this share.
STRAYING, FURTHEST = 30, 0.07
ORDERED_PEAK = 2.4  # of S(k). Above it they close in: the pressure bends sharply near freezing
RELEASE_ROUNDS, SNAPSHOTS = 12, 12  # of ordinary moves in an interpolated window


class Slope(NamedTuple):
    nu: float
    moves: int


def pressure_slope(replica: Replica, survey: Survey, finer: Power) -> Slope:
    """ν∞ = 1/(∂βP/∂ρ), from a thinner and a denser copy of the particle cell.

    What their cells show is added to `finer`.
    """
    number, length = survey.fluid.number, survey.fluid.length
    order = max(1, survey.structure.main_peak() / ORDERED_PEAK) ** 3
    change = round(number * min(math.sqrt(replica.plan.nu / (STRAYING * order)), FURTHEST))
    work = replica.plan.effort.particle_work * (1 - STIFF_SHARE) / 2
    pressures, moves = [], 0  # as βP·V
    for held in (number - change, number + change):
        fluid, rounds = settled_fluid(replica, held, length, work)
        gauge, readings = Gauge(replica.parameters, fluid.blocks), []
        for _ in replica.monitor.chunks(rounds, 1):
            fluid.advance()
            readings.append(gauge.read(fluid.blocks)[0])
            finer.add(cell_counts(fluid.blocks, len(finer.sums))[None], held / finer.sums.size)
        pressures.append(held * np.mean(readings))
        moves += fluid.moves_made
    low, high = pressures
    # A dense fluid stiffens about exponentially, so the bend in P also tells the chord's excess.
    middle = number * np.mean([z for z, _ in survey.readings])
    bend = np.clip(2 * (high + low - 2 * middle) / (high - low), -1, 1)
    return Slope(float(2 * change / (high - low) * (1 + bend**2 / 6)), moves)


class Return(NamedTuple):
    histogram: Histogram
    moves: int


def window_return(replica: Replica, lattice: Lattice, finer: Power) -> Return | None:
    """Interpolate a random part of the first lattice, set its particles free, and count them.

    Its total varies as in the grand canonical ensemble. What its cells show is added to `finer`.
    None if no particles can have those counts.
    """
    level, across = replica.plan.first_table, replica.plan.across
    grid = grid_of(lattice)
    moved = np.roll(grid, replica.rng.integers(len(grid), size=grid.ndim), range(grid.ndim))
    counts = (moved[(slice(across),) * grid.ndim] + lattice.base).astype(np.int64)
    with suppress(Jammed):
        length = across * replica.side(level)
        fluid = Fluid(place(counts, replica, level), length, replica.model, replica.stream)
        choose_moves(fluid, replica.plan.stiff)
        for _ in replica.monitor.chunks(RELEASE_ROUNDS, 1):
            fluid.tune()
        seen = []
        for _ in replica.monitor.chunks(SNAPSHOTS, 1):
            fluid.advance()
            finer.add(cell_counts(fluid.blocks, 2 * across)[None], replica.mean(level - 1))
            seen.append(cell_counts(fluid.blocks, across))
        mean, nu_guess = replica.mean(level), replica.nu_guess(level)
        return Return(histogram(np.array(seen, np.int64), mean, nu_guess), fluid.moves_made)
    return None
