"""For an equation of state: one canonical cell, measured at each temperature as it is cooled.

It starts hot and at random, so it comes to every state from the side of the uniform fluid.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.measurement.records import Node
from mlmc_engine.parameters import Parameters
from mlmc_engine.space.hybrid.fluid import HybridFluid
from mlmc_engine.space.hybrid.force_field import has_forces
from mlmc_engine.space.hybrid.tuning import Dynamics, try_out
from mlmc_engine.space.observables.structure import Structure
from mlmc_engine.space.particles.cell_lists import new_cell_lists
from mlmc_engine.space.particles.event_chains import EventChains
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import HARD, interaction, shortest_side
from mlmc_engine.space.pilot import to_hybrid
from mlmc_engine.space.replica import Sampling
from mlmc_engine.space.steps.equilibration import (
    Equilibrated,
    by_event_chains,
    by_single_moves,
    by_trajectories,
    new_cell,
)
from mlmc_engine.space.steps.pressure_windows import particles_for
from mlmc_engine.thermodynamics.averages import block_average, control_slope

ROUGH_SHARE = 0.35  # of the usual particles, in the first pass
# Of a state's work, if trajectories do it. Without AVX-512 a unit of theirs takes three times as
# long as another sampler's, and it still gives the sharper averages. By dimension, for a cell that
# is not dense and for one that is: noise in Z matters most to ν∞ where the fluid is soft.
TRAJECTORY_SHARES = {2: (0.6, 0.22), 3: (0.3, 0.3)}
STATES_A_TRIAL = 6  # of the time step, which changes slowly with the temperature
# In ρσ^D. Below the first, hops beat trajectories. Above the second, they are seldom accepted, and
# the fluid may freeze.
THIN, DENSE = 0.15, 0.5
ORDER_SAMPLES = 10  # configurations for S(k), in a dense cell; the first pass takes a third


def cool(
    states: Sequence[Parameters],
    number: int,
    work: float,
    rng: np.random.Generator,
    monitor: Monitor,
) -> Iterator[Node]:
    """`states` have one density, each in its own units, and each gets `work` in pass `number`."""
    particles = particles_for(states[0], number) * (1 if number else ROUGH_SHARE)
    fewest = max(state.density * shortest_side(state) ** state.dimension for state in states)
    particles, stream = math.ceil(max(particles, fewest)), new_stream(rng)
    shares, dynamics = None, None
    for index, state in enumerate(states):
        sampling = Sampling(state, monitor, interaction(state), rng, stream)
        if shares is None:
            start = new_cell(sampling, particles, state.density)
        else:
            length = (particles / state.density) ** (1 / state.dimension)
            start = Fluid(shares * length, length, sampling.model, stream)
        filling = state.density * sampling.model.size**state.dimension
        if filling < THIN or not has_forces(state):
            dynamics = None
        elif index % STATES_A_TRIAL == 0:
            dynamics = try_out(to_hybrid(state, start, rng, monitor), monitor)
        cell = _equilibrated(sampling, start, work, dynamics, filling > DENSE)
        looks = (filling > DENSE) * (ORDER_SAMPLES if number else ORDER_SAMPLES // 3)
        yield _measure(sampling, cell, start, looks)
        shares = cell.fluid.positions() / start.length


Cell = Equilibrated[Fluid | HybridFluid | EventChains]


def _equilibrated(
    sampling: Sampling, start: Fluid, work: float, dynamics: Dynamics | None, dense: bool
) -> Cell:
    if sampling.model.kind == HARD and sampling.model.core:
        return by_event_chains(sampling, start, work)
    if dynamics and dynamics.suits(start.number):
        if not dense:  # trajectories alone lag behind the clusters that cooling brings
            by_single_moves(sampling, start, work, stiff=False)
        share = TRAJECTORY_SHARES[sampling.parameters.dimension][dense]
        return by_trajectories(sampling, start, share * work, dynamics.tuning(start.number))
    return by_single_moves(sampling, start, work, stiff=dense)


def _measure(sampling: Sampling, cell: Cell, start: Fluid, looks: int) -> Node:
    structure, readings = Structure(start.blocks) if looks else None, []
    for left in reversed(range(cell.rounds)):
        sampling.monitor.check()
        cell.fluid.advance()
        readings.append(cell.read())
        if structure and left % math.ceil(cell.rounds / looks) == 0:
            positions = cell.fluid.positions()
            structure.observe(new_cell_lists(positions, start.length, start.blocks.across))
    z, energy, control = np.transpose(readings)
    z, energy = (
        block_average(each - control_slope(each, control) * control)
        for each in (z - 1, energy / sampling.parameters.temperature)
    )
    node = Node(z=list(z), energy=list(energy), particles=start.number)
    if structure:
        node["order"] = structure.order()
    return node
