"""The counts of a dilute gas, in cells so many that nearly all are empty. None is stored."""

import numpy as np

from mlmc_engine.kernels.arrays import Counts
from mlmc_engine.measurement.distributions import MOST_BINS, Histogram


class SparseCounts:
    """How often each count was seen, in the `cells` that hold all the particles."""

    def __init__(self, cells: int) -> None:
        self.cells, self.seen = cells, np.zeros(1, np.int64)

    def add(self, indices: Counts) -> None:
        """One configuration, as the index of each particle's cell."""
        counts = np.unique(indices, return_counts=True)[1]
        latest = np.bincount(counts, minlength=len(self.seen))
        latest[0] = self.cells - len(counts)
        latest[: len(self.seen)] += self.seen
        self.seen = latest

    def nu(self, bulk: float) -> float:
        """Eq. 19. A fixed N takes ν∞ over the number of cells from it, which is put back."""
        n, seen = np.arange(len(self.seen)), self.seen.astype(float)
        return float(seen @ n**2 / (seen @ n) - seen @ n / seen.sum() + bulk / self.cells)

    def histogram(self) -> Histogram:
        bins = np.arange(len(self.seen)).clip(None, MOST_BINS)
        counts = np.bincount(bins, self.seen).astype(np.int64)
        return Histogram(width=1, start=0, counts=counts.tolist())
