"""The particles' grand canonical cell, as it moves from one umbrella to the next."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from mlmc_engine.kernels.arrays import Singles
from mlmc_engine.measurement.records import Order
from mlmc_engine.space.observables.grids import cell_counts
from mlmc_engine.space.observables.samples import Grid, Samples
from mlmc_engine.space.observables.structure_factor import StructureFactor
from mlmc_engine.space.observables.virial import Virial
from mlmc_engine.space.particles.cell_lists import CellLists
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grand_canonical import BIAS_WIDTH, GrandCanonicalCell
from mlmc_engine.space.plan import UMBRELLAS, UmbrellaPlan
from mlmc_engine.space.replica import Replica
from mlmc_engine.thermodynamics.umbrella_sampling import Umbrellas

EQUILIBRATION_SHARE = 0.15  # of an umbrella's rounds
EXTRA_WORK = {2: 1.75, 3: 1.0}  # in 2D a critical cell holds droplets, whose shapes change slowly
FEWEST_ROUNDS = 24  # double ones, in an umbrella
MOST_FRAMES, SPARSE = 400, 4  # in an umbrella; the pressure and the finer grids take every fourth
LARGEST_STEP = 0.03  # in ρσ^D, on the way to an umbrella: a larger one would jam the cell full
# Far below T_c, a gas thinner than this runs longer in proportion, up to so many times. Its rounds
# cost little, and each renews its few particles only once.
THIN, LONGEST = 0.12, 6
CHUNK = 16  # double rounds of equilibration at a time
ROUNDS_BETWEEN = 4  # configurations for g(r) and the whole of S(k), at least
# Configurations for the main peak of S(k). In 2D few waves share it, and noise would raise its top.
ORDER_SAMPLES = {2: 40, 3: 1}
WAVE_GRID, LONG_WAVES = 16, 3  # for S(k): points a side, and the modes along an axis that are kept

Frames = dict[int, list[Singles]]  # of counts, by level


class UmbrellaAverages(NamedTuple):
    """What the cell measured in one umbrella."""

    number: float
    log_activity: float
    beta_p: float
    energy: float  # of all the particles
    frames: Frames


class UmbrellaCell:
    def __init__(self, replica: Replica, plan: UmbrellaPlan) -> None:
        self._replica, self._plan, dimension = replica, plan, replica.parameters.dimension
        length, effort = plan.across * replica.side(plan.first_table), replica.plan.effort
        model = replica.model._replace(size=plan.size)
        self.cell = GrandCanonicalCell(length, dimension, model, replica.stream)
        centres, mu = plan.densities * self.cell.volume, plan.rough.mu_at(plan.densities)
        self.umbrellas = Umbrellas(centres, mu, BIAS_WIDTH)
        critical = effort.critical_work * EXTRA_WORK[dimension]
        work = effort.particle_work if plan.far_below_critical else critical
        work /= plan.size**dimension  # smaller particles are more, and need as many rounds
        self.rounds = max(round(work / (2 * UMBRELLAS * self.cell.cost_of_round())), FEWEST_ROUNDS)
        self.levels = range(min(plan.first_table, 1), plan.first_table + 1)

    def approach(self, density: float, rounds: int) -> None:
        """Bring the cell to this density by small steps, and equilibrate it there."""
        start = self.cell.density
        steps = 2 + int(abs(density - start) * self._plan.size**self.cell.dimension / LARGEST_STEP)
        for on_the_way in np.linspace(start, density, steps)[1:]:
            mu = float(self._plan.rough.mu_at(on_the_way))
            self._equilibrate(on_the_way * self.cell.volume, mu, 2)
        self._equilibrate(density * self.cell.volume, mu, rounds)

    def measure(self, index: int) -> UmbrellaAverages:
        cell, centre, mu = self.cell, self.umbrellas.centre[index], self.umbrellas.mu[index]
        first = round(EQUILIBRATION_SHARE * self.rounds)
        self._equilibrate(centre, mu, first)
        between = math.ceil((self.rounds - first) / MOST_FRAMES)
        longest = LONGEST if self._plan.far_below_critical else 1
        longer = min(max(int(THIN * cell.reduced_volume / max(centre, 1)), 1), longest)
        virial, averages, readings = Virial(self._replica.parameters, cell.blocks), [], []
        frames: Frames = {level: [] for level in self.levels}
        for frame in range((self.rounds - first) // between):
            averages.append(cell.sample(centre, mu, longer * between, self._replica.monitor))
            for level, counts in frames.items():
                if level == self._plan.first_table or frame % SPARSE == 0:
                    counts.append(cell_counts(cell.blocks, self._across(level)))
            if frame % SPARSE == 0:
                z, energy = virial.read(cell.blocks) if cell.number else (0, 0)
                readings.append([z * cell.density, energy * cell.number])
        beta_p, energy = np.mean(readings, axis=0)
        log_activities = [each.log_activity for each in averages]
        return UmbrellaAverages(
            number=float(np.mean([each.number for each in averages])),
            log_activity=float(special.logsumexp(log_activities) - math.log(len(averages))),
            beta_p=beta_p,
            energy=energy,
            frames=frames,
        )

    def order(self) -> Order:
        """Signs of a crystal, at the cell's present density."""
        fewest = ORDER_SAMPLES[self.cell.dimension]
        return self.at_fixed_number([], 0, fewest)[1].structure.order()

    def at_fixed_number(
        self, levels: Iterable[int], rounds: int, fewest: int = 1
    ) -> tuple[Fluid, Samples, Frames]:
        """Run a canonical copy of the cell as it is now, and count it at these levels.

        Its g(r) and S(k) come from at least the `fewest` configurations.
        """
        cell, wanted = self.cell, max(self._replica.plan.effort.structure_samples, fewest)
        while cell.number < 2:  # the thinnest gas can leave its cell empty
            self.approach(self._replica.parameters.density, 1)
        fluid = Fluid(cell.positions(), cell.length, cell.model, cell.stream)
        fluid.choose_moves(stiff=False)
        frames: Frames = {level: [] for level in levels}

        def count(blocks: CellLists) -> None:
            for level, counts in frames.items():
                counts.append(cell_counts(blocks, self._across(level)))

        highest = (LONG_WAVES + 0.01) * 2 * math.pi / cell.length
        samples = Samples(
            fluid,
            StructureFactor(fluid.blocks, WAVE_GRID, highest),
            long_waves_every=1,
            structure_every=max(rounds // wanted, ROUNDS_BETWEEN),
            grids=[Grid(1, count)],
        )
        samples.run_until(wanted * samples.structure_every, self._replica.monitor)
        return fluid, samples, frames

    def _across(self, level: int) -> int:
        return self._plan.across << (self._plan.first_table - level)

    def _equilibrate(self, centre: float, mu: float, rounds: int) -> None:
        for number in self._replica.monitor.chunks(rounds, CHUNK):
            self.cell.sample(centre, mu, number, self._replica.monitor)
