"""What the particles' moves are told, what they work with, and what they count."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.dice import Dice
from mlmc_engine.kernels.jit import kernel_inline
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.space.particles.blocks import Nearby

# What a tally holds. A step out of the block is not counted as tried, and neither is a hop.
TRIED, ACCEPTED, HOPPED, ENERGY, OFFSET = range(5)

Span = tuple[int, int]  # where a block's own particles start and end, in its `Nearby`


class Moves(NamedTuple):
    step: np.float32  # δ_max
    passes: int  # steps of each particle in a round
    hops: int  # tries of each particle, in a round, to jump to a distant block
    shuffled: bool  # false for a film, which must follow each particle
    pull: np.float32  # in k_B·T/σ², towards the block's centre. HARD cores do not feel it


class Workspace(NamedTuple):
    order: Indices  # of the blocks
    here: Nearby
    there: Nearby
    scratch: Singles  # a number for each slot of a block
    clashes: Indices  # a number for each lane
    tally: Doubles
    dice: Dice
    stream: Stream


@kernel_inline
def count_steps(
    work: Workspace, tried: int, accepted: int, energy: np.float32, offset: np.float32
) -> None:
    work.tally[TRIED] += tried
    work.tally[ACCEPTED] += accepted
    work.tally[ENERGY] += energy
    work.tally[OFFSET] += offset
