"""Running a canonical cell, and measuring it on a schedule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.measurement.records import Curves
from mlmc_engine.space.hybrid.fluid import HybridFluid, Reading
from mlmc_engine.space.observables.structure import Structure
from mlmc_engine.space.observables.structure_factor import StructureFactor
from mlmc_engine.space.particles.cell_lists import CellLists
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.thermodynamics.compressibility import extrapolate


class Grid(NamedTuple):
    """Asks to count the particles in its cells, in the first round and `every` so often."""

    every: int
    take: Callable[[CellLists], None]


@dataclass
class Samples:
    """Each `every` is in rounds. Without `read`, the pressure and energy are not measured."""

    fluid: Fluid | HybridFluid
    long_waves: StructureFactor
    long_waves_every: int
    structure_every: int
    grids: Sequence[Grid]
    read: Callable[[], Reading] | None = None
    pairs_every_round: bool = False  # for the g(r) of a dilute gas, which has few of them
    rounds: int = 0  # so far
    readings: list[Reading] = field(default_factory=list)
    longest_waves: list[float] = field(default_factory=list)  # the history of S at the lowest k

    def __post_init__(self) -> None:
        self.structure = Structure(self.fluid.blocks)

    def run_until(self, rounds: int, monitor: Monitor) -> None:
        for _ in monitor.chunks(rounds - self.rounds, 1):
            self.fluid.advance()
            blocks = self.fluid.blocks
            for grid in self.grids:
                if self.rounds % grid.every == 0:
                    grid.take(blocks)
            self.rounds += 1
            if self.read:
                self.readings.append(self.read())
            if self.rounds % self.long_waves_every == 0:
                self.longest_waves.append(self.long_waves.observe(blocks))
            if self.rounds % self.structure_every == 0:
                self.structure.observe(blocks)
            elif self.pairs_every_round:
                self.structure.count_pairs(blocks)

    def variance_of_limit(self, highest: float) -> float:
        """The squared error of ν∞ from S(k) up to that k, by a jackknife over the run's parts."""
        parts = self.long_waves.jackknife()
        limits = np.array([extrapolate(shells.below(highest)).nu for shells in parts])
        return float(limits.var() * (len(limits) - 1))

    def curves(self, nu: float) -> Curves:
        """g(r) and S(k). ν∞ corrects g for the fixed N."""
        return self.structure.curves(self.long_waves, nu)
