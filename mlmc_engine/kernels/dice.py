"""The random numbers of a move, made in bulk so that the loop which makes them vectorises."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Indices, Singles
from mlmc_engine.kernels.jit import kernel_inline, kernel_part, variable
from mlmc_engine.kernels.randomness import Stream, draw, exponential, uniform
from mlmc_engine.kernels.vectors import WIDTH, Vector, load

ROLLS = 512  # at a time; they stay in the fastest cache


class Dice(NamedTuple):
    numbers: Singles  # x, y and z from −½ to ½, then the allowance; ROLLS of each
    plain: Singles  # from −½ to ½, for vectors
    used: Indices  # of each


class Roll(NamedTuple):
    x: np.float32
    y: np.float32
    z: np.float32
    allowance: np.float32  # −ln u: a move is accepted if it costs fewer k_B·T than this


def new_dice() -> Dice:
    numbers, plain = np.zeros((2, 4 * ROLLS), np.float32)
    return Dice(numbers, plain, np.array([ROLLS, 4 * ROLLS], np.int32))


@kernel_part
def _refill(numbers: Singles, uniforms: int, stream: Stream) -> None:
    draw(stream, len(numbers))
    for i in range(uniforms):
        numbers[i] = uniform(stream.bits[i]) - np.float32(0.5)
    rest, bits = numbers[uniforms:], stream.bits[uniforms:]
    for i in range(len(rest)):
        rest[i] = exponential(bits[i])


@kernel_inline
def roll(dice: Dice, stream: Stream) -> Roll:
    if dice.used[0] == ROLLS:
        _refill(dice.numbers, variable(3 * ROLLS), stream)
        dice.used[0] = 0
    at, numbers = np.int64(np.uint32(dice.used[0])), dice.numbers
    dice.used[0] += 1
    return Roll(numbers[at], numbers[at + ROLLS], numbers[at + 2 * ROLLS], numbers[at + 3 * ROLLS])


@kernel_inline
def pick(dice: Dice, stream: Stream, limit: int) -> int:
    """An integer from 0 to limit − 1."""
    return int((np.float64(roll(dice, stream).x) + 0.5) * limit)


@kernel_inline
def roll_vector(dice: Dice, stream: Stream) -> Vector:
    """Each lane from −½ to ½."""
    if dice.used[1] == len(dice.plain):
        _refill(dice.plain, len(dice.plain), stream)
        dice.used[1] = 0
    dice.used[1] += WIDTH
    return load(dice.plain, dice.used[1] - WIDTH)
