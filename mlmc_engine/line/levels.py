"""One level: simulate it, measure it, and gather the table of the level above."""

import time
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles, low_bits
from mlmc_engine.line.lattice import lattice
from mlmc_engine.line.lattice.moments import Moments, add_counts, moments, new_tally, nu_in_blocks
from mlmc_engine.line.lattice.neighbourhood import design
from mlmc_engine.line.lattice.tables import Table, gather, new_table, seal, squared_differences
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.fluid import BLOCKS, gaps_in_order
from mlmc_engine.line.passage.relaxation import relax_lattice
from mlmc_engine.line.passage.windows import Budget, fill_flagged_rows
from mlmc_engine.line.replica import Replica
from mlmc_engine.measurement.distributions import Histogram, histogram, merge
from mlmc_engine.measurement.records import (
    LevelMeasurement,
    ParticleView,
    Work,
    level_measurement,
    with_work,
)
from mlmc_engine.measurement.sparse_counts import SparseCounts
from mlmc_engine.parameters.reduced import is_dilute

BATCH_SNAPSHOTS = 32  # of the particles at a time: about 10 ms
POOL_CELLS = 2 * lattice.CELLS  # of the particles' counts, kept for p_k(n) and the first lattice
CHUNK_BLOCKS = 12  # of lattice sweeps between window returns: about 20 ms
SETTLING_BLOCKS = 2  # a lattice starts near equilibrium; these also size the next table's bins
STILL_STARVED = 0.01  # if this share of moves is put off, settle again once windows have helped


class SimulatedLevel(NamedTuple):
    measurement: LevelMeasurement
    counts: Counts  # configurations of this level, end to end


def _nu(counts: Moments) -> list[float]:
    return [counts.nu(1), counts.nu(2), counts.nu(4)]


def _start_table(replica: Replica, level: int, counts: Moments) -> Table:
    table = replica.tables[level] = new_table(design(counts, replica.plan.reach(level)))
    return table


def _histogram(replica: Replica, level: int, counts: Counts) -> Histogram:
    return histogram(counts, replica.mean(level), replica.plan.nu)


