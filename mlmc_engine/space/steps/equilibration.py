"""A canonical cell in equilibrium, under the moves that suit its fluid and its size."""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from mlmc_engine.space.hybrid.fluid import HybridFluid, Reading
from mlmc_engine.space.hybrid.sampler import Tuning
from mlmc_engine.space.hybrid.tuning import thermalise
from mlmc_engine.space.observables.virial import Virial
from mlmc_engine.space.particles.event_chains import EventChains
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.start import new_fluid
from mlmc_engine.space.pilot import to_hybrid
from mlmc_engine.space.replica import Sampling

EQUILIBRATION_SHARE = 0.15  # of a cell's rounds of one-particle moves
FEWEST_EQUILIBRATING, FEWEST_MEASURING = 48, 40  # such rounds; a stiff fluid takes twice the first
# The same for trajectories, which come after the short ones that thermalise, and for event chains.
QUICK_EQUILIBRATION_SHARE = 0.05
FEWEST_TRAJECTORIES = 4

Sampler = TypeVar("Sampler", covariant=True)


class Equilibrated(NamedTuple, Generic[Sampler]):
    fluid: Sampler
    read: Callable[[], Reading]  # the pressure and the energy, after a round
    rounds: int  # that the rest of the work pays for


def new_cell(sampling: Sampling, number: int, density: float) -> Fluid:
    dimension, monitor = sampling.parameters.dimension, sampling.monitor
    length = (number / density) ** (1 / dimension)
    return new_fluid(
        number, length, dimension, sampling.model, sampling.rng, sampling.stream, monitor
    )


def by_single_moves(
    sampling: Sampling, fluid: Fluid, work: float, stiff: bool
) -> Equilibrated[Fluid]:
    fluid.choose_moves(stiff)
    rounds = work / fluid.cost_of_round()
    first = max(round(EQUILIBRATION_SHARE * rounds), FEWEST_EQUILIBRATING * (1 + stiff))
    for _ in sampling.monitor.chunks(first, 1):
        fluid.tune()
    virial, later = Virial(sampling.parameters, fluid.blocks), round(rounds) - first
    return Equilibrated(
        fluid, lambda: Reading(*virial.read(fluid.blocks)), max(later, FEWEST_MEASURING)
    )


def by_trajectories(
    sampling: Sampling, start: Fluid, work: float, tuning: Tuning, per_trajectory: int = 1
) -> Equilibrated[HybridFluid]:
    """Each trajectory makes `per_trajectory` rounds."""
    hybrid = to_hybrid(sampling.parameters, start, sampling.rng, sampling.monitor)
    thermalise(hybrid, tuning, sampling.monitor)
    fluid = HybridFluid(start, hybrid, tuning, per_trajectory, sampling.rng, sampling.monitor)
    trajectories = work / (fluid.cost_of_round() * per_trajectory)
    first = math.ceil(QUICK_EQUILIBRATION_SHARE * trajectories)
    for _ in range(first * per_trajectory):
        fluid.advance()
    later = max(round(trajectories) - first, FEWEST_TRAJECTORIES)
    return Equilibrated(fluid, fluid.read, later * per_trajectory)


def by_event_chains(sampling: Sampling, start: Fluid, work: float) -> Equilibrated[EventChains]:
    chains = EventChains(start.positions(), start.length, sampling.stream)
    rounds = work / chains.cost_of_round()
    first = max(round(QUICK_EQUILIBRATION_SHARE * rounds), FEWEST_EQUILIBRATING)
    for _ in sampling.monitor.chunks(first, 1):
        chains.tune()
    later = max(round(rounds) - first, FEWEST_MEASURING)
    return Equilibrated(chains, lambda: Reading(chains.z(), 0.0), later)
