"""The particles' counts in the cells of one level, as the canonical cell shows them."""

import math

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Singles
from mlmc_engine.measurement.distributions import Histogram, histogram, merge
from mlmc_engine.measurement.records import LevelMeasurement, level_measurement
from mlmc_engine.measurement.sparse_counts import SparseCounts
from mlmc_engine.space.gaussian.spectrum import Spectrum
from mlmc_engine.space.observables.grids import cell_counts
from mlmc_engine.space.observables.maps import MAP_ACROSS
from mlmc_engine.space.observables.samples import Grid
from mlmc_engine.space.particles.cell_lists import CellLists, positions_in
from mlmc_engine.space.replica import Replica

SPARSE_EVERY = 4  # rounds between two counts of a dilute gas, each of which sorts its particles


class LevelCounts:
    """The spectrum and the histogram, from a whole grid of cells."""

    def __init__(self, replica: Replica, level: int, number: int) -> None:
        self._across = _across(replica, level)
        self.spectrum = Spectrum(self._across, replica.parameters.dimension)
        self._histograms: list[Histogram] = []
        self._mean, self._nu_guess = number / self.spectrum.sums.size, replica.nu_guess(level)
        # A fine grid is dear, and says much at once, so it is counted seldom.
        self.grid = Grid(math.ceil(4 * self.spectrum.sums.size / number), self._add)

    def measurement(self, nu_inf: float) -> LevelMeasurement:
        return level_measurement("particles", [self.spectrum.nu(nu_inf)], merge(self._histograms))

    def for_map(self, blocks: CellLists) -> Singles:
        return cell_counts(blocks, self._across)

    def _add(self, blocks: CellLists) -> None:
        counts = cell_counts(blocks, self._across)
        self.spectrum.add(counts[None], self._mean)
        self._histograms.append(histogram(counts.astype(np.int64), self._mean, self._nu_guess))


class SparseLevelCounts:
    """For a dilute gas, whose finest grid may have 10⁹ cells."""

    def __init__(self, replica: Replica, level: int) -> None:
        self._shape = (_across(replica, level),) * replica.parameters.dimension
        self._counts = SparseCounts(math.prod(self._shape))
        self.grid = Grid(SPARSE_EVERY, self._add)

    def measurement(self, nu_inf: float) -> LevelMeasurement:
        return level_measurement("particles", [self._counts.nu(nu_inf)], self._counts.histogram())

    def for_map(self, blocks: CellLists) -> Singles:
        """Only the corner that a map shows."""
        edges = [np.arange(min(across, MAP_ACROSS) + 1) for across in self._shape]
        return np.histogramdd(self._cells(blocks) + 0.5, edges)[0].astype(np.float32)

    def _cells(self, blocks: CellLists) -> Counts:
        across = self._shape[0]
        return (positions_in(blocks) * (across / blocks.length)).astype(np.int64) % across

    def _add(self, blocks: CellLists) -> None:
        self._counts.add(np.ravel_multi_index(tuple(self._cells(blocks).T), self._shape))


def _across(replica: Replica, level: int) -> int:
    return replica.plan.across << (replica.plan.first_table - level)
