"""A short look for coexistence: one small grand canonical cell, filled through a row of umbrellas.

If the fluid lies between two phases, the cell gives the finest levels, and the lever rule the rest.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from mlmc_engine.measurement.records import LevelMeasurement, Work, with_work
from mlmc_engine.space import pilot
from mlmc_engine.space.observables.grids import cell_counts
from mlmc_engine.space.particles.grand_canonical import BIAS_WIDTH, GrandCanonicalCell
from mlmc_engine.space.particles.interaction import shortest_side
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.steps.finite_size import corrected_levels
from mlmc_engine.space.steps.two_phase_levels import lever_rule_levels
from mlmc_engine.space.steps.umbrella_cell import Frames
from mlmc_engine.space.steps.umbrellas import block_levels
from mlmc_engine.thermodynamics.coexistence import common_tangent
from mlmc_engine.thermodynamics.distribution import lever_rule_mixture
from mlmc_engine.thermodynamics.umbrella_sampling import integrate_activity, umbrella_weights

# These were tuned on Lennard-Jones. Lengths and densities are in units of the particles' size.
LENGTH = {2: 15.0, 3: 7.5}
DENSITIES = np.r_[0.008, 0.035, np.arange(0.08, 1.01, 0.06)]  # of the umbrellas
FRAMES, ROUNDS_A_FRAME = 6, {2: 16, 3: 6}  # double rounds; two more frames equilibrate
LIQUID = 0.6  # at least. A very cold cell's βμ also leaps while it waits for its first droplet
# Of the guess of βμ, at one step. A cold cell answers late, and would swing between empty and full.
LARGEST_FALL, LARGEST_RISE = 0.35, 0.7
FIRST_BONDS = 1.5  # βμ starts this many bonds' energies low, so that even a cold cell holds a gas
NEARLY_EMPTY = 0.2  # particles: an insertion then meets none, and the gas is ideal
BARRIER = {2: 4.0, 3: 2.5}  # in k_B·T: above the critical point's by the noise
FEWEST_UMBRELLAS = 4  # for a curve with a loop
FEWEST_CELLS = 2  # on a side, of a level that is counted


class _Umbrella(NamedTuple):
    number: float
    log_activity: float
    frames: Frames


def two_phase_levels(replica: Replica) -> list[LevelMeasurement] | None:
    """None unless the fluid's density lies between two distinct phases."""
    state, model, started = replica.parameters, replica.model, time.thread_time()
    least = max(LENGTH[state.dimension] * model.size, shortest_side(state))
    top = max(1, math.floor(math.log2(least / (3 * state.cell)) + 1e-6) + 1)
    across = max(math.ceil(least / replica.side(top) - 1e-6), FEWEST_CELLS)
    cell = GrandCanonicalCell(across * replica.side(top), state.dimension, model, replica.stream)
    if len(umbrellas := _fill(replica, cell, top, across)) < FEWEST_UMBRELLAS:
        return None
    number, log_activity, frames = zip(*umbrellas, strict=True)
    whole = integrate_activity(np.array(number), np.array(log_activity), cell.volume, BIAS_WIDTH)
    phases = common_tangent(whole)
    if not phases or phases.barrier < BARRIER[state.dimension]:
        return None
    if not phases.gas < state.density < phases.liquid:
        return None
    mixture = lever_rule_mixture(whole, phases, state.density)
    weights = umbrella_weights(mixture, np.array(number))
    blocks = block_levels(replica, list(frames), weights, mixture.variance)
    first, *others = corrected_levels(replica, blocks)
    first = with_work(first, Work(cell.moves_made, time.thread_time() - started))
    return [first, *others, *lever_rule_levels(replica, mixture, blocks[-1])]


def _fill(replica: Replica, cell: GrandCanonicalCell, top: int, across: int) -> list[_Umbrella]:
    """From a thin gas until the liquid is stiff. Each βμ is guessed from the last."""
    rounds, found = ROUNDS_A_FRAME[cell.dimension], list[_Umbrella]()
    guess = math.log(DENSITIES[0] / cell.model.size**cell.dimension)
    guess -= FIRST_BONDS * float(cell.model.beta)
    for density in DENSITIES / cell.model.size**cell.dimension:
        centre = density * cell.volume
        for _ in range(2):
            met = cell.sample(centre, guess, rounds, replica.monitor).mu
            guess += float(np.clip(met - guess, -LARGEST_FALL, LARGEST_RISE))
        frames: Frames = {level: [] for level in range(1, top + 1)}
        averages = []
        for _ in range(FRAMES):
            averages.append(cell.sample(centre, guess, rounds, replica.monitor))
            for level, counts in frames.items():
                counts.append(cell_counts(cell.blocks, across << (top - level)))
        number, _, log_activity, _ = np.mean(averages, axis=0).tolist()
        if number < NEARLY_EMPTY:
            log_activity = math.log(number / cell.volume)
        if found and number < found[-1].number + BIAS_WIDTH:
            continue  # a very cold cell stays empty for a while, and in the end it jams
        found.append(_Umbrella(number, log_activity, frames))
        numbers, mus = [each.number for each in found], [each.log_activity for each in found]
        if number > LIQUID * cell.reduced_volume and pilot.is_stiff_liquid(numbers, mus):
            break
    return found
