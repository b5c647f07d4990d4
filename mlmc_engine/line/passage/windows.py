"""Windows: the paper's local return to the finer level, for statistics that a table lacks.

The cells around a pair that met a thin row are interpolated to the finer level. There the window's
edges stay compatible with their counts, while ordinary moves run inside the pair. Every sample
therefore falls in the row that asked for it. A finer lattice may meet thin rows of its own, so the
return recurses, down to the particles.
"""

import math
from dataclasses import dataclass

import numpy as np

from mlmc_engine.kernels.arrays import Counts, LowBits, full_counts, low_bits
from mlmc_engine.kernels.jit import kernel, variable
from mlmc_engine.kernels.randomness import Stream
from mlmc_engine.line.lattice.lattice import coarsen, exchange, half_sweep
from mlmc_engine.line.lattice.neighbourhood import MAX_NEIGHBOURS
from mlmc_engine.line.lattice.tables import CONTEXT, Table, gather, seal
from mlmc_engine.line.particles.compatible import Confined, count_between, stretch
from mlmc_engine.line.particles.interaction import HARD, LENNARD_JONES, TABLE
from mlmc_engine.line.particles.particles import CHUNK_MOVES
from mlmc_engine.line.passage.interpolation import ImpossibleCounts, particle_window, split
from mlmc_engine.line.replica import Replica

COPIES = 128  # of a window, run side by side: each gives the row one independent sample
LATTICE_SWEEPS = 16  # four cells forget their start by a factor of 2 in each
PARTICLE_SWEEPS = 20  # enough for a few rods to a cell
MARGIN_PARTICLES = 6  # on each side of the interior, so that it does not feel the open ends
MOST_PUT_OFF = 0.02  # of a window's central moves; past that its samples would be too narrow
SETUP_MOVES = 20_000  # what preparing a window costs, in moves


@dataclass
class Budget:
    """The work that window returns may still do for one level, and how many were made."""

    moves: int
    returns: int = 0

    def spend(self, moves: int) -> bool:
        affordable = moves + SETUP_MOVES <= self.moves
        self.moves -= moves + SETUP_MOVES if affordable else SETUP_MOVES
        return affordable


def fill_flagged_rows(replica: Replica, level: int, budget: Budget) -> bool:
    """Return to the finer level for the thin rows met most often. Says whether any was filled."""
    table = replica.tables[level]
    flagged = np.flatnonzero(table.flags)
    filled = False
    for row in flagged[np.argsort(-table.flags[flagged], kind="stable")]:
        if budget.moves <= 0:
            break
        replica.monitor.check()
        context = full_counts(table.contexts[row * CONTEXT :][:CONTEXT], replica.mean(level))
        window = _on_lattice if level - 1 in replica.tables else _on_particles
        left = window(replica, level, context, budget)
        if left is not None:
            _add_samples(table, context, left)
            seal(table, int(row))
            budget.returns += 1
            filled = True
    return filled


def _add_samples(table: Table, context: Counts, left: Counts) -> None:
    """Count the context's central pair once for each new value of its left cell."""
    reach = len(table.hood.weights)
    cells = context[MAX_NEIGHBOURS - reach : MAX_NEIGHBOURS + 2 + reach]
    samples = np.repeat(cells[:, None], len(left), axis=1)
    samples[reach + 1] += samples[reach] - left
    samples[reach] = left
    gather(table, low_bits(samples), len(left))


def _on_lattice(replica: Replica, level: int, context: Counts, budget: Budget) -> Counts | None:
    finer = replica.tables[level - 1]
    fine = low_bits(np.repeat(split(context), COPIES))
    while budget.spend(LATTICE_SWEEPS * COPIES * CONTEXT):
        finer.flags[:] = 0
        put_off = relax_lattice_window(fine, finer, replica.stream)
        if put_off <= MOST_PUT_OFF * LATTICE_SWEEPS * COPIES:
            return coarsen(full_counts(fine, replica.mean(level - 1)).reshape(-1, COPIES))[
                MAX_NEIGHBOURS
            ]
        if not fill_flagged_rows(replica, level - 1, budget):
            break
    return None


@kernel
def relax_lattice_window(fine: LowBits, table: Table, stream: Stream) -> int:
    """CMC throughout, and the one ordinary move that crosses the central pair's inner boundary."""
    lanes, put_off = variable(COPIES), 0
    for _ in range(LATTICE_SWEEPS):
        half_sweep(fine, variable(0), lanes, table, stream)
        put_off += exchange(fine, variable(CONTEXT - 1), lanes, table, stream)
    return put_off


def _on_particles(replica: Replica, level: int, context: Counts, budget: Budget) -> Counts | None:
    margin = margin_cells(replica, level)
    counts = context[MAX_NEIGHBOURS - margin : MAX_NEIGHBOURS + 2 + margin]
    if not budget.spend(window_cost(replica, level, len(counts), COPIES)):
        return None
    try:
        system = relaxed_window(replica, level, counts, 2, COPIES)
    except ImpossibleCounts:
        return None
    return count_between(system, np.array([margin, margin + 1]) * replica.volume(level))[0]


def margin_cells(replica: Replica, level: int) -> int:
    return min(max(2, math.ceil(MARGIN_PARTICLES / replica.mean(level))), MAX_NEIGHBOURS)


def _particle_sweeps(replica: Replica, level: int) -> int:
    """A bond lasts about e^(ε/T) sweeps here, and a cell's boundary wanders by one gap a sweep."""
    bonds = 0 if replica.model.kind == HARD else 6 * math.exp(replica.model.beta)
    return round(PARTICLE_SWEEPS + bonds + 2 * replica.mean(level))


def window_cost(replica: Replica, level: int, cells: int, copies: int) -> int:
    """A typical particle window's work, in lattice moves."""
    moves = _particle_sweeps(replica, level) * cells * replica.mean(level) * copies
    return round(2 * moves if replica.model.kind in (LENNARD_JONES, TABLE) else moves)


def relaxed_window(
    replica: Replica, level: int, counts: Counts, interior: int, copies: int
) -> Confined:
    """Particles in equilibrium with these counts, free to roam the `interior` central cells."""
    system = particle_window(counts, replica.volume(level), interior, replica.model, copies)
    chunk = max(1, CHUNK_MOVES // ((len(system.x) + 1) * max(copies, 32)))  # few lanes save no time
    for sweeps in replica.monitor.chunks(_particle_sweeps(replica, level), chunk):
        stretch(system, sweeps, replica.stream)
    return system
