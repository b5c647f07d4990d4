"""Interpolation: a fine configuration with exactly the given coarse counts, ready for CMC."""

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles
from mlmc_engine.line.particles.compatible import Confined, cell_walls, confine
from mlmc_engine.line.particles.interaction import Interaction

CLEARANCE = 1e-5  # in σ, from walls and between cores: more than single precision can lose
OPEN_END = 3.0  # in σ, at least


class ImpossibleCounts(ValueError):
    """No arrangement has these counts: 3 rods next to 3, say, in cells of 2.5."""


def split(counts: Counts) -> Counts:
    """Share each count evenly between two finer cells, along the first axis."""
    fine = np.repeat(counts // 2, 2, axis=0)
    fine[1::2] += counts & 1
    return fine


def place(
    counts: Counts, volume: float, length: float, core: float, packed: bool = False
) -> Doubles:
    """Sorted positions on a ring of this length, with counts[c] of them in cell c.

    They are spread evenly, or `packed` 1σ apart at the centres, and then pushed aside as far as
    they must be to fit. Soft particles are squeezed, down to `core`, if nothing else will do.
    """
    cell = np.repeat(np.arange(len(counts)), counts)
    if not len(cell):
        return np.zeros(0)
    index = np.arange(len(cell))
    rank = index - (np.cumsum(counts) - (counts + 1) / 2)[cell]  # from the cell's middle particle
    wanted = (cell + 0.5) * volume + rank * (1.0 if packed else volume / counts[cell])
    for spacing in np.linspace(1, core, 1 if core == 1 else 8) + CLEARANCE:
        # With the cores taken out, "no overlap" reads "never decreasing".
        cores = index * spacing
        free = length - len(cell) * spacing
        earliest = _running_max(cell * volume + CLEARANCE - cores, free)
        latest = -_running_max((cores + CLEARANCE - (cell + 1) * volume)[::-1], free)[::-1]
        if free > 0 and np.all(earliest <= latest):
            return _running_max(np.clip(wanted - cores, earliest, latest), free) + cores
    raise ImpossibleCounts(
        f"{counts.sum()} particles cannot fit cells of {volume:g} in these numbers"
    )


def _running_max(values: Doubles, lap: float) -> Doubles:
    """On a ring, where the same values come `lap` lower one turn earlier."""
    return np.maximum(np.maximum.accumulate(values), values.max() - lap)


def open_end(model: Interaction) -> float:
    """Beyond the cutoff, so that the two ends of a window do not feel each other."""
    return max(OPEN_END, float(model.cutoff))


def particle_window(
    counts: Counts, volume: float, interior: int, model: Interaction, lanes: int
) -> Confined:
    """Particles for a window's counts. The `interior` cells at its centre share one compartment."""
    length = len(counts) * volume + open_end(model)
    walls = cell_walls(len(counts), volume)
    margin = (len(counts) - interior) // 2
    walls = np.delete(walls, np.arange(margin + 1, margin + interior))
    return confine(place(counts, volume, length, float(model.core)), walls, length, model, lanes)
