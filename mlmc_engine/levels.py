"""One level's turn: simulate it, measure it, and gather the table of the level above."""

import math
import time
from typing import NamedTuple

import numpy as np

from mlmc_engine import lattice, particles
from mlmc_engine.arrays import Counts
from mlmc_engine.distributions import Histogram, histogram, merge
from mlmc_engine.measurement import LevelMeasurement
from mlmc_engine.moments import Moments, add_counts, moments, new_tally
from mlmc_engine.neighbourhood import design
from mlmc_engine.relaxation import relax_lattice
from mlmc_engine.replica import Replica
from mlmc_engine.tables import Table, gather, new_table, seal
from mlmc_engine.windows import Budget, fill_flagged_rows

BATCH_SNAPSHOTS = 32  # of the particles at a time: about 10 ms
CHUNK_BLOCKS = 6  # of lattice sweeps between window returns: about 10 ms
SETTLING_BLOCKS = 2  # a lattice starts near equilibrium; these also size the next table's bins


class Turn(NamedTuple):
    measurement: LevelMeasurement
    counts: Counts  # configurations of this level, end to end


def _nu(counts: Moments) -> list[float]:
    return [counts.nu(1), counts.nu(2), counts.nu(4)]


def _start_table(replica: Replica, level: int, counts: Moments) -> Table:
    nearest = replica.parameters.neighbourhood == "nearest"
    table = replica.tables[level] = new_table(design(counts, nearest))
    return table


def _histogram(replica: Replica, level: int, counts: Counts) -> Histogram:
    return histogram(counts, replica.mean(level), replica.plan.nu)


def particle_turn(replica: Replica, ring: particles.Ring, level: int) -> Turn:
    """Count particles in the cells of `level`. At the first table's level, gather that table."""
    started = time.thread_time()
    volume, finer_by = replica.volume(level), replica.plan.first_table - level
    cells = min(int(ring.length / volume), lattice.CELLS)
    # Finer levels have more cells to a snapshot, and no other level inherits their noise.
    total = replica.plan.effort.snapshots >> (finer_by + 2 if finer_by else 0)
    total = max(total, BATCH_SNAPSHOTS // 4, math.ceil(lattice.CELLS / cells))
    tally, pool, table = new_tally(replica.mean(level)), np.zeros(0, np.int64), None

    for number in replica.monitor.chunks(total, BATCH_SNAPSHOTS):
        counts = particles.snapshots(ring, volume, cells, number, replica.stream)
        add_counts(tally, counts.ravel(), number)
        if len(pool) < 8 * lattice.CELLS:
            pool = np.concatenate([pool, counts.T.ravel()])
        if not finer_by:
            table = table or _start_table(replica, level, moments(tally, ring.length / volume))
            gather(table, counts.ravel(), number)

    measurement = LevelMeasurement(
        source="particles",
        nu=_nu(moments(tally, ring.length / volume)),
        histogram=_histogram(replica, level, pool),
        moves=total * particles.moves_per_mix(ring),
        seconds=time.thread_time() - started,
        window_returns=0,
        put_off=0.0,
    )
    return Turn(measurement, pool)


def lattice_turn(replica: Replica, level: int, start: Counts) -> Turn:
    """Run `level` on its table, from counts that the finer level saw."""
    started = time.thread_time()
    table, effort, mean = replica.tables[level], replica.plan.effort, replica.mean(level)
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
            budget.moves += effort.window_moves * chunk // (SETTLING_BLOCKS + effort.blocks)
            fill_flagged_rows(replica, level, budget)
            configurations.append(state.counts.copy())
        return moments(tally, lattice.CELLS), put_off

    settled, _ = run(SETTLING_BLOCKS, None)
    is_top = level == replica.parameters.levels
    counts, put_off = run(
        effort.blocks, None if is_top else _start_table(replica, level + 1, settled.coarsened())
    )

    measurement = LevelMeasurement(
        source="table",
        nu=_nu(counts),
        histogram=merge([_histogram(replica, level, seen) for seen in configurations[1:]]),
        moves=(SETTLING_BLOCKS + effort.blocks) * lattice.moves_per_block(table),
        window_returns=budget.returns,
        put_off=put_off / (effort.blocks * lattice.moves_per_block(table)),
        cmc=relax_lattice(state.counts, table, replica.stream),
        seconds=time.thread_time() - started,
    )
    return Turn(measurement, np.concatenate([configurations[-1], configurations[-2]]))
