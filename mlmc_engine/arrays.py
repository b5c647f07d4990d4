"""Short names for the array types that kernels take."""

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]  # a cell holds up to 2·10¹⁰ particles at level 30
Indices = NDArray[np.int32]
Bits = NDArray[np.uint32]
Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
