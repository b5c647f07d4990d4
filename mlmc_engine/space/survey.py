"""The particles' turn: settle a periodic cell, and measure everything that it can tell."""

import math
import time
from collections.abc import Iterator

import numpy as np

from mlmc_engine.measurement.distributions import Histogram, histogram, merge
from mlmc_engine.measurement.records import LevelMeasurement
from mlmc_engine.result.schema import LevelMap
from mlmc_engine.space.lattice.picture import level_map
from mlmc_engine.space.lattice.spectrum import Power
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grids import cell_counts
from mlmc_engine.space.particles.interaction import reach_of
from mlmc_engine.space.particles.start import new_fluid
from mlmc_engine.space.particles.structure import Structure
from mlmc_engine.space.particles.thermodynamics import Gauge
from mlmc_engine.space.particles.waves import Waves
from mlmc_engine.space.plan import choose_moves
from mlmc_engine.space.replica import Replica

SETTLING_SHARE = 0.15  # of a cell's rounds
FEWEST_SETTLING, FEWEST_ROUNDS = 48, 40  # a stiff fluid settles for twice as long
STIFF_SHARE = 1 / 3  # of the work goes to this cell, if the rest goes to windows beside it
STAGES = (1 / 8, 1 / 3, 2 / 3, 1)  # of the measuring, after which there is something to show
WAVE_GRID = {2: 128, 3: 32}  # points a side
CLEAN_WAVES = 0.55  # of the grid's Nyquist wavenumber; aliases are under 0.5% there
SMOOTH_WAVES, LONGEST_REACH = 2.5, 5.0  # k, and k times the potential's reach: 1/S is a cubic below


def settled_fluid(replica: Replica, number: int, length: float, work: float) -> tuple[Fluid, int]:
    """A fluid in equilibrium, and how many more rounds `work` pays for."""
    dimension, monitor = replica.parameters.dimension, replica.monitor
    fluid = new_fluid(
        number, length, dimension, replica.model, replica.rng, replica.stream, monitor
    )
    choose_moves(fluid, replica.plan.stiff)
    rounds = work / fluid.cost_of_round()
    settling = max(round(SETTLING_SHARE * rounds), FEWEST_SETTLING * (1 + replica.plan.stiff))
    for _ in monitor.chunks(settling, 1):
        fluid.tune()
    return fluid, max(round(rounds) - settling, FEWEST_ROUNDS)


class Survey:
    def __init__(self, replica: Replica) -> None:
        self._replica, self._started = replica, time.thread_time()
        parameters, plan = replica.parameters, replica.plan
        number = math.ceil(
            replica.mean(plan.first_table) * plan.across**parameters.dimension - 1e-9
        )
        # The length follows from N, so the density is exact. The cells are then under 0.1% larger.
        length = (number / parameters.density) ** (1 / parameters.dimension)
        work = plan.effort.particle_work * (STIFF_SHARE if plan.stiff else 1)
        self.fluid, self._rounds = settled_fluid(replica, number, length, work)
        blocks, grid = self.fluid.blocks, WAVE_GRID[parameters.dimension]
        smooth = min(SMOOTH_WAVES, LONGEST_REACH / max(reach_of(parameters), 1))
        self.waves = Waves(blocks, grid, min(smooth, CLEAN_WAVES * math.pi * grid / length))
        self.structure, self._gauge = Structure(blocks), Gauge(parameters, blocks)
        self.readings: list[tuple[float, float]] = []  # βP/ρ, and the energy per particle
        self.longest_waves: list[float] = []
        levels = range(1, plan.first_table)
        self.powers = {k: Power(self._across(k), parameters.dimension) for k in levels}
        self._histograms: dict[int, list[Histogram]] = {k: [] for k in levels}

    def stages(self) -> Iterator[float]:
        """Simulate and measure, pausing now and then with the share that is done."""
        pauses = {math.ceil(share * self._rounds): share for share in STAGES}
        portraits = max(1, self._rounds // self._replica.plan.effort.portraits)
        sparse = 4 if self._replica.plan.stiff else 1  # without hops, long waves change slowly
        for done in range(1, self._rounds + 1):
            self._replica.monitor.check()
            self.fluid.advance()
            self.readings.append(self._gauge.read(self.fluid.blocks))
            if done % sparse == 0:
                self.longest_waves.append(self.waves.observe(self.fluid.blocks))
            if done % portraits == 0:
                self.structure.observe(self.fluid.blocks)
            for level, power in self.powers.items():  # a fine grid is dear, and says much at once
                if (done - 1) % math.ceil(4 * power.sums.size / self.fluid.number) == 0:
                    self._count(level)
            if done in pauses:
                yield pauses[done]

    def levels(self, bulk: float) -> list[LevelMeasurement]:
        """Those below the first table. Level 1 carries the work."""
        found = [
            LevelMeasurement(
                source="particles",
                nu=[power.nu(bulk)],
                histogram=merge(self._histograms[level]),
                moves=0,
                seconds=0.0,
                window_returns=0,
                put_off=0.0,
            )
            for level, power in self.powers.items()
        ]
        found[0]["moves"] = self.fluid.moves_made
        found[0]["seconds"] = time.thread_time() - self._started
        return found[: self._replica.parameters.levels]

    def maps(self) -> list[LevelMap]:
        return [
            level_map(k, self._replica.mean(k), cell_counts(self.fluid.blocks, self._across(k)))
            for k in self.powers
            if k <= self._replica.parameters.levels
        ]

    def _across(self, level: int) -> int:
        return self._replica.plan.across << (self._replica.plan.first_table - level)

    def _count(self, level: int) -> None:
        counts = cell_counts(self.fluid.blocks, self._across(level))
        mean = self.fluid.number / counts.size
        self.powers[level].add(counts[None], mean)
        nu_guess = self._replica.nu_guess(level)
        self._histograms[level].append(histogram(counts.astype(np.int64), mean, nu_guess))
