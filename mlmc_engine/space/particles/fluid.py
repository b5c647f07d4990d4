"""N particles in a periodic cell, with all that their kernels need."""

import copy
import math

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.dice import new_dice
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.kernels.vectors import WIDTH
from mlmc_engine.space.particles import metropolis
from mlmc_engine.space.particles.blocks import (
    new_blocks,
    new_nearby,
    positions_in,
    surroundings,
)
from mlmc_engine.space.particles.interaction import HARD, Interaction
from mlmc_engine.space.particles.moves import ACCEPTED, ENERGY, TRIED, Moves, Workspace

PER_BLOCK = 6.5  # particles: fewer would spend the time on gathering, and more on distances
WIDEST_BLOCK = {2: 12.0, 3: 5.0}  # in σ; a block must have room for a droplet
ACCEPTANCE = 0.28  # of steps, near which a dense fluid's pressure averages fastest
# For `cost_of_round`: a move apart from its pairs; a hard core's step, a hop and measuring, in
# moves; and how much of the reach counts, since the gathered region has round corners.
MOVE_COST, HARD_STEP, HOP, MEASURING, ROUNDED = 40, 0.3, 1.5, 1.5, 0.87
FIRST_MOVES = Moves(step=np.float32(0.2), passes=4, hops=0, shuffled=True, pull=np.float32(0))


class Fluid:
    """With `cells`, particles are held in that many cells a side, which is compatible Monte Carlo.

    Otherwise they roam. The origin then drifts, which no measurement can see.
    """

    def __init__(
        self,
        positions: Doubles,
        length: float,
        model: Interaction,
        stream: Stream,
        cells: int | None = None,
        moves: Moves = FIRST_MOVES,
    ) -> None:
        self.number, self.dimension = positions.shape
        self.length, self.model, self.stream = length, model, stream
        self._held = cells is not None
        reach = math.sqrt(max(model.core, model.cutoff))
        self.blocks = new_blocks(
            positions, length, cells or blocks_across(self.density, self.dimension, length, reach)
        )
        self._around = surroundings(self.blocks, reach)
        self._spare = copy.deepcopy(self.blocks)
        self.tally = np.zeros(5)
        self._work = Workspace(
            np.arange(len(self.blocks.counts), dtype=np.int32),
            here=new_nearby(self.blocks, self._around),
            there=new_nearby(self.blocks, self._around),
            scratch=np.zeros(self.blocks.room, np.float32),
            clashes=np.zeros(WIDTH, np.int32),
            tally=self.tally,
            dice=new_dice(),
            stream=stream,
        )
        self.moves = moves

    @property
    def density(self) -> float:
        return self.number / self.length**self.dimension

    @property
    def moves_made(self) -> int:
        return int(self.tally[TRIED])

    def cost_of_round(self) -> float:
        """In Lennard-Jones pair energies, by a rule of thumb: work must not depend on a clock."""
        box = (float(self.blocks.side) + ROUNDED * 2 * float(self._around.reach)) ** self.dimension
        steps = self.moves.passes * (HARD_STEP if self.model.kind == HARD else 1)
        moves = steps + self.moves.hops * HOP + MEASURING
        return self.number * (MOVE_COST + self.density * box) * moves

    def positions(self) -> Doubles:
        return positions_in(self.blocks)

    def advance(self, rounds: int = 1) -> None:
        for _ in range(rounds):
            metropolis.sweep(self.blocks, self._around, self.model, self.moves, self._work)
            if self._held:
                continue
            if not metropolis.slide_blocks(self.blocks, self._spare, self._work):
                raise OverflowError("The particles have collapsed into one place")
            self.blocks, self._spare = self._spare, self.blocks

    def tune(self) -> None:
        """One round, and a step size nearer the best. A measuring run must keep its step."""
        before = self.tally[:ENERGY].copy()  # which an overlap at the start can make infinite
        self.advance()
        made = self.tally[:ENERGY] - before
        factor = ((made[ACCEPTED] + 1) / (made[TRIED] + 1) / ACCEPTANCE) ** 0.5
        step = min(self.moves.step * np.clip(factor, 0.7, 1.4), self.blocks.side / 3)
        self.moves = self.moves._replace(step=np.float32(step))


def blocks_across(density: float, dimension: int, length: float, reach: float) -> int:
    roomy = min((PER_BLOCK / density) ** (1 / dimension), WIDEST_BLOCK[dimension])
    return max(2, min(round(length / roomy), int(length / max(reach, 1) + 1e-6)))
