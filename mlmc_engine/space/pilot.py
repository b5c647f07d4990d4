"""Short runs in small cells, from which a run is planned.

They have a seed of their own, so they depend on the state alone and a process keeps their results.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.monitor import Monitor, once_per_state
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.dilute import ORDINARY_TEMPERATURE
from mlmc_engine.parameters.effort import USUAL_RANGE
from mlmc_engine.parameters.reduced import Reduced, is_dilute
from mlmc_engine.space.hybrid.force_field import has_forces, pair_table
from mlmc_engine.space.hybrid.sampler import Hybrid
from mlmc_engine.space.hybrid.tuning import Dynamics, try_out
from mlmc_engine.space.observables.structure_factor import StructureFactor
from mlmc_engine.space.observables.virial import Virial
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grand_canonical import BIAS_WIDTH, GrandCanonicalCell
from mlmc_engine.space.particles.interaction import (
    SMALLEST_SIZE,
    Interaction,
    interaction,
    reach_of,
    shortest_side,
)
from mlmc_engine.space.particles.moves import HOPPED
from mlmc_engine.space.particles.start import new_fluid
from mlmc_engine.thermodynamics.free_energy import FreeEnergy
from mlmc_engine.thermodynamics.umbrella_sampling import integrate_activity

SEED = 0
RANGES_ACROSS = 4  # a canonical cell, at least: hops need blocks that do not feel each other

# The canonical run.
NUMBER, ROUNDS = 1000, 40  # particles; and rounds, both to equilibrate and to measure
STEP_DIFFUSION = 0.03  # the diffusion coefficient for one try, over δ_max², at the tuned acceptance
LOWEST_NU = 1e-4  # the coarse grid for S(k) cannot tell a lower one from 0
LONG_WAVES = 1.1  # in 1/σ: up to this k, S(k) is near enough to ν∞ for planning

# The trial of hybrid moves.
TRIAL_NUMBER, EASING_ROUNDS = 400, 12

# The grand canonical run. These were tuned on Lennard-Jones and the square well. Lengths and
# densities are in units of the particles' size.
LENGTH = {2: 16.0, 3: 7.5}  # in σ: three times the usual cutoff, at least
DOUBLE_ROUNDS = {2: 180, 3: 72}  # in each umbrella
LEAST_SHARE = 1 / 6  # of those rounds, in a cell that a long range makes larger
DENSITIES = np.r_[0.008, 0.025, 0.05, np.arange(0.08, 1.01, 0.045)]  # of the umbrellas
DENSEST = 1.1  # a free energy from those umbrellas ends below this
LIQUID_NU = 0.1  # the run ends at a liquid whose ν∞ is below this,
ABOVE_LOOP = 0.3  # and whose βμ is this far above that of every thinner umbrella
LEAST_ACCEPTANCE = 2e-4  # of insertions and deletions; with less, an umbrella cannot equilibrate


class Isotherm(NamedTuple):
    free_energy: FreeEnergy | None  # None if it does not reach a stable liquid
    unfinished: bool  # whether attraction still rules at the highest of the DENSITIES


class Stiffness(NamedTuple):
    nu: float  # S at the longest waves
    hops: float  # the share that were accepted
    diffusion: float  # by one-particle steps: its coefficient, over the work for each particle


def stiffness(parameters: Parameters, monitor: Monitor) -> Stiffness:
    """From a canonical cell at the fluid's own density."""
    return _usual_canonical_run(_state(parameters), monitor)


def dynamics(parameters: Parameters, monitor: Monitor) -> Dynamics | None:
    """How trajectories fare in this fluid. None if it has no forces to follow."""
    return _trial_trajectories(_state(parameters), monitor) if has_forces(parameters) else None


def to_hybrid(
    state: Parameters, fluid: Fluid, rng: np.random.Generator, monitor: Monitor
) -> Hybrid:
    """Hybrid moves for a new fluid, once one-particle moves have eased its worst contacts."""
    for _ in monitor.chunks(EASING_ROUNDS, 1):
        fluid.tune()
    table = pair_table(state, *Virial(state, fluid.blocks).weights())
    return Hybrid(state, fluid.positions(), fluid.length, table, rng)


def rough_free_energy(parameters: Parameters, monitor: Monitor) -> FreeEnergy | None:
    """By umbrella sampling, from a thin gas to a liquid. One run serves every density.

    None if the liquid is too cold for insertions and deletions.
    """
    state = _state(parameters)
    if is_dilute(state) and state.temperature < ORDINARY_TEMPERATURE:
        return None
    state = replace(state, dilute=False) if isinstance(state, Reduced) else state
    return _grand_canonical_run(replace(state, density=0.1), monitor)


def liquid_size(parameters: Parameters, rough: FreeEnergy) -> float:
    """What plays the part of σ: the particles' diameter, or less if a liquid squeezes them."""
    squeezed = float(DENSEST / rough.density[-1]) ** (1 / parameters.dimension)
    return min(interaction(parameters).size, squeezed)


