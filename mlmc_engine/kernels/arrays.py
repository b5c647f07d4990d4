"""The array types that kernels take."""

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]  # a cell holds up to 2·10¹⁰ particles at level 30
# The low 32 bits of counts. Kernels need only differences, which fit, and so get twice the lanes.
LowBits = NDArray[np.int32]
Indices = NDArray[np.int32]
Bits = NDArray[np.uint32]
Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]


def low_bits(counts: Counts) -> LowBits:
    """Flat, in row order."""
    return counts.astype(np.int32, order="C").ravel()


def full_counts(low: LowBits, mean: float) -> Counts:
    """Undo `low_bits`, for counts within 2³¹ of `mean`."""
    near = round(mean)
    return near + (low.astype(np.int64) - near).astype(np.int32).astype(np.int64)
