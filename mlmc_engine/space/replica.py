"""What the levels of one independent replica share."""

import math
from dataclasses import dataclass

import numpy as np

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream, new_stream
from mlmc_engine.parameters import Parameters
from mlmc_engine.space.particles.interaction import Interaction, interaction
from mlmc_engine.space.plan import Plan

SURFACE_GUESS = 0.5  # in σ: roughly the A of ν = ν∞ + A/h in a dense fluid


@dataclass(frozen=True)
class Sampling:
    """What it takes to simulate particles at one state."""

    parameters: Parameters
    monitor: Monitor
    model: Interaction
    rng: np.random.Generator
    stream: Stream


@dataclass(frozen=True)
class Replica(Sampling):
    plan: Plan
    number: int

    def side(self, level: int) -> float:
        return math.ldexp(self.parameters.cell, level - 1)

    def volume(self, level: int) -> float:
        return self.side(level) ** self.parameters.dimension

    def mean(self, level: int) -> float:
        return self.parameters.density * self.volume(level)

    def nu_guess(self, level: int) -> float:
        """A rough ν, which sets the bins of p_k(n), which all replicas must share."""
        return self.plan.nu + self.plan.stiff * SURFACE_GUESS / self.side(level)


def new_replica(parameters: Parameters, plan: Plan, number: int, monitor: Monitor) -> Replica:
    rng = np.random.default_rng([parameters.seed, number])
    return Replica(parameters, monitor, interaction(parameters), rng, new_stream(rng), plan, number)
