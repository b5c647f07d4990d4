"""Starting configurations. Particles start at random, so that no crystal is put in."""

from collections.abc import Callable

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.space.particles.fluid import FIRST_MOVES, Fluid
from mlmc_engine.space.particles.interaction import (
    LENNARD_JONES,
    WALL,
    Interaction,
    soft_cores,
)
from mlmc_engine.space.particles.moves import Moves
from mlmc_engine.space.particles.pairs import Pairs

JITTER = 0.3  # of its box's side, by which a particle of an even start may be off centre
FIRST_WALL, HARDENING = 8.0, 1.5  # of the soft cores, in k_B·T; and its factor after each round
SOFT_ROUNDS = 8  # enough for Lennard-Jones, whose own forces do the rest
MOST_ROUNDS = 3000  # the densest fluid allowed needs under a tenth of these

Build = Callable[[Doubles, Interaction, Moves], Fluid]


class Jammed(OverflowError):
    """Hard cores could not be freed of overlaps."""


def scatter(counts: Counts, length: float, rng: np.random.Generator) -> Doubles:
    """Positions at random inside the cells, which fill a periodic cell of side `length`."""
    corners = np.repeat(np.indices(counts.shape).reshape(counts.ndim, -1).T, counts.ravel(), axis=0)
    return (corners + rng.uniform(1e-6, 1 - 1e-6, corners.shape)) * (length / len(counts))


def even_positions(number: int, length: float, dimension: int, rng: np.random.Generator) -> Doubles:
    """One at random in each of `number` equal boxes, made by halving the longest sides.

    Points anywhere at random would hold long waves that a liquid takes very long to lose.
    """
    corner, size, held = np.zeros((1, dimension)), np.full((1, dimension), length), np.r_[number]
    while len(held) < number:
        first = (held + rng.integers(2, size=len(held))) // 2
        longest = np.eye(dimension)[np.argmax(size * rng.uniform(1, 1.01, size.shape), axis=1)]
        rest = size * longest * (1 - first / held)[:, None]
        cut, held = size * longest - rest, np.r_[first, held - first]
        corner, size = np.r_[corner, corner + cut], np.r_[size - rest, size - cut]
        corner, size, held = corner[held > 0], size[held > 0], held[held > 0]
    return corner + size * rng.uniform(0.5 - JITTER, 0.5 + JITTER, size.shape)


def remove_overlaps(
    positions: Doubles,
    model: Interaction,
    build: Build,
    monitor: Monitor,
    most_rounds: int = MOST_ROUNDS,
) -> Doubles:
    """Harden soft cores until no two overlap. `build` makes the fluid anew every few rounds."""
    if not model.core:
        return positions
    smooth, wall, moves = model.kind == LENNARD_JONES, FIRST_WALL, FIRST_MOVES
    # Where the Lennard-Jones wall stands k_B·T above the well.
    diameter = (2 / (1 + float(model.beta) ** -0.5)) ** (1 / 6) if smooth else 1.0
    core = float(model.core) ** 0.5
    for _ in range(0, most_rounds, SOFT_ROUNDS):
        fluid = build(positions, soft_cores(diameter, wall)._replace(dilute=model.dilute), moves)
        for _ in range(SOFT_ROUNDS):
            monitor.check()
            fluid.tune()
            wall = min(wall * HARDENING, WALL)
            fluid.model = fluid.model._replace(wall=np.float32(wall))
        positions, moves = fluid.positions(), fluid.moves
        # Less than rounding can take away is no overlap.
        if smooth or not Pairs(fluid.blocks, core * (1 - 1e-5), 1).count(fluid.blocks).any():
            return positions
        diameter = core  # a custom potential's own forces do the rest
    raise Jammed("The particles could not be placed without overlaps")


def new_fluid(
    number: int,
    length: float,
    dimension: int,
    model: Interaction,
    rng: np.random.Generator,
    stream: Stream,
    monitor: Monitor,
) -> Fluid:
    def build(positions: Doubles, model: Interaction, moves: Moves = FIRST_MOVES) -> Fluid:
        return Fluid(positions, length, model, stream, moves=moves)

    positions = even_positions(number, length, dimension, rng)
    return build(remove_overlaps(positions, model, build, monitor), model)
