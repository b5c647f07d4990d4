import numba
import numpy as np
from fluids import stream

from mlmc_engine.kernels.randomness import GENERATORS, MAX_DRAW, draw, exponential, uniform


@numba.njit
def fill(source, count):
    draw(source, count)


@numba.njit
def transform(bits):
    return [(uniform(b), exponential(b)) for b in bits]


def test_each_generator_is_numpys_sfc64_bit_for_bit():
    source = stream(7)
    start = source.state.reshape(4, GENERATORS).copy()
    words = []
    for _ in range(2):
        fill(source, MAX_DRAW)
        words.append(source.words.reshape(-1, GENERATORS).copy())
    for ours, state in zip(np.concatenate(words).T, start.T, strict=True):
        twin = np.random.SFC64()
        twin.state = {**twin.state, "state": {"state": state.copy()}}
        np.testing.assert_array_equal(ours, twin.random_raw(len(ours)))


def test_uniform_and_exponential_match_plain_formulas_out_to_the_ends():
    ends = [0, 1, 2, 2**31, 2**32 - 1]
    bits = np.append(np.random.default_rng(0).integers(2**32, size=2000), ends).astype(np.uint32)
    u, threshold = np.array(transform(bits)).T
    assert 0 < u.min() < u.max() < 1
    np.testing.assert_allclose(u, bits / 2**32, atol=2e-7)
    np.testing.assert_allclose(
        threshold, -np.log(((bits >> 1) + 0.5) / 2**31), rtol=1e-6, atol=2e-7
    )
