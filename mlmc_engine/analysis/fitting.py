"""Means over replicas, and the fit ν_k = ν∞ + C/V_k (eq. 21)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlmc_engine.measurement.records import ReplicaMeasurement


class Mean(NamedTuple):
    value: float | None
    error: float | None


def mean(values: Sequence[float]) -> Mean:
    """With its standard error, which needs two values."""
    if not values:
        return Mean(None, None)
    n = len(values)
    value = math.fsum(values) / n
    squares = math.fsum((x - value) ** 2 for x in values)
    return Mean(value, math.sqrt(squares / (n * (n - 1))) if n > 1 else None)


def fit(replica: ReplicaMeasurement, cell: float) -> tuple[float, float]:
    """ν∞ and C from one replica's levels beyond the correlation length.

    With fewer than three of those, use the coarsest simulation's view of its next two levels.
    """
    levels, handover = replica["levels"], replica["handover"]
    first = replica["bulk_level"]
    nu = [level["nu"][0] for level in levels[first - 1 :]]
    if len(nu) < 3 and len(levels) < handover["level"]:
        first, nu = handover["level"], handover["nu"]
    elif len(nu) < 3:
        first, nu = len(levels), levels[-1]["nu"]
    inverse = 1 / (cell * 2.0 ** np.arange(first - 1, first - 1 + len(nu)))
    # Each level inherits the noise of those below, so it is the steps that are independent.
    slope = float(np.sum(np.diff(nu) * np.diff(inverse)) / np.sum(np.diff(inverse) ** 2))
    return float(np.mean(nu - slope * inverse)), slope
