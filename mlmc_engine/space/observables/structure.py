"""g(r) and S(k) over their whole range, from a few configurations, and signs of a crystal."""

import math

import numpy as np
from scipy import fft

from mlmc_engine.measurement.records import Curves, Order
from mlmc_engine.space.observables.structure_factor import StructureFactor
from mlmc_engine.space.particles.cell_lists import CellLists, longest_reach
from mlmc_engine.space.particles.pairs import Pairs
from mlmc_engine.thermodynamics.compressibility import Shells

R_BIN, FURTHEST = 0.025, 5.0  # in σ; a hard core ends at a bin's edge
K_BIN, HIGHEST = 0.2, 14.0  # in 1/σ; that is past the second peak
POINTS_PER_SIGMA = 5.2  # of the grid, which puts its Nyquist wavenumber above HIGHEST
LARGEST_GRID = {2: 640, 3: 108}  # a side; only a gas has a cell so large that it must be folded
MOST_CORRECTION = 0.01  # of g(r), for the fixed number of particles
MAIN_PEAK_FROM = 4.0  # in 1/σ: longer waves tell of clusters, not of packing


class Structure:
    def __init__(self, blocks: CellLists) -> None:
        bins = int(min(FURTHEST, blocks.length / 2, longest_reach(blocks)) / R_BIN)
        self._pairs = Pairs(blocks, bins * R_BIN, bins)
        points = blocks.length * POINTS_PER_SIGMA
        folds = math.ceil(points / LARGEST_GRID[blocks.dimension])
        self._factor = StructureFactor(
            blocks, fft.next_fast_len(int(points / folds), True), HIGHEST, folds
        )
        self._number = int(blocks.counts.sum())
        density = self._number / blocks.length**blocks.dimension
        self._ideal = self._pairs.shells(blocks.dimension) * density * self._number / 2
        self._counts, self._snapshots = np.zeros(bins), 0

    def observe(self, blocks: CellLists) -> None:
        self._factor.observe(blocks)
        self.count_pairs(blocks)

    def count_pairs(self, blocks: CellLists) -> None:
        """For g(r) alone."""
        self._counts += self._pairs.count(blocks)
        self._snapshots += 1

    def curves(self, long_waves: StructureFactor, nu: float) -> Curves:
        """`long_waves` replace this S(k) at low k, since they are measured far more often."""
        long, short = long_waves.shells(), self._factor.shells()
        beyond = short.k > long.k[-1]
        both = Shells(*(np.r_[a, b[beyond]] for a, b in zip(long, short, strict=True)))
        k, structure = _binned(both)
        _, relaxed = _binned(long._replace(S=long_waves.relaxed()))
        # With N fixed, g would tend to 1 − ν∞/N. That holds only while ν∞ is near an ideal gas's 1,
        # or N is large, so the part beyond 1/N is limited.
        far = 1 - 1 / self._number - min((nu - 1) / self._number, MOST_CORRECTION)
        g = self._counts / (self._snapshots * self._ideal * far)
        r = self._pairs.edges[1:] - R_BIN / 2
        return Curves(
            r=_short(r), g=_short(g), k=_short(k), S=_short(structure), relaxed=_short(relaxed)
        )

    def main_peak(self) -> float:
        k, structure = _binned(self._factor.shells())
        return float(structure[k > MAIN_PEAK_FROM].max())

    def order(self) -> Order:
        """The main peak (Hansen and Verlet's sign of freezing), and the strongest Bragg peak.

        In a fluid each mode's power is exponential, so the largest of n is ln n times their mean.
        """
        modes = self._factor.each_mode()[self._factor.wavenumbers > MAIN_PEAK_FROM]
        peak = self.main_peak()
        return Order(main_peak=peak, bragg=float(modes.max() / (peak * math.log(len(modes)))))


def _binned(shells: Shells) -> tuple[np.ndarray, np.ndarray]:
    bins = (shells.k / K_BIN).astype(int)
    modes, k, structure = (np.bincount(bins, shells.modes * x) for x in (1, shells.k, shells.S))
    held = modes > 0
    return k[held] / modes[held], structure[held] / modes[held]


def _short(values: np.ndarray) -> list[float]:
    return values.round(5).tolist()
