"""The particle number inside fine-level windows, which imitates the grand canonical ensemble."""

from contextlib import suppress

import numpy as np

from mlmc_engine.kernels.arrays import Counts
from mlmc_engine.line.particles.compatible import count_between
from mlmc_engine.line.passage.interpolation import ImpossibleCounts
from mlmc_engine.line.passage.windows import SETUP_MOVES, margin_cells, relaxed_window, window_cost
from mlmc_engine.line.replica import Replica
from mlmc_engine.measurement.distributions import Histogram, histogram

INTERIOR = 4  # cells that trade particles freely; the lattice decides their total
COPIES = 32  # few, since all copies of a window share that total
BUDGETS = 3  # times what one level may spend on thin rows


def window_histogram(replica: Replica, counts: Counts) -> Histogram | None:
    """Interpolate random stretches of the first lattice to particles, and count inside them.

    The counting boxes are one cell long and straddle the lattice's cell boundaries.
    """
    level = replica.plan.first_table
    margin = margin_cells(replica, level)
    cells = INTERIOR + 2 * margin
    boxes = (margin + 0.5 + np.arange(INTERIOR)) * replica.volume(level)
    cost = window_cost(replica, level, cells, COPIES) + SETUP_MOVES
    seen = []
    for start in replica.rng.integers(
        len(counts) - cells, size=BUDGETS * replica.plan.effort.window_moves // cost
    ):
        with suppress(ImpossibleCounts):
            system = relaxed_window(replica, level, counts[start : start + cells], INTERIOR, COPIES)
            seen.append(count_between(system, boxes))
    return histogram(np.array(seen), replica.mean(level), replica.plan.nu) if seen else None