def long_range(parameters: Parameters) -> float:
    """The potential's reach, if it is too long for the usual periodic cells, and otherwise 0."""
    return reach_of(parameters) * (reach_of(parameters) > USUAL_RANGE)


def is_stiff_liquid(number: list[float], mu: list[float]) -> bool:
    """Whether the last of these umbrellas, by rising N, is well beyond coexistence."""
    above = len(mu) > 1 and mu[-1] > max(mu[:-1]) + ABOVE_LOOP
    return above and bool(np.log(number[-1] / number[-2]) < LIQUID_NU * (mu[-1] - mu[-2]))


def _state(parameters: Parameters) -> Parameters:
    return replace(parameters, levels=1, cell=1, neighbourhood="adaptive", effort="quick", seed=0)


@once_per_state
def _usual_canonical_run(state: Parameters, monitor: Monitor) -> Stiffness:
    monitor.announce("Pilot run")
    return canonical_run(state, NUMBER, ROUNDS, monitor)


def canonical_run(state: Parameters, number: int, rounds: int, monitor: Monitor) -> Stiffness:
    """Of at least `number` particles, with as many rounds to equilibrate as to measure."""
    stream = new_stream(rng := np.random.default_rng(SEED))
    fewest = state.density * (RANGES_ACROSS * long_range(state)) ** state.dimension
    number = max(number, math.ceil(fewest))
    length = (number / state.density) ** (1 / state.dimension)
    fluid = new_fluid(number, length, state.dimension, interaction(state), rng, stream, monitor)
    fluid.moves = fluid.moves._replace(hops=2)
    long_waves = StructureFactor(fluid.blocks, 16, min(LONG_WAVES, 6 * math.pi / length))
    for done in range(2 * rounds):
        monitor.check()
        fluid.tune()
        if done >= rounds:
            long_waves.observe(fluid.blocks)
    shells = long_waves.shells()
    hops = fluid.tally[HOPPED] / (2 * rounds * fluid.moves.hops * number)
    fluid.choose_moves(stiff=True)
    diffusion = STEP_DIFFUSION * fluid.moves.passes * float(fluid.moves.step) ** 2
    nu = max(float(np.average(shells.S, weights=shells.modes)), LOWEST_NU)
    return Stiffness(nu, float(hops), diffusion * number / fluid.cost_of_round())


@once_per_state
def _trial_trajectories(state: Parameters, monitor: Monitor) -> Dynamics | None:
    monitor.announce("Pilot run")
    stream = new_stream(rng := np.random.default_rng(SEED))
    length = max((TRIAL_NUMBER / state.density) ** (1 / state.dimension), shortest_side(state))
    number = round(state.density * length**state.dimension)
    fluid = new_fluid(number, length, state.dimension, interaction(state), rng, stream, monitor)
    return try_out(to_hybrid(state, fluid, rng, monitor), monitor)


@once_per_state
def _grand_canonical_run(state: Parameters, monitor: Monitor) -> FreeEnergy | None:
    monitor.announce("Pilot run, looking for coexistence")
    model, smallest = interaction(state), SMALLEST_SIZE[state.dimension]
    # Soft particles can form a liquid that is much denser than their diameter suggests.
    while (found := _isotherm(state, model, monitor)).unfinished and model.size > smallest:
        model = model._replace(size=max(model.size / 2 ** (1 / state.dimension), smallest))
    return found.free_energy


def _isotherm(state: Parameters, model: Interaction, monitor: Monitor) -> Isotherm:
    stream, usual = new_stream(np.random.default_rng(SEED)), LENGTH[state.dimension] * model.size
    length = max(usual, shortest_side(state))
    share = max((usual / length) ** state.dimension, LEAST_SHARE)
    rounds = round(share * DOUBLE_ROUNDS[state.dimension])
    cell, unfinished = GrandCanonicalCell(length, state.dimension, model, stream), False
    number: list[float] = []
    mu: list[float] = []
    for density in DENSITIES / model.size**state.dimension:
        centre = density * cell.volume
        guess = mu[-1] + np.log(centre / number[-1]) if mu else np.log(density)
        for _ in range(2):
            guess = cell.sample(centre, guess, rounds // 6, monitor).mu
        averages = cell.sample(centre, guess, rounds, monitor)
        if averages.acceptance < LEAST_ACCEPTANCE:
            break
        number.append(averages.number)
        mu.append(averages.log_activity)
        if is_stiff_liquid(number, mu):
            break
    else:  # βμ rises more slowly than an ideal gas's, or has yet to leave its loop
        unfinished = mu[-1] < max(mu) or mu[-1] - mu[-4] < np.log(number[-1] / number[-4])
    if len(mu) < 4 or mu[-1] < max(mu):
        return Isotherm(None, unfinished)
    free_energy = integrate_activity(np.array(number), np.array(mu), cell.volume, BIAS_WIDTH)
    return Isotherm(free_energy, unfinished)
