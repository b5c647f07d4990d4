"""A descent from the top lattice, through a window at each level, to moving particles."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.measurement.distributions import origin
from mlmc_engine.result.schema import Descent, DescentStep
from mlmc_engine.space.lattice.lattice import CELLS, Lattice, exchange, grid_of, siblings
from mlmc_engine.space.particles.fluid import FIRST_MOVES, Fluid
from mlmc_engine.space.particles.start import Jammed
from mlmc_engine.space.passage.interpolation import place, split
from mlmc_engine.space.replica import Replica

SHOWN = {2: 16, 3: 8}  # cells on a side of a window
FRAMES = {2: 6, 3: 4}  # of CMC at each lattice
SWEEPS_A_FRAME = 3
FEWEST_FRAMES, MOST_FRAMES = 4, 60  # of the particles
MOST_NUMBERS = 48_000  # in the film, which bounds the stored size when cells are crowded
FILM_STEP = 0.15  # δ_max, small enough that the eye can follow a particle
ATTEMPTS = 2  # a Gaussian table can give counts that particles cannot have


class Path(NamedTuple):
    """The steps so far, and the counts that the last one ended with."""

    steps: list[DescentStep]
    counts: Doubles


def descend(replica: Replica, through_lattices: Callable[[], Path]) -> Descent | None:
    """None if no attempt reached counts that particles can have."""
    for _ in range(ATTEMPTS):
        with suppress(Jammed):
            return _to_particles(replica, through_lattices())
    return None


def through_gaussian_tables(replica: Replica, top: int, lattice: Lattice) -> Path:
    """From the lattice of level `top`."""
    shown = SHOWN[lattice.dimension]
    steps = [step(replica, top, [middle(grid_of(lattice), shown)], lattice.base)]
    for level in range(top - 1, min(replica.tables) - 1, -1):
        # The finer lattice is larger than its window, so the window does not feel the edges.
        grid = grid_of(lattice)
        lattice, frames = split(middle(grid, len(grid) // 2), lattice.base, replica, level), []
        for frame in range(FRAMES[lattice.dimension]):
            moves = bool(frame) * SWEEPS_A_FRAME * CELLS // 2
            exchange(lattice, replica.tables[level], siblings(lattice), moves)
            frames.append(middle(grid_of(lattice), shown))
        steps.append(step(replica, level, frames, lattice.base))
    return Path(steps, middle(grid_of(lattice), shown) + lattice.base)


def middle(grid: Doubles, across: int) -> Doubles:
    start = (len(grid) - across) // 2
    return grid[(slice(start, start + across),) * grid.ndim].copy()


def step(replica: Replica, level: int, frames: list[Doubles], base: float = 0.0) -> DescentStep:
    start = origin(replica.mean(level))
    return DescentStep(
        level=level,
        volume=replica.volume(level),
        origin=start,
        frames=[(frame + (base - start)).astype(np.int64).ravel().tolist() for frame in frames],
    )


def particles_alone(replica: Replica, fluid: Fluid) -> Descent:
    """Where no lattice ran, the window is the particles' own periodic cell."""
    positions, length = fluid.positions() % fluid.length, fluid.length
    edges = [np.linspace(0, length, round(length / replica.side(1)) + 1)] * fluid.dimension
    steps = [step(replica, 1, [np.histogramdd(positions, edges)[0]])]
    return Descent(steps=steps, length=length, positions=_film(replica, positions, length, length))


def _to_particles(replica: Replica, path: Path) -> Descent:
    steps, last, shown = path.steps, path.steps[-1]["level"], len(path.counts)
    whole = place(middle(path.counts, shown // 2).astype(np.int64), replica, last)
    length = shown * replica.side(last - 1)
    for level in range(last - 1, 0, -1):
        positions = whole - (length - shown * replica.side(level)) / 2
        edges = [np.arange(shown + 1) * replica.side(level)] * path.counts.ndim
        steps.append(step(replica, level, [np.histogramdd(positions, edges)[0]]))
    steps = [each for each in steps if each["level"] <= replica.parameters.levels]
    window = shown * replica.side(1)
    return Descent(steps=steps, length=window, positions=_film(replica, whole, length, window))


def _film(replica: Replica, positions: Doubles, length: float, window: float) -> list[list[float]]:
    """CMC inside the cells of level 1, a sweep to a frame, in the middle of the particles' cell."""
    side = replica.side(1)
    moves = FIRST_MOVES._replace(step=np.float32(FILM_STEP), passes=1, shuffled=False)
    # Three cells beyond the window are as far as any particle in it can feel.
    margin = min(3 * side, (length - window) / 2)
    positions = positions - ((length - window) / 2 - margin)
    length = window + 2 * margin
    positions = positions[((positions >= 0) & (positions < length)).all(axis=1)]
    fluid = Fluid(positions, length, replica.model, replica.stream, round(length / side), moves)
    start = fluid.positions() - margin
    inside = ((start >= 0) & (start < window)).all(axis=1)
    if fluid.dimension == 3:
        inside &= start[:, 0] // side == round(window / side) // 2
    frames = []
    for _ in range(np.clip(MOST_NUMBERS // (start[inside].size + 1), FEWEST_FRAMES, MOST_FRAMES)):
        # Rounding down keeps each particle in its cell.
        frames.append((np.floor((fluid.positions()[inside] - margin) * 100) / 100).ravel().tolist())
        fluid.advance()
    return frames
