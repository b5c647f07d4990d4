"""A descent from the top lattice, through a window at each level, to moving particles."""

import itertools
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.vectors import WIDTH
from mlmc_engine.measurement.distributions import origin
from mlmc_engine.result.schema import Descent, DescentStep
from mlmc_engine.space.fitted.lattices import Lattices
from mlmc_engine.space.fitted.tables import FittedTable
from mlmc_engine.space.gaussian.lattice import CELLS, Lattice, exchange, grid_of, siblings
from mlmc_engine.space.gaussian.tables import GaussianTable
from mlmc_engine.space.observables.coarsening import coarsen, split_evenly
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.start import Jammed
from mlmc_engine.space.passage.compatible import compatible_sweep
from mlmc_engine.space.passage.frames import FELT, particle_frames
from mlmc_engine.space.passage.interpolation import place, split
from mlmc_engine.space.replica import Replica

SHOWN = {2: 16, 3: 8}  # cells on a side of a window
FEWEST_SHOWN = 2  # the same, for the widest cells in the particles' own periodic cell
FRAMES = {2: 6, 3: 4}  # of CMC at each lattice
SWEEPS_A_FRAME = 3
ATTEMPTS = 2  # a Gaussian table can give counts that particles cannot have


class Path(NamedTuple):
    """The steps so far, and the counts that the last one ended with."""

    steps: list[DescentStep]
    counts: Doubles


def descend(replica: Replica, through_lattices: Callable[[], Path]) -> Descent | None:
    """None if no attempt reached counts that particles can have."""
    replica.monitor.announce("Descending from the top level to particles")
    for _ in range(ATTEMPTS):
        with suppress(Jammed):
            return _to_particles(replica, through_lattices())
    return None


def through_gaussian_tables(
    replica: Replica, top: int, lattice: Lattice, tables: Mapping[int, GaussianTable]
) -> Path:
    """From the lattice of level `top`, down through the levels that have these tables."""
    shown = SHOWN[lattice.dimension]
    steps = [_step(replica, top, [_middle(grid_of(lattice), shown)], lattice.base)]
    for level in range(top - 1, min(tables, default=top) - 1, -1):
        # The finer lattice is larger than its window, so the window does not feel the edges.
        grid = grid_of(lattice)
        lattice, frames = split(_middle(grid, len(grid) // 2), lattice.base, replica, level), []
        for frame in range(FRAMES[lattice.dimension]):
            moves = bool(frame) * SWEEPS_A_FRAME * CELLS // 2
            exchange(lattice, tables[level], siblings(lattice), moves)
            frames.append(_middle(grid_of(lattice), shown))
        steps.append(_step(replica, level, frames, lattice.base))
    return Path(steps, _middle(grid_of(lattice), shown) + lattice.base)


def from_fitted_counts(
    replica: Replica, counts: Doubles, tables: Mapping[int, FittedTable]
) -> Path:
    """A first step, from a configuration on the highest of these tables."""
    top, lowest = max(tables), _lowest_refined(tables)
    counts = _middle(counts if top >= lowest else coarsen(counts), SHOWN[counts.ndim])
    return Path([_step(replica, max(top, lowest), [counts])], counts)


def through_fitted_tables(replica: Replica, start: Path, tables: Mapping[int, FittedTable]) -> Path:
    steps, counts = start
    for level in range(steps[-1]["level"] - 1, _lowest_refined(tables) - 1, -1):
        frames = _refine(replica, tables[level], _middle(counts, SHOWN[counts.ndim] // 2))
        steps, counts = [*steps, _step(replica, level, frames)], frames[-1]
    return Path(steps, counts)


def _lowest_refined(tables: Mapping[int, FittedTable]) -> int:
    """The first table's cells are too tight to fill with particles, so the level above it."""
    return max(min(tables), 1) + 1


def _refine(replica: Replica, table: FittedTable, coarse: Doubles) -> list[Doubles]:
    """Frames of CMC from an even split. What a table's units round away stays where it is."""
    counts, scale = split_evenly(coarse), table.scale
    start = scale.values(counts - scale.unit // 2)  # rounded down, so that none can go negative
    lattices = Lattices(scale, np.array([start] * WIDTH), replica.stream, replica.monitor)
    lattices.use(table)
    frames = [counts]
    for _ in range(FRAMES[coarse.ndim] - 1):
        for _ in range(SWEEPS_A_FRAME):
            compatible_sweep(lattices, replica.rng)
        frames.append(counts + scale.unit * (lattices.values[0] - start))
    return frames


def _middle(grid: Doubles, across: int) -> Doubles:
    start = (len(grid) - across) // 2
    return grid[(slice(start, start + across),) * grid.ndim].copy()


def _step(replica: Replica, level: int, frames: list[Doubles], base: float = 0.0) -> DescentStep:
    start = origin(replica.mean(level))
    return DescentStep(
        level=level,
        volume=replica.volume(level),
        origin=start,
        frames=[(frame + (base - start)).astype(np.int64).ravel().tolist() for frame in frames],
    )


def particles_alone(replica: Replica, fluid: Fluid) -> Descent:
    """Where no lattice leads to particles: their own periodic cell, counted in ever finer cells."""
    side, dimension = replica.side(1), fluid.dimension
    finest = round(fluid.length / side)
    top = min(max((finest // FEWEST_SHOWN).bit_length(), 1), replica.parameters.levels)
    window = (finest >> top - 1) * replica.side(top)
    positions = fluid.positions() % fluid.length
    steps = []
    for level in range(top, 0, -1):
        edges = [np.linspace(0, window, round(window / replica.side(level)) + 1)] * dimension
        steps.append(_step(replica, level, [np.histogramdd(positions, edges)[0]]))
    # The window starts in a corner of the cell, so periodic images surround it.
    shifts = np.array(list(itertools.product((-1, 0, 1), repeat=dimension))) * fluid.length
    around = (positions + shifts[:, None]).reshape(-1, dimension) + FELT * side
    frames = particle_frames(replica, around, window + 2 * FELT * side, window)
    return Descent(steps=steps, length=window, positions=frames)


def _to_particles(replica: Replica, path: Path) -> Descent:
    steps, last, shown = path.steps, path.steps[-1]["level"], len(path.counts)
    whole = place(_middle(path.counts, shown // 2).astype(np.int64), replica, last)
    length = shown * replica.side(last - 1)
    for level in range(last - 1, 0, -1):
        positions = whole - (length - shown * replica.side(level)) / 2
        edges = [np.arange(shown + 1) * replica.side(level)] * path.counts.ndim
        steps.append(_step(replica, level, [np.histogramdd(positions, edges)[0]]))
    steps = [each for each in steps if each["level"] <= replica.parameters.levels]
    window = shown * replica.side(1)
    return Descent(
        steps=steps, length=window, positions=particle_frames(replica, whole, length, window)
    )
