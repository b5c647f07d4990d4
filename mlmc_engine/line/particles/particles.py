"""The particle level: Metropolis Monte Carlo of N particles in a periodic cell.

The ring of gaps is wound like a helix: the next gap is `lanes` entries on, modulo N. Neighbouring
entries are then far apart in the fluid and can move at once, and any rotation of the array is the
same ring.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Singles
from mlmc_engine.kernels.jit import kernel, kernel_part, variable
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream, below, draw, logarithm, uniform
from mlmc_engine.line.particles.interaction import (
    HARD,
    MAX_REACH,
    Interaction,
    bond_ranges,
    interaction,
)
from mlmc_engine.line.particles.metropolis import Trial, new_trial, transfer
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.reduced import is_dilute

LANES = 128  # makes N = 9473, so that finite-size terms in 1/N stay near 0.01%
HALF = 32  # turns of the helix in each of the two halves that trade length
TURNS = 2 * HALF + 3 * MAX_REACH + 1  # with a margin at each end and between the halves, at least
ROUNDS_PER_LOOK = 8  # by then, most gaps of an ordinary fluid have changed
SPARE_CELLS = 8  # counted and dropped: rows a power of two apart take thrice as long to transpose
UNAIMED = 3  # times the usual settling, for narrow wells that no proposal can aim at
CHAIN_ROUNDS = 40  # over the few that one bond of a dilute gas needs, for a wide margin
CHUNK_MOVES = 1_000_000  # about 20 ms between looks at the cancel flag

Range = tuple[np.float32, np.float32]


class Ring(NamedTuple):
    gaps: Singles
    spare: Singles
    length: float
    model: Interaction
    trial: Trial
    bonds: Singles  # [range, 2]: the gaps, less the core, at which proposals aim


def new_ring(parameters: Parameters, lanes: int = LANES) -> Ring:
    """Evenly spaced particles. The length follows from N, so the density is exact."""
    model = interaction(parameters)
    size = (TURNS + 3 * max(model.reach - MAX_REACH, 0)) * lanes + 1
    gaps = np.full(size, 1 / parameters.density, np.float32)
    length = size / parameters.density
    return Ring(gaps, np.empty_like(gaps), length, model, new_trial(lanes), bond_ranges(parameters))


def moves_per_round(ring: Ring) -> int:
    return HALF * len(ring.trial.shift)


def moves_per_sweep(ring: Ring) -> int:
    return (2 * HALF + max(MAX_REACH, ring.model.reach)) * len(ring.trial.shift)


@kernel_part
def _rotate(ring: Ring, stream: Stream) -> None:
    """Moves avoid the array's ends, so give other gaps that place."""
    gaps, spare = ring.gaps, ring.spare
    draw(stream, variable(1))
    cut = below(stream.bits[0], len(gaps))
    for i in range(len(gaps)):
        spare[i] = gaps[i]
    tail, rest = spare[cut:], gaps[len(gaps) - cut :]
    for i in range(len(tail)):
        gaps[i] = tail[i]
    for i in range(len(rest)):
        rest[i] = spare[i]


@kernel
def sweep(ring: Ring, step: float, sweeps: int, stream: Stream) -> None:
    """The paper's move, eq. 6: shift one particle at a time by up to `step`."""
    shift = ring.trial.shift
    lanes, span = len(shift), np.float32(2 * step)
    margin = max(MAX_REACH, ring.model.reach)
    for _ in range(sweeps):
        for turn in range(margin, 2 * (HALF + margin)):
            draw(stream, lanes)
            for i in range(lanes):
                shift[i] = span * (uniform(stream.bits[i]) - np.float32(0.5))
            transfer(ring.gaps, turn * lanes, (turn + 1) * lanes, ring.model, ring.trial, stream)
        _rotate(ring, stream)


@kernel
def mix(ring: Ring, rounds: int, stream: Stream) -> None:
    """Stretch moves between far-apart gaps, which relax waves of every length at the same rate.

    Where there is an energy, half the rounds try to swap gaps whole, which is seldom rejected.
    """
    shift, bias = ring.trial.shift, ring.trial.bias
    lanes, margin = len(shift), max(MAX_REACH, ring.model.reach)
    for _ in range(rounds):
        draw(stream, variable(4))
        swapping = ring.model.kind != HARD and stream.bits[3] & 1
        bond = below(stream.bits[3], len(ring.bonds))
        target = ring.bonds[bond, 0], ring.bonds[bond, 1]
        offset = (HALF + 2 * margin) * lanes + below(stream.bits[0], lanes)
        factor, first = 2 * below(stream.bits[1], HALF) + 1, below(stream.bits[2], HALF)
        for turn in range(HALF):
            to = (margin + turn) * lanes
            source = offset + (first + factor * turn) % HALF * lanes
            a, b = ring.gaps[to:], ring.gaps[source:]
            if swapping:
                for i in range(lanes):
                    shift[i] = b[i] - a[i]
            else:
                _propose_deal(a, b, target, ring.model, ring.trial, stream)
            transfer(ring.gaps, to, source, ring.model, ring.trial, stream)
            bias[:] = 0
        _rotate(ring, stream)


