"""For an equation of state: a ring of particles, measured at each temperature of an isochore."""

from collections.abc import Iterator, Sequence

import numpy as np

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.fluid import FluidTally
from mlmc_engine.measurement.records import Node
from mlmc_engine.parameters import Parameters

WORK_PER_ROUND = 12  # for each move and neighbour, with the measuring
FEWEST_LOOKS = 8


def cool(
    states: Sequence[Parameters],
    number: int,
    work: float,
    rng: np.random.Generator,
    monitor: Monitor,
) -> Iterator[Node]:
    """A ring settles so soon that each state has a new one. Its gaps also give ν∞ directly."""
    stream = new_stream(rng)
    for state in states:
        ring = particles.equilibrated_ring(state, particles.LANES, stream, monitor)
        moves = particles.ROUNDS_PER_LOOK * particles.moves_per_round(ring)
        looks = round(work / (moves * WORK_PER_ROUND * ring.model.reach))
        tally = FluidTally(state, with_structure=False)
        for _ in monitor.chunks(max(looks, FEWEST_LOOKS), 1):
            particles.mix(ring, particles.ROUNDS_PER_LOOK, stream)
            tally.look(ring)
        nu, beta_p, energy = tally.averages(ring)
        yield Node(
            z=[beta_p.value / state.density - 1, beta_p.variance / state.density**2],
            energy=[energy.value / state.temperature, energy.variance / state.temperature**2],
            slope=[1 / nu.value - 1, nu.variance / nu.value**4],
            particles=len(ring.gaps),
        )
