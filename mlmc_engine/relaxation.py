"""How fast CMC forgets its start: the relaxation function R(τ) and its integral, eqs. 15 to 17."""

import math

import numpy as np

from mlmc_engine import lattice, particles
from mlmc_engine.arrays import Counts, Doubles
from mlmc_engine.compatible import confine, nudge
from mlmc_engine.effort import EFFORTS
from mlmc_engine.interpolation import ImpossibleCounts, place, split
from mlmc_engine.monitor import Monitor
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.randomness import Stream, new_stream
from mlmc_engine.relaxation_time import relaxation
from mlmc_engine.schema import ParticleRelaxation
from mlmc_engine.tables import Table

MIN_CELLS, MAX_CELLS = 8, 1024
SWEEPS = 80  # τ_f for the particles
LATTICE_SWEEPS = 8  # τ_f for a lattice, whose heat bath relaxes in about one
RUNS = 32  # from each configuration, side by side
FEWEST_CONFIGURATIONS = 6  # for an error bar
ROUNDS_BETWEEN = 2  # of ordinary moves; each configuration is also a new stretch of the ring
CLEAR_SIGNAL = 0.25  # the energy serves if it changes this much, beside its furthest excursion...


def relax_particles(
    parameters: Parameters, cells: int, monitor: Monitor = Monitor()
) -> ParticleRelaxation:
    """CMC in a periodic cell of `cells` level-1 cells, from particles packed at the centres."""
    if not MIN_CELLS <= cells <= MAX_CELLS:
        raise ParameterError("cells", f"cells must be from {MIN_CELLS} to {MAX_CELLS}, not {cells}")
    length = cells * parameters.cell
    number = max(2, round(parameters.density * length))
    stream = new_stream(rng := np.random.default_rng([parameters.seed, cells, 1]))
    lanes = max(particles.LANES // 2, math.ceil(4 * number / particles.TURNS))
    ring = particles.equilibrated_ring(parameters, lanes, stream, monitor)
    walls = np.arange(cells + 1) * parameters.cell

    wanted = EFFORTS[parameters.effort].cmc_moves // (max(number, 32) * RUNS * SWEEPS)
    histories: list[Doubles] = []
    while len(histories) < max(wanted, FEWEST_CONFIGURATIONS):
        monitor.check()
        counts = _equilibrium_counts(ring, parameters.cell, cells, number, rng, stream)
        try:
            x = place(counts, parameters.cell, length, float(ring.model.core), packed=True)
        except ImpossibleCounts:  # the stretch does not close into a ring
            continue
        system = confine(x, walls, length, ring.model, RUNS)
        changes = np.zeros((SWEEPS + 1, 2))
        for part in np.array_split(changes[1:], 1 + number // 256):
            monitor.check()
            nudge(system, part, stream)
        histories.append(changes.cumsum(axis=0) / (RUNS * len(x)))

    energy, offset = np.array(histories).transpose(2, 0, 1)
    by_energy = _shows_relaxation(energy)
    return ParticleRelaxation(
        cells=cells,
        particles=number,
        quantity="energy" if by_energy else "offset",
        **relaxation(energy if by_energy else offset),
    )


def _shows_relaxation(energy: Doubles) -> bool:
    return bool(np.abs(energy.mean(axis=0)[-1]) > 0.01)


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


def relax_lattice(counts: Counts, table: Table, stream: Stream) -> list[float]:
    """The mean squared difference within pairs, from an even split, after each sweep of CMC."""
    strips = split(lattice.coarsen(counts.reshape(lattice.STRIPS, -1).T))
    history = []
    for _ in range(LATTICE_SWEEPS + 1):
        history.append(float(np.mean((strips[0::2] - strips[1::2]) ** 2)))
        lattice.half_sweep(strips.ravel(), 0, lattice.STRIPS, table, stream)
    return history
