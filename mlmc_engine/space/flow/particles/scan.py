"""The particles' turn near coexistence: one open cell, taken through every window.

Half of the replicas start from the gas and half from the liquid, so a cell that stays metastable
shows as a disagreement between them.
"""

import math
from collections.abc import Iterator

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.measurement.records import Curves, FluidMeasurement, Order
from mlmc_engine.space.flow.census import Census, census
from mlmc_engine.space.flow.ensemble import Ensemble
from mlmc_engine.space.flow.isotherm import Isotherm, of_particles
from mlmc_engine.space.flow.lattice.tables import WHOLE
from mlmc_engine.space.flow.particles.open_cell import STRAY, OpenCell
from mlmc_engine.space.flow.particles.portrait import Portrait
from mlmc_engine.space.flow.plan import FlowPlan
from mlmc_engine.space.flow.reservoirs import WINDOWS, Reservoirs, Windows
from mlmc_engine.space.particles.grids import cell_counts
from mlmc_engine.space.particles.thermodynamics import Gauge
from mlmc_engine.space.replica import Replica

SETTLING_SHARE = 0.15  # of a window's rounds
SLOWNESS = {2: 1.75, 3: 1.0}  # in 2D a critical cell holds droplets, whose shapes change slowly
FEWEST_ROUNDS = 24  # double ones, in a window
MOST_FRAMES, SPARSE = 400, 4  # in a window; the pressure and the finer grids take every fourth
APPROACH = 0.03  # the largest step in density on the way to a window
CHUNK = 16  # double rounds: about 15 ms


class Scan:
    def __init__(self, replica: Replica, plan: FlowPlan) -> None:
        self._replica, self._plan, parameters = replica, plan, replica.parameters
        length, effort = plan.across * replica.side(plan.level), replica.plan.effort
        self.cell = OpenCell(length, parameters.dimension, replica.model, replica.stream)
        centres, mu = plan.densities * self.cell.volume, plan.outline.mu_at(plan.densities)
        self._reservoirs = Reservoirs(centres, mu, STRAY)
        critical = effort.critical_work * SLOWNESS[parameters.dimension]
        work = effort.particle_work if plan.deep else critical
        self._rounds = max(round(work / (2 * WINDOWS * self.cell.cost_of_round())), FEWEST_ROUNDS)
        self.downwards = bool(replica.number % 2)
        self.levels = range(min(plan.level, 1), plan.level + 1)
        self._films: dict[int, list[list[Singles]]] = {
            level: [[] for _ in centres] for level in self.levels
        }
        self._number, self._activity, self._beta_p, self._energy = np.zeros((4, WINDOWS))

    def portrait(self) -> Portrait:
        """At the fluid's own density. It comes first, to have something to show."""
        self._approach(self._replica.parameters.density, self._rounds // 2)
        grids = {level: self._across(level) for level in self.levels}
        return self._portrait(grids, self._rounds // 2)

    def windows_done(self) -> Iterator[int]:
        order = range(WINDOWS)[:: -1 if self.downwards else 1]
        self._approach(self._plan.densities[order[0]], self._rounds // 4)
        for done, window in enumerate(order, start=1):
            self._measure(window)
            if window == np.abs(self._plan.densities - self._plan.densest).argmin():
                self.order: Order = self._portrait({}, 0).structure.order()
            yield done

    def isotherm(self) -> Isotherm:
        return of_particles(self._number, self._activity, self.cell.volume, STRAY)

    def windows(self) -> Windows:
        counts = np.array(self._films[self._plan.level], float)
        return Windows(self._reservoirs, self._number, counts, 1.0)

    def censuses(self, seen: Ensemble) -> dict[int, Census]:
        weights, volume = seen.weights(self._number), self._replica.volume
        return {
            level: census(np.array(film), WHOLE, weights, seen.variance, volume(level))
            for level, film in self._films.items()
        }

    def fluid(self, seen: Ensemble, curves: Curves) -> FluidMeasurement:
        """Between two phases, the gas gives the pressure far more sharply than the liquid."""
        weights = seen.weights(self._number)
        telling: Doubles = weights
        if seen.dome and seen.split:
            telling = weights * (self._number < seen.dome.divide * self.cell.volume)
        return FluidMeasurement(
            nu_inf=seen.nu,
            beta_p=float(np.average(self._beta_p, weights=telling)),
            energy=float(np.sum(weights * self._energy) / np.sum(weights * self._number)),
            structure=curves,
        )

    def _portrait(self, grids: dict[int, int], rounds: int) -> Portrait:
        while self.cell.number < 2:  # the thinnest gas can leave its cell empty
            self._approach(self._replica.parameters.density, 1)
        return Portrait(self._replica, self.cell, grids, rounds)

    def _across(self, level: int) -> int:
        return self._plan.across << (self._plan.level - level)

    def _approach(self, density: float, rounds: int) -> None:
        """By small steps, since a reservoir far from the cell's total would jam it full."""
        start = self.cell.density
        for on_the_way in np.linspace(start, density, 2 + int(abs(density - start) / APPROACH))[1:]:
            mu = float(self._plan.outline.mu_at(on_the_way))
            self._settle(on_the_way * self.cell.volume, mu, 2)
        self._settle(density * self.cell.volume, mu, rounds)

    def _settle(self, centre: float, mu: float, rounds: int) -> None:
        for number in self._replica.monitor.chunks(rounds, CHUNK):
            self.cell.trade(centre, mu, number)

    def _measure(self, window: int) -> None:
        cell, centre, mu = self.cell, self._reservoirs.centre[window], self._reservoirs.mu[window]
        settling = round(SETTLING_SHARE * self._rounds)
        self._settle(centre, mu, settling)
        between = math.ceil((self._rounds - settling) / MOST_FRAMES)
        gauge, readings, gauged = Gauge(self._replica.parameters, cell.blocks), [], []
        for frame in range((self._rounds - settling) // between):
            self._replica.monitor.check()
            readings.append(cell.trade(centre, mu, between))
            for level, film in self._films.items():
                if level == self._plan.level or frame % SPARSE == 0:
                    film[window].append(cell_counts(cell.blocks, self._across(level)))
            if frame % SPARSE == 0:
                z, energy = gauge.read(cell.blocks) if cell.number else (0, 0)
                gauged.append([z * cell.density, energy * cell.number])
        self._number[window] = np.mean([reading.number for reading in readings])
        self._activity[window] = np.mean([reading.activity for reading in readings])
        self._beta_p[window], self._energy[window] = np.mean(gauged, axis=0)
