"""One level's turn: simulate it, measure it, and gather the table of the level above."""

import time
from typing import NamedTuple

import numpy as np

from mlmc_engine import lattice, particles
from mlmc_engine.arrays import Counts, low_bits
from mlmc_engine.distributions import Histogram, histogram, merge
from mlmc_engine.measurement import LevelMeasurement
from mlmc_engine.moments import Moments, add_counts, moments, new_tally
from mlmc_engine.neighbourhood import design
from mlmc_engine.relaxation import relax_lattice
from mlmc_engine.replica import Replica
from mlmc_engine.tables import Table, gather, new_table, seal
from mlmc_engine.windows import Budget, fill_flagged_rows

BATCH_SNAPSHOTS = 32  # of the particles at a time: about 10 ms
FEWEST_SNAPSHOTS = 8  # for any level: each has thousands of cells
CHUNK_BLOCKS = 12  # of lattice sweeps between window returns: about 20 ms
SETTLING_BLOCKS = 2  # a lattice starts near equilibrium; these also size the next table's bins


class Turn(NamedTuple):
    measurement: LevelMeasurement
    counts: Counts  # configurations of this level, end to end


def _nu(counts: Moments) -> list[float]:
    return [counts.nu(1), counts.nu(2), counts.nu(4)]


def _start_table(replica: Replica, level: int, counts: Moments) -> Table:
    table = replica.tables[level] = new_table(design(counts, replica.plan.reach(level)))
    return table


def _histogram(replica: Replica, level: int, counts: Counts) -> Histogram:
    return histogram(counts, replica.mean(level), replica.plan.nu)


def particle_turn(replica: Replica, ring: particles.Ring, level: int) -> Turn:
    """Count particles in the cells of `level`. At the first table's level, gather that table."""
    started = time.thread_time()
    volume, finer_by = replica.volume(level), replica.plan.first_table - level
    cells = min(int(ring.length / volume), lattice.CELLS)
    # Finer levels have more cells to a snapshot, and no other level inherits their noise.
    total = replica.plan.effort.snapshots
    if finer_by:
        total = max(total >> (finer_by + 2), FEWEST_SNAPSHOTS)
    tally, pool, table = new_tally(replica.mean(level)), np.zeros(0, np.int64), None

    for number in replica.monitor.chunks(total, BATCH_SNAPSHOTS):
        counts = particles.snapshots(ring, volume, cells, number, replica.stream)
        chains = low_bits(counts)
        add_counts(tally, chains, number)
        if len(pool) < 4 * lattice.CELLS:
            pool = np.concatenate([pool, counts.T.ravel()])
        if not finer_by:
            table = table or _start_table(replica, level, moments(tally, ring.length / volume))
            gather(table, chains, number)

    measurement = LevelMeasurement(
        source="particles",
        nu=_nu(moments(tally, ring.length / volume)),
        histogram=_histogram(replica, level, pool),
        moves=total * particles.moves_per_round(ring),
        seconds=time.thread_time() - started,
        window_returns=0,
        put_off=0.0,
    )
    if not finer_by and len(pool) < lattice.CELLS:  # a tiny cell must still fill the first lattice
        more = particles.snapshots(ring, volume, cells, lattice.CELLS // cells + 1, replica.stream)
        pool = more.T.ravel()
    return Turn(measurement, pool)


def lattice_turn(replica: Replica, level: int, start: Counts) -> Turn:
    """Run `level` on its table, from counts that the finer level saw."""
    started = time.thread_time()
    table, mean, measuring = replica.tables[level], replica.mean(level), replica.plan.blocks(level)
    seal(table)
    state = lattice.new_lattice(start, mean, replica.rng)
    budget = Budget(0)
    configurations: list[Counts] = []

    def run(blocks: int, coarser: Table | None) -> tuple[Moments, int]:
        tally, put_off = new_tally(mean), 0
        for chunk in replica.monitor.chunks(blocks, CHUNK_BLOCKS):
            put_off += lattice.simulate(
                state, chunk, table, tally, coarser or table, coarser is not None, replica.stream
            )
            budget.moves += (
                replica.plan.effort.window_moves * chunk // (SETTLING_BLOCKS + measuring)
            )
            fill_flagged_rows(replica, level, budget)
            configurations.append(state.counts.copy())
        return moments(tally, lattice.CELLS), put_off

    settled, _ = run(SETTLING_BLOCKS, None)
    is_top = level == replica.parameters.levels
    counts, put_off = run(
        measuring, None if is_top else _start_table(replica, level + 1, settled.coarsened())
    )

    measurement = LevelMeasurement(
        source="table",
        nu=_nu(counts),
        histogram=merge([_histogram(replica, level, seen) for seen in configurations[1:]]),
        moves=(SETTLING_BLOCKS + measuring) * lattice.moves_per_block(table),
        window_returns=budget.returns,
        put_off=put_off / (measuring * lattice.moves_per_block(table)),
        cmc=relax_lattice(state.counts, table, replica.stream),
        seconds=time.thread_time() - started,
    )
    return Turn(measurement, np.concatenate([configurations[-1], configurations[-2]]))
