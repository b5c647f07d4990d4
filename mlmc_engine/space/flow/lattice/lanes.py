"""Moves on a fitted table. Eight lattices, each in a window of its own, move as one vector."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Indices, Singles
from mlmc_engine.kernels.jit import kernel, kernel_inline
from mlmc_engine.kernels.randomness import Stream, draw, exponential, uniform
from mlmc_engine.kernels.vectors import (
    WIDTH,
    Vector,
    floor,
    load,
    look_up,
    magnitude,
    smaller,
    spread,
    store,
    where,
)
from mlmc_engine.space.flow.lattice.tables import CURVED_SHELLS, DEGREE, POWERS, Neighbours

HITS = 2  # Metropolis steps of a cell, for one sum over its neighbours
# Rows of a `Lanes.gauges`, in values: the reservoir's βμ at the first total, and its fall for each
# further unit; δ_max; and the sums of the total's change, over cells, and of accepted steps.
MU, FALL, STEP, DRIFT, ACCEPTED = (row * WIDTH for row in range(5))

Field = tuple[Vector, Vector, Vector]  # what multiplies a cell's x, x² and x³ in the energy


class Energy(NamedTuple):
    own: Singles  # f at each value, and then a wall that stands for all other values
    couplings: Singles  # [shell, a, b], flat
    half: np.float32  # of the highest value


class Lanes(NamedTuple):
    x: Singles  # [cell, lane], flat
    gauges: Singles
    around: Neighbours
    numbers: Singles  # random: uniform, then exponential
    stream: Stream


@kernel_inline
def _sums(lanes: Lanes, cell: int, shell: int) -> Field:
    """Of x, x² and x³ over one shell."""
    around, first, second, third = lanes.around, spread(0), spread(0), spread(0)
    row = around.cells[np.uint64(cell)]
    if shell < CURVED_SHELLS:
        for n in range(around.starts[shell], around.starts[shell + 1]):
            x = load(lanes.x, WIDTH * row[np.uint64(n)])
            first, second, third = first + x, second + x * x, third + x * x * x
    else:
        for n in range(around.starts[shell], around.starts[shell + 1]):
            x = load(lanes.x, WIDTH * row[np.uint64(n)])
            first = first + spread(around.weights[np.uint64(n)]) * x
    return first, second, third


@kernel_inline
def _row(energy: Energy, at: int, sums: Field) -> Vector:
    j = energy.couplings
    return spread(j[at]) * sums[0] + spread(j[at + 1]) * sums[1] + spread(j[at + 2]) * sums[2]


@kernel_inline
def _field(lanes: Lanes, energy: Energy, cell: int) -> Field:
    a, b, c = spread(0), spread(0), spread(0)
    for shell in range(len(lanes.around.starts) - 1):
        sums, at = _sums(lanes, cell, shell), shell * POWERS * POWERS
        a = a + _row(energy, at, sums)
        if shell < CURVED_SHELLS:
            b, c = b + _row(energy, at + POWERS, sums), c + _row(energy, at + 2 * POWERS, sums)
    return a, b, c


@kernel_inline
def _value(energy: Energy, x: Vector) -> Vector:
    return floor((x + spread(1)) * spread(energy.half) + spread(0.5))


@kernel_inline
def _x(energy: Energy, value: Vector) -> Vector:
    return value * spread(np.float32(1) / energy.half) - spread(1)


@kernel_inline
def _energy_of(energy: Energy, field: Field, value: Vector) -> Vector:
    """The terms of H that hold one cell."""
    wall, x = spread(len(energy.own) - 1), _x(energy, value)
    own = look_up(energy.own, where(value < spread(0), wall, smaller(value, wall)))
    return own + x * (field[0] + x * (field[1] + x * field[2]))


@kernel_inline
def _refill(lanes: Lanes) -> None:
    half, bits = len(lanes.numbers) // 2, lanes.stream.bits
    draw(lanes.stream, 2 * half)
    for i in range(half):
        lanes.numbers[i] = np.float32(2) * uniform(bits[i]) - np.float32(1)
    rest, bits = lanes.numbers[half:], bits[half:]
    for i in range(half):
        rest[i] = exponential(bits[i])


@kernel_inline
def _throw(lanes: Lanes, turn: int) -> tuple[Vector, Vector]:
    """A whole step, and the allowance −ln u."""
    half = len(lanes.numbers) // 2
    at = turn * WIDTH & half - 1
    if at == 0:
        _refill(lanes)
    step = floor(load(lanes.numbers, at) * load(lanes.gauges, STEP) + spread(0.5))
    return step, load(lanes.numbers, half + at)


@kernel
def trade(lanes: Lanes, energy: Energy, sweeps: int, film: Singles) -> None:
    """Each cell in turn trades with the reservoir. `film` gets the values after so many sweeps."""
    gauges, turn, zero = lanes.gauges, 0, spread(0)
    mu, fall, gained, accepted = load(gauges, MU), load(gauges, FALL), zero, zero
    store(gauges, DRIFT, zero)
    for frame in range(len(film) // len(lanes.x)):
        drift = zero
        for _ in range(sweeps):
            for cell in range(len(lanes.around.cells)):
                field = _field(lanes, energy, cell)
                value = _value(energy, load(lanes.x, WIDTH * cell))
                now = _energy_of(energy, field, value)
                for _ in range(HITS):
                    (step, allowance), turn = _throw(lanes, turn), turn + 1
                    then = _energy_of(energy, field, value + step)
                    paid = step * (mu - fall * (gained + step * spread(0.5)))
                    taken = then - now - paid < allowance
                    step, now = where(taken, step, zero), where(taken, then, now)
                    value, gained = value + step, gained + step
                    accepted = accepted + smaller(magnitude(step), spread(1))
                drift = drift + gained
                store(lanes.x, WIDTH * cell, _x(energy, value))
                store(film, frame * len(lanes.x) + WIDTH * cell, value)
        store(gauges, DRIFT, load(gauges, DRIFT) + drift)
    store(gauges, ACCEPTED, accepted)


@kernel
def exchange(lanes: Lanes, energy: Energy, partners: Indices) -> None:
    """Each cell in turn passes particles to its partner, or takes some (eq. 12)."""
    for a in range(len(partners)):
        (step, allowance), b = _throw(lanes, a), int(np.int64(partners[a]))
        for cell, gain in ((a, step), (b, spread(0) - step)):
            field, value = _field(lanes, energy, cell), _value(energy, load(lanes.x, WIDTH * cell))
            allowance = allowance + _energy_of(energy, field, value)
            allowance = allowance - _energy_of(energy, field, value + gain)
            store(lanes.x, WIDTH * cell, _x(energy, value + gain))
        step = where(allowance < spread(0), step, spread(0))
        for cell, gain in ((a, spread(0) - step), (b, step)):
            value = _value(energy, load(lanes.x, WIDTH * cell))
            store(lanes.x, WIDTH * cell, _x(energy, value + gain))


@kernel
def add_terms(
    lanes: Lanes, energy: Energy, curves: Singles, film: Singles, own: Singles, pairs: Singles
) -> None:
    """What multiplies each coefficient of H, in each frame.

    `own` is [frame, lane, degree], and `pairs` is [frame, shell, a, b, lane]; both are flat.
    """
    size, shells = len(lanes.x), len(lanes.around.starts) - 1
    for frame in range(len(film) // size):
        for at in range(0, size, WIDTH):
            store(lanes.x, at, _x(energy, load(film, frame * size + at)))
        for lane in range(WIDTH):
            sums = spread(0)
            for at in range(frame * size + lane, (frame + 1) * size, WIDTH):
                sums = sums + load(curves, DEGREE * int(film[np.uint64(at)]))
            store(own, DEGREE * (frame * WIDTH + lane), sums)
        for cell in range(len(lanes.around.cells)):
            x = load(lanes.x, WIDTH * cell)
            for shell in range(shells):
                around, power = _sums(lanes, cell, shell), x
                for a in range(POWERS if shell < CURVED_SHELLS else 1):
                    at = WIDTH * POWERS * ((frame * shells + shell) * POWERS + a)
                    store(pairs, at, load(pairs, at) + power * around[0])
                    store(pairs, at + WIDTH, load(pairs, at + WIDTH) + power * around[1])
                    store(pairs, at + 2 * WIDTH, load(pairs, at + 2 * WIDTH) + power * around[2])
                    power = power * x
