"""Compatible Monte Carlo (CMC) on the particles: moves that keep every cell's count.

Each particle stays between the walls of its compartment. A compartment is one cell or, inside a
window, several. The lanes are independent copies of one configuration.
"""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles, Singles
from mlmc_engine.kernels.jit import kernel, kernel_part
from mlmc_engine.kernels.randomness import Stream, below, draw, uniform
from mlmc_engine.line.particles.interaction import Interaction
from mlmc_engine.line.particles.metropolis import Trial, new_trial, transfer

STEP = 0.5  # δ_max of eq. 6, in σ: τ_eq is quoted in sweeps of this step


class Confined(NamedTuple):
    x: Doubles  # [particle, lane]
    gaps: Singles  # [particle, lane], flat: from each particle to the next
    lower: Doubles
    upper: Doubles
    last: Counts  # the last particle in the same compartment
    length: float
    model: Interaction
    trial: Trial


def cell_walls(cells: int, volume: float) -> Doubles:
    return np.arange(cells + 1, dtype=np.float64) * volume


def confine(x: Doubles, walls: Doubles, length: float, model: Interaction, lanes: int) -> Confined:
    """Hold sorted positions `x`, on a ring of this length, between their present walls."""
    compartment = np.searchsorted(walls, x, side="right") - 1
    return Confined(
        x=np.repeat(x[:, None], lanes, axis=1),
        gaps=np.repeat(np.diff(x, append=x[:1] + length), lanes).astype(np.float32),
        lower=walls[compartment],
        upper=walls[compartment + 1],
        last=np.searchsorted(compartment, compartment, side="right").astype(np.int64) - 1,
        length=float(length),
        model=model,
        trial=new_trial(lanes),
    )


def count_between(system: Confined, walls: Doubles) -> Counts:
    """Coarsening: the counts as [cell, lane]."""
    return np.diff((system.x < walls[:, None, None]).sum(axis=1), axis=0)


@kernel_part
def _move(
    system: Confined, first: int, last: int, lower: float, upper: float, stream: Stream
) -> None:
    """Try `trial.shift` on particles first to last. Only those two get their new positions."""
    shift, head, tail = system.trial.shift, system.x[first], system.x[last]
    lanes = len(shift)
    for i in range(lanes):
        inside = (head[i] + shift[i] >= lower) & (tail[i] + shift[i] < upper)
        shift[i] *= np.float32(inside)
    before = (first - 1) % len(system.x)
    transfer(system.gaps, before * lanes, last * lanes, system.model, system.trial, stream)
    for i in range(lanes):
        head[i] += shift[i]
    if last != first:
        for i in range(lanes):
            tail[i] += shift[i]


@kernel
def nudge(system: Confined, history: Doubles, stream: Stream) -> None:
    """Sweeps of the paper's one-particle move.

    history[sweep, 0, lane] gains the change in energy, and history[sweep, 1, lane] that in the
    squared offsets from the compartments' centres.
    """
    shift, energy = system.trial.shift, system.trial.energy
    lanes = len(shift)
    for sweep in range(len(history)):
        energies, offsets = history[sweep, 0], history[sweep, 1]
        for p in range(len(system.x)):
            draw(stream, lanes)
            for i in range(lanes):
                shift[i] = np.float32(2 * STEP) * (uniform(stream.bits[i]) - np.float32(0.5))
            _move(system, p, p, system.lower[p], system.upper[p], stream)
            x, twice_centre = system.x[p], system.lower[p] + system.upper[p]
            for i in range(lanes):
                energies[i] += energy[i] * np.float32(shift[i] != 0)
                offsets[i] += shift[i] * (2 * x[i] - shift[i] - twice_centre)


@kernel
def stretch(system: Confined, sweeps: int, stream: Stream) -> None:
    """Sweeps that shift a stretch of one compartment's particles anywhere it has room.

    A wide compartment then relaxes about as fast as a narrow one.
    """
    shift, core = system.trial.shift, system.model.core
    lanes, particles = len(shift), len(system.x)
    for _ in range(sweeps):
        for p in range(particles):
            draw(stream, lanes + 1)
            q = p + below(stream.bits[lanes], system.last[p] - p + 1)
            lower = system.lower[p] if _leads(system, p) else -np.inf
            upper = system.upper[q] if system.last[q] == q else np.inf
            head, behind = system.x[p], system.gaps[(p - 1) % particles * lanes :]
            tail, ahead = system.x[q], system.gaps[q * lanes :]
            for i in range(lanes):
                least = max(core - behind[i], np.float32(lower - head[i]))
                most = min(ahead[i] - core, np.float32(upper - tail[i]))
                shift[i] = least + uniform(stream.bits[i]) * (most - least)
            _move(system, p, q, lower, upper, stream)
        _catch_up(system)


@kernel_part
def _leads(system: Confined, p: int) -> bool:
    return p == 0 or system.last[p - 1] == p - 1


@kernel_part
def _catch_up(system: Confined) -> None:
    """Place the particles that stretch moves carried along, and clear the gaps' rounding."""
    lanes = len(system.trial.shift)
    for p in range(1, len(system.x)):
        x, previous, gap = system.x[p], system.x[p - 1], system.gaps[(p - 1) * lanes :]
        if _leads(system, p) or system.last[p] == p:
            for i in range(lanes):
                gap[i] = x[i] - previous[i]
        else:
            for i in range(lanes):
                x[i] = previous[i] + gap[i]
