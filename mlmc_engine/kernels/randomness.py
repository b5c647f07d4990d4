"""Random numbers for kernels: SFC64 generators stepped side by side, so the loop vectorises."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlmc_engine.kernels.arrays import Bits
from mlmc_engine.kernels.jit import kernel_part

GENERATORS = 16  # enough to fill the vector units
STEPS = 4  # of each, while its state is in registers
MAX_DRAW = 8192  # 32-bit numbers from one call of `draw`


class Stream(NamedTuple):
    state: NDArray[np.uint64]  # SFC64's a, b, c and counter, GENERATORS of each
    words: NDArray[np.uint64]
    bits: Bits  # the same memory as `words`


def new_stream(rng: np.random.Generator) -> Stream:
    state = rng.integers(2**64, size=4 * GENERATORS, dtype=np.uint64)
    words = np.zeros(MAX_DRAW // 2, np.uint64)
    return Stream(state, words, words.view(np.uint32))


@kernel_part
def draw(stream: Stream, count: int) -> None:
    """Put at least `count` fresh numbers at the start of `stream.bits`."""
    state = stream.state
    for start in range(0, (count + 1) // 2, STEPS * GENERATORS):
        words = stream.words[start:]
        for g in range(GENERATORS):
            a, b, c = state[g], state[GENERATORS + g], state[2 * GENERATORS + g]
            counter = state[3 * GENERATORS + g]
            for step in range(STEPS):
                word = words[step * GENERATORS + g] = a + b + counter
                a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
                c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
                counter += np.uint64(1)
            state[g], state[GENERATORS + g], state[2 * GENERATORS + g] = a, b, c
            state[3 * GENERATORS + g] = counter


@kernel_part
def uniform(bits: np.uint32) -> np.float32:
    """A number strictly between 0 and 1, symmetric about ½."""
    return (np.float32(np.int32(bits >> 9)) + np.float32(0.5)) * np.float32(2.0**-23)


@kernel_part
def below(bits: np.uint32, limit: int) -> int:
    """An integer from 0 to limit − 1."""
    return int((np.int64(bits) * limit) >> 32)


@kernel_part
def exponential(bits: np.uint32) -> np.float32:
    """−ln u, for a uniform u."""
    u = (np.float32(np.int32(bits >> 1)) + np.float32(0.5)) * np.float32(2.0**-31)
    return np.float32(-logarithm(u))


@kernel_part
def logarithm(x: np.float32) -> np.float32:
    """To single precision. The library's own would stop a loop vectorising."""
    raw = np.float32(x).view(np.int32)
    power = np.int32(raw - 0x3F3504F3) >> 23  # x = f·2^power, with f from √½ to √2
    f = np.int32(raw - (power << 23)).view(np.float32)
    s = (f - np.float32(1)) / (f + np.float32(1))
    z = s * s
    log_f = s * (
        np.float32(2) + z * (np.float32(2 / 3) + z * (np.float32(2 / 5) + z * np.float32(2 / 7)))
    )
    return np.float32(log_f + np.float32(np.int32(power)) * np.float32(np.log(2.0)))
