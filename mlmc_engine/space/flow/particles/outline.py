"""A rough isotherm from a small cell. It says whether a state is near coexistence, and where."""

import functools

import numpy as np

from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.parameters import Parameters
from mlmc_engine.space.flow.isotherm import Isotherm, of_particles
from mlmc_engine.space.flow.particles.open_cell import STRAY, OpenCell
from mlmc_engine.space.particles.interaction import interaction, shortest_side

LENGTH = {2: 16.0, 3: 7.5}  # in σ: three times the longest built-in cutoff, at least
DOUBLE_ROUNDS = {2: 180, 3: 72}  # in each window
DENSITIES = np.r_[0.008, 0.025, 0.05, np.arange(0.08, 1.01, 0.045)]
STIFF_NU, ABOVE_LOOP = 0.1, 0.3  # a liquid like this, this far above any βμ so far, ends the scan
FEWEST_TRADES = 2e-4  # of those tried. With fewer, a window cannot come to equilibrium
SEED = 0  # so that the plan depends on the state alone


@functools.lru_cache(maxsize=1024)
def outline(state: Parameters) -> Isotherm | None:
    """None if the dense phase is too cold to take particles in and give them up."""
    stream, rounds = new_stream(np.random.default_rng(SEED)), DOUBLE_ROUNDS[state.dimension]
    length = max(LENGTH[state.dimension], shortest_side(state))
    cell = OpenCell(length, state.dimension, interaction(state), stream)
    number: list[float] = []
    mu: list[float] = []
    for density in DENSITIES:
        guess = mu[-1] + np.log(density * cell.volume / number[-1]) if mu else np.log(density)
        for _ in range(2):
            guess = cell.trade(density * cell.volume, guess, rounds // 6).mu
        reading = cell.trade(density * cell.volume, guess, rounds)
        if reading.acceptance < FEWEST_TRADES:
            break
        number.append(reading.number)
        mu.append(reading.activity)
        above = len(mu) > 1 and mu[-1] > max(mu[:-1]) + ABOVE_LOOP
        if above and np.log(number[-1] / number[-2]) < STIFF_NU * (mu[-1] - mu[-2]):
            break
    if len(mu) < 4 or mu[-1] < max(mu):
        return None
    return of_particles(np.array(number), np.array(mu), cell.volume, STRAY)
