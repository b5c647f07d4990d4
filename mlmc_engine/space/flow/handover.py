"""From fitted tables back to Gaussian ones, once cells are longer than any correlation."""

import numpy as np

from mlmc_engine.space.flow.lattice.turn import Turn
from mlmc_engine.space.lattice.spectrum import Power
from mlmc_engine.space.levels import Seen
from mlmc_engine.space.replica import Replica

NEAR_BULK = 0.3  # |ν/ν∞ − 1|: a cell is then some eight correlation lengths wide
SKEW, CUMULANT = 0.3, 0.06  # of counts that pass for Gaussian
FRAMES = 2000  # drawn from the windows, by their weights


def gaussian_counts(replica: Replica, level: int, turn: Turn) -> Seen | None:
    """What a Gaussian table for the next level needs. None if it would not do."""
    windows, mean, bulk = turn.coarser, replica.mean(level + 1), turn.seen.nu
    weights = turn.seen.weights(windows.number)
    chosen = replica.rng.choice(len(weights), FRAMES, p=weights / weights.sum())
    counts = windows.counts[chosen, replica.rng.integers(windows.counts.shape[1], size=FRAMES)]
    away = counts - counts.mean()
    variance = np.mean(away**2)
    skew, cumulant = np.mean(away**3) / variance**1.5, 1 - np.mean(away**4) / (3 * variance**2)
    if abs(variance / mean / bulk - 1) > NEAR_BULK or abs(skew) > SKEW or abs(cumulant) > CUMULANT:
        return None
    power = Power(counts.shape[1], counts.ndim - 1)
    power.add(away, mean)
    return Seen(power, power.with_bulk(bulk))
