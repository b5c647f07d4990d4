"""A lattice's turn: build its table from what the finer level saw, simulate it, and measure it."""

import math
import time
from typing import NamedTuple

import numpy as np

from mlmc_engine.measurement.distributions import Histogram, histogram, merge, origin
from mlmc_engine.measurement.records import LevelMeasurement
from mlmc_engine.space.lattice.lattice import (
    ANYWHERE,
    CELLS,
    Lattice,
    even_lattice,
    exchange,
    grid_of,
)
from mlmc_engine.space.lattice.picture import level_map, table_view
from mlmc_engine.space.lattice.spectrum import Power, Shape
from mlmc_engine.space.lattice.tables import ACROSS, nearest_table, wide_table
from mlmc_engine.space.passage.relaxation import relax_lattice
from mlmc_engine.space.passage.windows import window_return
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.report import Report

SETTLING_SWEEPS = 8  # times the softest mode's slowness: it then lacks e⁻⁸ of its variance
SLOWEST = 10  # that slowness is taken as no more, which only a state that warns can reach
SWEEPS_BETWEEN = 2  # snapshots; one sweep leaves a cell alone with a chance of 1/e
BATCH = 8  # snapshots at a time: about 10 ms


class Seen(NamedTuple):
    """What a level knows of the next coarser one's counts."""

    power: Power
    shape: Shape


class Turn(NamedTuple):
    measurement: LevelMeasurement
    lattice: Lattice
    coarser: Seen


def settled_lattice(replica: Replica, level: int, seen: Seen) -> Lattice:
    mean = replica.mean(level)
    if replica.parameters.neighbourhood == "nearest":
        table = nearest_table(seen.power, seen.shape.bulk, mean)
    else:
        table = wide_table(seen.shape, mean)
    replica.tables[level] = table
    lattice = even_lattice(mean, replica.parameters.dimension, replica.stream)
    slowness = min(table.coupling[0] * mean * seen.shape.corners.max(), SLOWEST)
    for _ in replica.monitor.chunks(math.ceil(SETTLING_SWEEPS * max(slowness, 1)), 1):
        exchange(lattice, table, ANYWHERE, CELLS // 2)
    return lattice


class Returns(NamedTuple):
    seen: Seen
    histograms: list[Histogram]
    moves: int


def first_table(replica: Replica, finer: Power, bulk: float) -> Returns:
    """From the particle cell's counts, and then also from windows of the lattice that they give."""

    def so_far() -> Seen:
        power = finer.coarsened()
        return Seen(power, power.with_bulk(bulk))

    lattice = settled_lattice(replica, replica.plan.first_table, so_far())
    returns = [window_return(replica, lattice, finer) for _ in range(replica.plan.effort.windows)]
    made = [each for each in returns if each]
    return Returns(so_far(), [each.histogram for each in made], sum(each.moves for each in made))


def gaussian_levels(replica: Replica, first: int, seen: Seen, report: Report) -> Lattice | None:
    """From `first` to the top. Returns the last lattice, if there is one."""
    top, started, lattice = replica.parameters.levels, report.found["progress"], None
    for level in range(first, top + 1):
        report.publish(started + (1 - started) * (level - first) / (top - first + 1))
        samples, mean = seen.power.snapshots * seen.power.sums.size, replica.mean(level)
        measurement, lattice, seen = lattice_turn(replica, level, seen)
        report.levels.append(measurement)
        report.tables.append(table_view(replica.tables[level], level, mean, samples))
        report.maps.append(level_map(level, mean, grid_of(lattice), lattice.base))
    return lattice


def lattice_turn(replica: Replica, level: int, seen: Seen) -> Turn:
    started, mean, shape = time.thread_time(), replica.mean(level), seen.shape
    lattice, table = settled_lattice(replica, level, seen), replica.tables[level]
    power, histograms = Power(ACROSS[lattice.dimension], lattice.dimension), []
    for number in replica.monitor.chunks(replica.plan.effort.snapshots, BATCH):
        snapshots = np.empty((number, *power.sums.shape), np.float32)
        for snapshot in snapshots:
            exchange(lattice, table, ANYWHERE, SWEEPS_BETWEEN * CELLS // 2)
            snapshot[:] = grid_of(lattice)
        power.add(snapshots, mean)
        counts = (lattice.excess + (lattice.base - origin(mean))).astype(np.int64)
        histograms.append(histogram(counts, mean, replica.nu_guess(level)))

    bulk, coarser = power.fit(shape).bulk, power.coarsened()
    measurement = LevelMeasurement(
        source="table",
        nu=[power.nu(bulk)],
        bulk=bulk,
        histogram=merge(histograms),
        moves=power.snapshots * SWEEPS_BETWEEN * CELLS // 2,
        window_returns=0,
        put_off=0.0,
        cmc=relax_lattice(replica, level, lattice),
        seconds=time.thread_time() - started,
    )
    return Turn(measurement, lattice, Seen(coarser, coarser.regress(shape.coarsened())))
