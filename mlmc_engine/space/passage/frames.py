"""Frames of the particles under compatible Monte Carlo, for the page to animate."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.space.particles.fluid import FIRST_MOVES, Fluid
from mlmc_engine.space.replica import Replica

FEWEST_FRAMES, MOST_FRAMES = 4, 60
MOST_NUMBERS = 48_000  # in all frames, which bounds the stored size when cells are crowded
FELT = 3  # cells beyond the window: as far as any particle in it can feel
STEP = 0.15  # δ_max, small enough that the eye can follow a particle


def particle_frames(
    replica: Replica, positions: Doubles, length: float, window: float
) -> list[list[float]]:
    """CMC inside the cells of level 1, a sweep to a frame, in the middle of the particles' cell."""
    side = replica.side(1)
    moves = FIRST_MOVES._replace(step=np.float32(STEP), passes=1, shuffled=False)
    margin = min(FELT * side, (length - window) / 2)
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
        replica.monitor.check()
        fluid.advance()
    return frames