class _ParticleCounts:
    """The counts that the particles have shown so far, in the cells of one level."""

    def __init__(self, replica: Replica, ring: particles.Ring, level: int) -> None:
        self.replica, self.ring, self.level = replica, ring, level
        self.volume = replica.volume(level)
        self.cells = min(int(ring.length / self.volume), lattice.CELLS)
        self.tally, self.pool = new_tally(replica.mean(level)), np.zeros(0, np.int64)
        self.sums: list[Doubles] = []  # of the tally, after each block
        self.table: Table | None = None
        self.seconds = 0.0

    def run_block(self, snapshots: int) -> None:
        """At the first table's level, this gathers that table too."""
        started, replica, first = time.thread_time(), self.replica, self.replica.plan.first_table
        look = replica.fluid.look if self.level <= first else None
        for number in replica.monitor.chunks(snapshots, BATCH_SNAPSHOTS):
            counts = particles.snapshots(
                self.ring, self.volume, self.cells, number, replica.stream, look
            )
            chains = low_bits(counts)
            add_counts(self.tally, chains, number)
            if (wanted := POOL_CELLS - len(self.pool)) > 0:
                self.pool = np.concatenate(
                    [self.pool, counts[:, : wanted // self.cells + 1].T.ravel()]
                )
            if self.level == first:
                self.table = self.table or _start_table(replica, first, self.moments())
                gather(self.table, chains, number)
        self.sums.append(self.tally.sums.copy())
        self.seconds += time.thread_time() - started

    def moments(self) -> Moments:
        return moments(self.tally, self.ring.length / self.volume)

    def finish(self) -> SimulatedLevel:
        replica, pool = self.replica, self.pool
        measurement = level_measurement(
            "particles", _nu(self.moments()), _histogram(replica, self.level, pool)
        )
        measurement["blocks"] = nu_in_blocks(self.tally.origin, self.sums)
        moves = replica.plan.snapshots(self.level) * particles.moves_per_round(self.ring)
        if (
            self.table and len(pool) < lattice.CELLS
        ):  # a tiny cell must still fill the first lattice
            number = lattice.CELLS // self.cells + 1
            pool = particles.snapshots(
                self.ring, self.volume, self.cells, number, replica.stream
            ).T.ravel()
        return SimulatedLevel(with_work(measurement, Work(moves, self.seconds)), pool)


class _SparseCounts(_ParticleCounts):
    """For a dilute gas's fine levels, where a lattice's worth of cells holds few particles.

    It measures every cell of the ring instead.
    """

    def __init__(self, replica: Replica, ring: particles.Ring, level: int) -> None:
        super().__init__(replica, ring, level)
        self.blocks: list[list[SparseCounts]] = []  # in cells of 1, 2 and 4 times the length

    def run_block(self, snapshots: int) -> None:
        started, ring = time.thread_time(), self.ring
        # The ring is a whole number of these cells, which are under 0.03% longer than the level's.
        cells = 4 * int(ring.length / (4 * self.volume))
        self.blocks.append([SparseCounts(cells >> doublings) for doublings in range(3)])
        for _ in self.replica.monitor.chunks(snapshots, 1):
            particles.mix(ring, 1, self.replica.stream)
            x = np.cumsum(gaps_in_order(ring))
            indices = ((x / x[-1] + self.replica.rng.random()) * cells).astype(np.int64) % cells
            for doublings, counts in enumerate(self.blocks[-1]):
                counts.add(indices >> doublings)
        self.seconds += time.thread_time() - started

    def finish(self) -> SimulatedLevel:
        replica, ring = self.replica, self.ring
        blocks = [[counts.nu(replica.plan.nu) for counts in block] for block in self.blocks]
        seen = merge([block[0].histogram() for block in self.blocks])
        measurement = level_measurement("particles", np.mean(blocks, axis=0).tolist(), seen)
        measurement["blocks"] = blocks
        work = Work(
            replica.plan.snapshots(self.level) * particles.moves_per_round(ring), self.seconds
        )
        counts = particles.snapshots(ring, self.volume, self.cells, 1, replica.stream).ravel()
        return SimulatedLevel(with_work(measurement, work), counts)


def particle_levels(replica: Replica, ring: particles.Ring) -> list[SimulatedLevel]:
    """Count particles in the cells of the finest levels. The last of them gathers the first table.

    The levels take turns, a block at a time. A fine level's few snapshots would otherwise be too
    alike to show how large its error is.
    """
    first, top = replica.plan.first_table, replica.parameters.levels
    levels = [_counter(replica, ring, k) for k in range(1, min(first, top + 1))]
    levels.append(_ParticleCounts(replica, ring, first))
    for _ in range(BLOCKS):
        for each in levels:
            each.run_block(replica.plan.snapshots(each.level) // BLOCKS)
    return [each.finish() for each in levels]


def _counter(replica: Replica, ring: particles.Ring, level: int) -> _ParticleCounts:
    sparse = is_dilute(replica.parameters) and ring.length > lattice.CELLS * replica.volume(level)
    return (_SparseCounts if sparse else _ParticleCounts)(replica, ring, level)


def cross_checks(replica: Replica, ring: particles.Ring) -> list[ParticleView]:
    """What the particles say of the levels whose tables start short of the correlation length.

    Each such table can add an error too small for its neighbours to notice, and these add up.
    """
    plan = replica.plan
    # A view spans three levels.
    levels = range(min(plan.bulk_level, replica.parameters.levels), plan.first_table, -3)
    views = []
    for level in levels:
        seen = _ParticleCounts(replica, ring, level)
        seen.run_block(plan.snapshots(level))
        views.append(ParticleView(level=level, nu=_nu(seen.moments())))
    return views[::-1]


def lattice_level(replica: Replica, level: int, start: Counts) -> SimulatedLevel:
    """Run `level` on its table, from counts that the finer level saw."""
    started = time.thread_time()
    table, mean = replica.tables[level], replica.mean(level)
    seal(table)
    state = lattice.new_lattice(start, mean, replica.rng)
    budget, per_block = Budget(replica.plan.effort.window_moves), lattice.moves_per_block(table)

    blocks = 0
    while True:
        tally = new_tally(mean)
        put_off = lattice.simulate(
            state, SETTLING_BLOCKS, table, tally, table, False, replica.stream
        )
        blocks += SETTLING_BLOCKS
        helped = fill_flagged_rows(replica, level, budget)
        if not helped or put_off < STILL_STARVED * SETTLING_BLOCKS * per_block:
            break

    counting, coarser = level < replica.parameters.levels, table
    if counting:
        coarser = _start_table(replica, level + 1, moments(tally, lattice.CELLS).coarsened())
    tally, put_off, measured = new_tally(mean), 0, replica.plan.blocks(level)
    earlier = state.counts.copy()
    histograms, sums, gathered = [], [], [np.zeros(2)]
    feeds_independent = counting and replica.plan.reach(level + 1) == "none"
    for chunk in replica.monitor.chunks(measured, CHUNK_BLOCKS):
        for part in replica.monitor.chunks(chunk, max(1, min(measured, CHUNK_BLOCKS) // BLOCKS)):
            put_off += lattice.simulate(
                state, part, table, tally, coarser, counting, replica.stream
            )
            sums.append(tally.sums.copy())
            gathered += [squared_differences(coarser)] if feeds_independent else []
        fill_flagged_rows(replica, level, budget)
        histograms.append(_histogram(replica, level, state.counts))

    number = min(BLOCKS, len(sums))
    ends = [sums[len(sums) * (block + 1) // number - 1] for block in range(number)]
    measurement = LevelMeasurement(
        source="table",
        nu=_nu(moments(tally, lattice.CELLS)),
        blocks=nu_in_blocks(tally.origin, ends),
        independent=replica.plan.reach(level) == "none",
        histogram=merge(histograms),
        moves=(blocks + measured) * per_block,
        window_returns=budget.returns,
        put_off=put_off / (measured * per_block),
        cmc=relax_lattice(state.counts, table, replica.stream),
        seconds=time.thread_time() - started,
    )
    if feeds_independent:
        pairs, squares = np.diff(gathered, axis=0).T
        measurement["table_blocks"] = (squares / pairs).tolist()
    return SimulatedLevel(measurement, np.concatenate([state.counts, earlier]))
