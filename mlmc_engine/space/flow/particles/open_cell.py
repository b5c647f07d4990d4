"""Particles in a window: steps, insertions and deletions, block by block."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.dice import pick, roll
from mlmc_engine.kernels.jit import kernel, kernel_inline
from mlmc_engine.kernels.randomness import Stream, logarithm
from mlmc_engine.kernels.vectors import spread, store
from mlmc_engine.space.particles.blocks import (
    FAR,
    Blocks,
    Nearby,
    Surroundings,
    gather,
    get,
    put,
    return_own,
    take_own,
)
from mlmc_engine.space.particles.fluid import ROUNDED, Fluid, blocks_across
from mlmc_engine.space.particles.interaction import Interaction, energy_at
from mlmc_engine.space.particles.metropolis import scaled, shuffle, slide_blocks, step_all
from mlmc_engine.space.particles.moves import TRIED, Moves, Span, Workspace

TYPICAL_DENSITY = 0.5  # of the windows that cost most, for sizing the blocks and the work
TRIES = 3.0  # insertions or deletions in a round, per unit volume
STEP = np.float32(0.3)  # δ_max; steps only have to loosen what insertions and deletions leave
STRAY = 4.0  # particles, by which the total strays: about as much as one block's count does
TRADE_COST, PAIR_COST = 55, 0.1  # for `cost_of_round`: a try with its share of steps, and a pair
FEWEST = 1e-3  # particles, for a cell that stayed empty
OFFERED, TRADED, SUM, SQUARES = range(4)  # in a ledger; the sums are of the total less the centre


class Reservoir(NamedTuple):
    centre: float
    mu: float
    tries: int  # in each block
    ledger: Doubles


class Reading(NamedTuple):
    """Means over every insertion and deletion that was tried."""

    number: float
    mu: float  # the reservoir's βμ at that number
    activity: float  # the ln of the mean one that an insertion met
    acceptance: float


class OpenCell(Fluid):
    """It starts empty, and fills from its reservoir."""

    def __init__(self, length: float, dimension: int, model: Interaction, stream: Stream) -> None:
        reach = float(np.sqrt(max(model.core, model.cutoff)))
        across = blocks_across(TYPICAL_DENSITY, dimension, length, reach)
        super().__init__(np.empty((0, dimension)), length, model, stream, across)
        self.moves = self.moves._replace(step=STEP, passes=1)
        self.volume = length**dimension

    def cost_of_round(self) -> float:
        box = (float(self.blocks.side) + ROUNDED * 2 * float(self._around.reach)) ** self.dimension
        return self.volume * TRIES * (TRADE_COST + PAIR_COST * TYPICAL_DENSITY * box)

    def trade(self, centre: float, mu: float, double_rounds: int) -> Reading:
        tries = round(TRIES * self.volume / len(self.blocks.counts))
        reservoir = Reservoir(float(centre), float(mu), tries, np.zeros(4))
        pair = self.blocks, self._spare
        if not _rounds(
            pair, self._around, self.model, self.moves, self._work, reservoir, double_rounds
        ):
            raise OverflowError("The particles have collapsed into one place")
        self.number = int(self.blocks.counts.sum())
        self.tally[TRIED] += reservoir.ledger[OFFERED]
        traded, excess, square = (
            reservoir.ledger[[TRADED, SUM, SQUARES]] / reservoir.ledger[OFFERED]
        )
        mu -= excess / STRAY**2
        activity = mu - 0.5 / STRAY**2 + (square - excess**2) / (2 * STRAY**4)
        return Reading(max(centre + excess, FEWEST), mu, activity, traded)


@kernel_inline
def _trade(
    blocks: Blocks,
    near: Nearby,
    span: Span,
    model: Interaction,
    work: Workspace,
    reservoir: Reservoir,
    excess: float,
) -> int:
    """Grand canonical moves in one block. Returns where its particles then end."""
    (start, end), traded, sums, squares = span, 0, 0.0, 0.0
    gain = reservoir.mu + blocks.dimension * logarithm(blocks.side)
    for _ in range(reservoir.tries):
        thrown, held = roll(work.dice, work.stream), end - start
        which = pick(work.dice, work.stream, 2 * max(held, 1)) - max(held, 1)
        if which < 0 and held < blocks.room:
            new = scaled(thrown, blocks.side, blocks.dimension)
            cost = model.beta * energy_at(near, end, new, model) + logarithm(np.float32(held + 1))
            if cost - gain + (excess + 0.5) / STRAY**2 <= thrown.allowance:
                put(near, end, *new)
                store(near.x, end + 1, spread(FAR))
                end, excess, traded = end + 1, excess + 1, traded + 1
        elif 0 <= which < held:
            old = get(near, start + which)
            near.x[np.uint64(start + which)] = FAR
            cost = model.beta * energy_at(near, end, old, model) + logarithm(np.float32(held))
            if gain - cost - (excess - 0.5) / STRAY**2 <= thrown.allowance:
                put(near, start + which, *get(near, end - 1))
                near.x[np.uint64(end - 1)] = FAR
                end, excess, traded = end - 1, excess - 1, traded + 1
            else:
                put(near, start + which, *old)
        sums, squares = sums + excess, squares + excess * excess
    reservoir.ledger[OFFERED] += reservoir.tries
    reservoir.ledger[TRADED] += traded
    reservoir.ledger[SUM] += sums
    reservoir.ledger[SQUARES] += squares
    return end


@kernel
def _rounds(
    pair: tuple[Blocks, Blocks],
    around: Surroundings,
    model: Interaction,
    moves: Moves,
    work: Workspace,
    reservoir: Reservoir,
    double_rounds: int,
) -> bool:
    """Each round slides the particles into the other of the pair. False if a block overflows."""
    near, excess = work.here, pair[0].counts.sum() - reservoir.centre
    for turn in range(2 * double_rounds):
        blocks = pair[turn & 1]
        for block in range(len(blocks.counts)):
            start = gather(blocks, around, block, len(around.shifts), near)
            span = start, take_own(blocks, block, near, start)
            shuffle(near, span, work)
            step_all(blocks, near, span, model, moves, work)
            end = _trade(blocks, near, span, model, work, reservoir, excess)
            excess += end - span[1]
            return_own(blocks, block, near, start, end)
        if not slide_blocks(blocks, pair[~turn & 1], work):
            return False
    return True
