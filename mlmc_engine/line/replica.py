"""What the levels of one independent replica share."""

from dataclasses import dataclass, field

import numpy as np

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream, new_stream
from mlmc_engine.line.lattice.tables import Table
from mlmc_engine.line.particles.fluid import FluidTally
from mlmc_engine.line.particles.interaction import Interaction, interaction
from mlmc_engine.line.plan import Plan, volume_at
from mlmc_engine.parameters import Parameters


@dataclass(frozen=True)
class Replica:
    parameters: Parameters
    plan: Plan
    monitor: Monitor
    model: Interaction
    rng: np.random.Generator
    stream: Stream
    fluid: FluidTally
    tables: dict[int, Table] = field(default_factory=dict)  # by level; windows need the finer ones

    def volume(self, level: int) -> float:
        return volume_at(self.parameters, level)

    def mean(self, level: int) -> float:
        return self.parameters.density * self.volume(level)


def new_replica(parameters: Parameters, plan: Plan, number: int, monitor: Monitor) -> Replica:
    rng = np.random.default_rng([parameters.seed, number])
    model, fluid = interaction(parameters), FluidTally(parameters)
    return Replica(parameters, plan, monitor, model, rng, new_stream(rng), fluid)
