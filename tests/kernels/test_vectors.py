"""The explicit vectors against NumPy, on this CPU and on one without a permute instruction."""

import os
import subprocess
import sys

PROGRAM = """
import numba, numpy as np
from mlmc_engine.kernels import vectors as v

@numba.njit
def small_ones(numbers, limit, out):
    found = at = 0
    added = v.spread(0)
    while at < len(numbers):
        x = v.load(numbers, at)
        kept = v.magnitude(x) < v.spread(limit)
        v.store(out, found, v.packed(v.as_mask(v.as_bits(kept)), x))
        added = added + v.where(kept, v.smaller(x * x, v.lane_numbers()), v.spread(0))
        found, at = found + v.how_many(kept), at + v.stride(v.WIDTH)
    return found, v.total(added)

numbers = np.random.default_rng(1).normal(size=8000).astype(np.float32)
out = np.zeros(8008, np.float32)
found, added = small_ones(numbers, np.float32(0.7), out)
kept = np.abs(numbers) < np.float32(0.7)
assert np.array_equal(out[:found], numbers[kept])
assert np.isclose(added, np.minimum(numbers**2, np.arange(8000) % 8)[kept].sum(), rtol=1e-5)
print(added.hex())
"""


def output(**environment):
    command = [sys.executable, "-c", PROGRAM]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def test_vectors_match_numpy_and_round_alike_on_any_cpu():
    assert output() == output(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
