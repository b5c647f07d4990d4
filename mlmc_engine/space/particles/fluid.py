"""N particles in a periodic cell, sampled in the canonical ensemble."""

import math

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.kernels.variates import new_buffer
from mlmc_engine.kernels.vectors import WIDTH
from mlmc_engine.space.particles import bonding, metropolis
from mlmc_engine.space.particles.cell_lists import (
    empty_like,
    new_cell_lists,
    new_nearby,
    new_stencil,
    positions_in,
)
from mlmc_engine.space.particles.interaction import HARD, Interaction
from mlmc_engine.space.particles.moves import ACCEPTED, ENERGY, TRIED, Moves, Workspace

PER_BLOCK = 6.5  # particles: fewer would spend the time on gathering, and more on distances
WIDEST_BLOCK = {2: 12.0, 3: 5.0}  # in σ; a block must have room for a droplet
# In a dilute gas, blocks are too wide to have room for a liquid. None takes more particles than
# this, which only a gas that has collapsed into droplets can notice.
DILUTE_ROOM = 256
BOND_STEP = 0.1  # in σ: while hops carry a dilute gas's particles, steps must relax its clusters
BONDING = 4.0  # the cost of a bonding move, in ordinary steps
ACCEPTANCE = 0.28  # of steps, near which a dense fluid's pressure averages fastest
MOVE_COST = 40  # in pair energies: what a move costs apart from its own pairs
HARD_STEP, HOP, MEASURING = 0.3, 1.5, 1.5  # the costs of these for one particle, in ordinary steps
ROUNDED = 0.87  # the share of the reach that counts, since what a block gathers has round corners
FIRST_MOVES = Moves(step=np.float32(0.2), passes=4, hops=0, shuffled=True, pull=np.float32(0))


class Fluid:
    """A round of `moves` steps every particle, and then shifts the blocks to a random place.

    That shift moves the origin, which no measurement can see. With `cells`, the blocks are that
    many cells a side and stay put, so no particle leaves its cell: compatible Monte Carlo.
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
        across = cells or blocks_across(self.density, self.dimension, length, reach, model.dilute)
        room = DILUTE_ROOM if model.dilute else math.inf
        self.blocks = new_cell_lists(positions, length, across, model.size, room)
        bonds = model.dilute and model.kind != HARD and model.cutoff > 0
        self._aim = bonding.new_aim(model, self.dimension) if bonds else None
        self._stencil = new_stencil(self.blocks, reach)
        self._spare = empty_like(self.blocks)
        self.tally = np.zeros(5)
        self._work = Workspace(
            np.arange(len(self.blocks.counts), dtype=np.int32),
            here=new_nearby(self.blocks, self._stencil),
            there=new_nearby(self.blocks, self._stencil),
            scratch=np.zeros(self.blocks.room, np.float32),
            clashes=np.zeros(WIDTH, np.int32),
            tally=self.tally,
            buffer=new_buffer(),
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
        box = (float(self.blocks.side) + ROUNDED * 2 * float(self._stencil.reach)) ** self.dimension
        steps = self.moves.passes * (HARD_STEP if self.model.kind == HARD else 1)
        moves = steps + self.moves.hops * HOP + MEASURING + BONDING * bool(self._aim)
        return self.number * (MOVE_COST + self.density * box) * moves

    def positions(self) -> Doubles:
        return positions_in(self.blocks)

    def advance(self, rounds: int = 1) -> None:
        for _ in range(rounds):
            metropolis.sweep(self.blocks, self._stencil, self.model, self.moves, self._work)
            if self._held:
                continue
            if self._aim and self.moves.hops:
                bonding.bond(self.blocks, self._stencil, self.model, self._aim, self._work)
            if metropolis.slide_blocks(self.blocks, self._spare, self._work):
                self.blocks, self._spare = self._spare, self.blocks
            elif not self.model.dilute:
                raise OverflowError("The particles have collapsed into one place")

    def choose_moves(self, stiff: bool) -> None:
        """A stiff fluid accepts few hops, so takes many steps a round. A soft one mostly hops."""
        passes = (16 if self.model.kind == HARD else 4) if stiff else 2
        self.moves = self.moves._replace(passes=passes, hops=0 if stiff else 3)

    def tune(self) -> None:
        """One round, and a step size nearer the best. A measuring run must keep its step."""
        before = self.tally[:ENERGY].copy()  # which an overlap at the start can make infinite
        self.advance()
        made = self.tally[:ENERGY] - before
        factor = ((made[ACCEPTED] + 1) / (made[TRIED] + 1) / ACCEPTANCE) ** 0.5
        step = min(self.moves.step * np.clip(factor, 0.7, 1.4), self.blocks.side / 3)
        if self._aim and self.moves.hops:
            step = min(step, BOND_STEP * self.model.size)
        self.moves = self.moves._replace(step=np.float32(step))


def blocks_across(
    density: float, dimension: int, length: float, reach: float, dilute: bool = False
) -> int:
    widest = math.inf if dilute else WIDEST_BLOCK[dimension]
    roomy = min((PER_BLOCK / density) ** (1 / dimension), widest)
    return max(2, min(round(length / roomy), int(length / max(reach, 1) + 1e-6)))