@kernel_part
def _propose_deal(
    a: Singles, b: Singles, target: Range, model: Interaction, trial: Trial, stream: Stream
) -> None:
    """Share the free length of two gaps afresh.

    Where particles attract, half the proposals aim at the range `target`. Otherwise a
    cold, thin fluid would seldom form or break a bond, and a narrow well would seldom be hit.
    """
    shift, bias, core = trial.shift, trial.bias, model.core
    draw(stream, len(shift))
    if model.kind == HARD:
        for i in range(len(shift)):
            shift[i] = uniform(stream.bits[i]) * (a[i] + b[i] - core - core) - (a[i] - core)
        return
    (first, last), tiny = target, np.float32(1e-12)
    for i in range(len(shift)):
        old, free = a[i] - core, max(a[i] + b[i] - core - core, tiny)
        start = first * np.float32(first < free)  # if the range is out of reach, aim anywhere
        aim, aiming = min(last, free) - start, stream.bits[i] & 1
        new = start * np.float32(aiming) + uniform(stream.bits[i]) * (aim if aiming else free)
        shift[i] = new - old
        enters = np.float32((start <= new) & (new < start + aim))
        leaves = np.float32((start <= old) & (old < start + aim))
        bias[i] = (enters - leaves) * logarithm((aim + free) / aim)


@kernel
def count(ring: Ring, volume: float, counts: Counts, stream: Stream) -> None:
    """Coarsening, eq. 9: the particles in adjacent cells, from a random origin.

    The cells need not fill the ring, so `counts` is an open chain.
    """
    gaps, lanes, scale = ring.gaps, len(ring.trial.shift), 1 / volume
    counts[:] = 0
    draw(stream, variable(1))
    length, cells = ring.length * scale, len(counts)
    x, at = stream.bits[0] * 2.0**-32 * length, 0
    for _ in range(lanes):
        while at < len(gaps):
            cell = int(x if x < length else x - length)
            if cell < cells:
                counts[np.uint64(cell)] += 1
            x += gaps[np.uint64(at)] * scale
            at += lanes
        at -= len(gaps)


@kernel
def _snapshots(ring: Ring, volume: float, counts: Counts, stream: Stream) -> None:
    for snapshot in range(len(counts)):
        mix(ring, variable(1), stream)
        count(ring, volume, counts[snapshot], stream)


def snapshots(
    ring: Ring,
    volume: float,
    cells: int,
    number: int,
    stream: Stream,
    look: Callable[[Ring], None] | None = None,
) -> Counts:
    """Counts as [cell, snapshot], with a round of moves before each. `look` sees some of them."""
    counts = np.empty((number, cells + SPARE_CELLS), np.int64)
    for start in range(0, number, ROUNDS_PER_LOOK):
        _snapshots(ring, volume, counts[start : start + ROUNDS_PER_LOOK], stream)
        if look:
            look(ring)
    return counts[:, :cells].T


def settling_rounds(parameters: Parameters) -> int:
    """Rounds that forget an even start, set from how the gaps' variance was seen to level off.

    Cold fluids are slow to break bonds, and dense ones to open voids.
    """
    model = interaction(parameters)
    if model.kind == HARD:
        return 30
    beta = 1 / parameters.temperature
    # A well beyond twice the core binds second neighbours too, and proposals aim at single gaps.
    unaimed = (bond_ranges(parameters)[1:, 1] > model.core).any()
    # A dilute gas's bonds break into long gaps, so they last about as long as its chains are.
    life = 1 + CHAIN_ROUNDS * math.sqrt(parameters.density * math.exp(beta))
    breaking = 4 * (life if is_dilute(parameters) else math.exp(beta)) * (UNAIMED if unaimed else 1)
    return round(60 + breaking + 500 * parameters.density**3 * min(beta, 3))


def equilibrated_ring(parameters: Parameters, lanes: int, stream: Stream, monitor: Monitor) -> Ring:
    ring = new_ring(parameters, lanes)
    for rounds in monitor.chunks(
        settling_rounds(parameters), max(1, CHUNK_MOVES // len(ring.gaps))
    ):
        mix(ring, rounds, stream)
    return ring
