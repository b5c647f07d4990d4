"""Trajectories as a series of rounds, so that they can be measured as one-particle moves are."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.space.hybrid.leapfrog import KINETIC, POTENTIAL, VIRIAL
from mlmc_engine.space.hybrid.sampler import Hybrid, Tuning
from mlmc_engine.space.particles.cell_lists import CellLists, new_cell_lists
from mlmc_engine.space.particles.fluid import Fluid


class Reading(NamedTuple):
    z: float  # βP/ρ
    energy: float  # per particle
    # The kinetic energy per particle less its known mean, in k_B·T. Without velocities, it is 0.
    control: float = 0.0


class HybridFluid:
    """A trajectory makes `per_trajectory` rounds, whose configurations are drawn by its weights.

    The last is the one from which the next trajectory starts.
    """

    def __init__(
        self,
        start: Fluid,
        hybrid: Hybrid,
        tuning: Tuning,
        per_trajectory: int,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """`start` is where the `hybrid`'s particles came from. Its cell lists are the pattern."""
        self.number, self.length, self.moves_made = start.number, start.length, start.moves_made
        self._hybrid, self._tuning, self._rng, self._monitor = hybrid, tuning, rng, monitor
        self._pattern, self._per_trajectory = start.blocks, per_trajectory
        self._beta, self._waiting = float(start.model.beta), list[Indices | None]()

    def cost_of_round(self) -> float:
        return self._tuning.steps * self._hybrid.cost_of_step / self._per_trajectory

    def advance(self) -> None:
        if not self._waiting:
            self._trajectory = self._hybrid.trajectory(self._tuning, self._monitor)
            self.moves_made += self.number * self._tuning.steps
            others = self._per_trajectory - 1
            shares = (np.arange(others) + self._rng.random()) / max(others, 1)
            drawn = np.searchsorted(self._trajectory.weights.cumsum()[:-1], shares)
            self._waiting = [*self._trajectory.points[drawn], None]
        self._point = self._waiting.pop(0)

    def positions(self) -> Doubles:
        return self._hybrid.positions(self._point)

    @property
    def blocks(self) -> CellLists:
        blocks = new_cell_lists(self.positions(), self.length, self._pattern.across)
        if blocks.room > self._pattern.room:
            raise OverflowError("The particles have collapsed into one place")
        return blocks

    def read(self) -> Reading:
        """The weighted means over every point of the present trajectory."""
        _, records, weights = self._trajectory
        means = np.sum(weights[weights > 0, None] * records[weights > 0], axis=0) / self.number
        excess = means[KINETIC] - self._hybrid.dimension / 2
        return Reading(1 + means[VIRIAL], means[POTENTIAL] / self._beta, excess)
