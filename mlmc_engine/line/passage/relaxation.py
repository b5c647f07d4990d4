"""How fast CMC forgets its start: the relaxation function R(τ) and its integral, eqs. 15 to 17."""

import math

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles, low_bits
from mlmc_engine.kernels.monitor import UNWATCHED, Monitor
from mlmc_engine.kernels.randomness import Stream, new_stream
from mlmc_engine.line.lattice import lattice
from mlmc_engine.line.lattice.tables import Table
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.compatible import cell_walls, confine, nudge
from mlmc_engine.line.particles.fluid import gaps_in_order
from mlmc_engine.line.passage.interpolation import ImpossibleCounts, place, split
from mlmc_engine.measurement.relaxation_time import LATTICE_SWEEPS, SWEEPS, particle_relaxation
from mlmc_engine.parameters import Parameters, read_field
from mlmc_engine.parameters.effort import EFFORTS
from mlmc_engine.parameters.fields import CELLS
from mlmc_engine.parameters.reduced import is_dilute
from mlmc_engine.result.schema import ParticleRelaxation

RUNS = (64, 32, 16, 8)  # from each configuration, side by side: the most that the effort allows
FEWEST_CONFIGURATIONS = 5  # for an error bar


def relax_particles(
    parameters: Parameters, cells: int, monitor: Monitor = UNWATCHED
) -> ParticleRelaxation:
    """CMC in a periodic cell of `cells` level-1 cells, from particles packed at the centres."""
    cells = read_field("cells", CELLS, cells)
    length = cells * parameters.cell
    number = max(2, round(parameters.density * length))
    stream = new_stream(rng := np.random.default_rng([parameters.seed, cells, 1]))
    lanes = max(particles.LANES // 2, math.ceil(4 * number / particles.TURNS))
    ring = particles.equilibrated_ring(parameters, lanes, stream, monitor)
    walls = cell_walls(cells, parameters.cell)

    affordable = EFFORTS[parameters.effort].cmc_moves // (max(number, 32) * SWEEPS)
    runs = next((n for n in RUNS if n * FEWEST_CONFIGURATIONS <= affordable), RUNS[-1])
    histories: list[Doubles] = []
    counts_of = _counts_around_particles if is_dilute(parameters) else _equilibrium_counts
    while len(histories) < max(affordable // runs, FEWEST_CONFIGURATIONS):
        monitor.check()
        counts = counts_of(ring, parameters.cell, cells, number, rng, stream)
        if counts.sum() < 2:  # a dilute ring can be empty for a long way, until it moves on
            continue
        try:
            x = place(counts, parameters.cell, length, float(ring.model.core), packed=True)
        except ImpossibleCounts:  # the stretch does not close into a ring
            continue
        system = confine(x, walls, length, ring.model, runs)
        changes = np.zeros((SWEEPS + 1, 2, runs))
        for part in np.array_split(changes[1:], min(1 + number // 128, SWEEPS)):
            monitor.check()
            nudge(system, part, stream)
        histories.append(changes.mean(axis=2).cumsum(axis=0) / len(x))

    return particle_relaxation(np.array(histories), parameters, cells, number)


def _equilibrium_counts(
    ring: particles.Ring,
    volume: float,
    cells: int,
    number: int,
    rng: np.random.Generator,
    stream: Stream,
) -> Counts:
    """A random stretch of the ring that holds `number` particles, or as near as any does."""
    chain = particles.snapshots(
        ring, volume, min(int(ring.length / volume), 64 * cells), 1, stream
    )[:, 0]
    running = np.concatenate([[0], np.cumsum(chain)])
    held = running[cells:] - running[:-cells]
    miss = np.abs(held - number) + np.where(held < 2, number, 0)
    start = rng.choice(np.flatnonzero(miss == miss.min()))
    return chain[start : start + cells]


def _counts_around_particles(
    ring: particles.Ring,
    volume: float,
    cells: int,
    number: int,
    rng: np.random.Generator,
    stream: Stream,
) -> Counts:
    """The same for a dilute gas, where such stretches are too rare to be found by counting."""
    particles.mix(ring, 1, stream)
    x, walls = np.cumsum(gaps_in_order(ring)), cell_walls(cells, volume)
    spare = walls[-1] - (x[number - 1 :] - x[: 1 - number])
    if not len(fitting := np.flatnonzero(spare > 0)):
        return np.zeros(cells, np.int64)
    first = rng.choice(fitting)
    return np.histogram(x[first:][:number] - x[first] + rng.uniform(0, spare[first]), walls)[0]


def relax_lattice(counts: Counts, table: Table, stream: Stream) -> list[float]:
    """The mean squared difference within pairs, from an even split, after each sweep of CMC."""
    strips = low_bits(split(lattice.coarsen(counts.reshape(lattice.STRIPS, -1).T)))
    left, right = strips.reshape(-1, 2, lattice.STRIPS).swapaxes(0, 1)
    history = []
    for _ in range(LATTICE_SWEEPS + 1):
        difference = (left - right).ravel().astype(np.int64)
        history.append(int(difference @ difference) / len(difference))
        lattice.half_sweep(strips, 0, lattice.STRIPS, table, stream)
    return history
