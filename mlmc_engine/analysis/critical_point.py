"""The critical point, from the two-phase runs of a temperature scan.

Near T_c the gap between liquid and gas closes as (T_c − T)^β, and their mean is a straight line.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.result.result import Mean
from mlmc_engine.result.schema import ResultJson

BETA = {2: 0.125, 3: 0.326}  # the Ising exponent, which every short-range fluid shares
NEAREST_RUNS = 3  # that the fits use. One more or fewer shows how much that choice matters


class Coexistence(NamedTuple):
    """By rising temperature."""

    temperature: Doubles
    gas: Doubles
    liquid: Doubles
    gas_error: Doubles
    liquid_error: Doubles


class CriticalPoint(NamedTuple):
    temperature: Mean
    density: Mean


def coexistence(results: Sequence[ResultJson]) -> Coexistence:
    rows = sorted(
        (result["parameters"]["temperature"], *phase["densities"], *phase["errors"])
        for result in results
        if (phase := result["phase"])["densities"] and phase["errors"]
    )
    return Coexistence(*np.array(rows, float).reshape(-1, 5).T)


def critical_point(results: Sequence[ResultJson]) -> CriticalPoint:
    """Without values until there are three two-phase runs, and a one-phase run above them."""
    points, unknown = coexistence(results), CriticalPoint(Mean(None, None), Mean(None, None))
    if len(points.temperature) < NEAREST_RUNS:
        return unknown
    low = float(points.temperature[-1])
    uniform = [
        r["parameters"]["temperature"] for r in results if r["phase"]["state"] == "one-phase"
    ]
    high = min((temperature for temperature in uniform if temperature > low), default=None)
    if high is None:
        return unknown
    power = 1 / BETA[results[0]["parameters"]["dimension"]]
    gap = points.liquid - points.gas
    noise = np.hypot(points.gas_error, points.liquid_error) + 1e-6 * gap
    middle = (points.liquid + points.gas) / 2
    temperatures, densities = [], []
    for number in (NEAREST_RUNS, NEAREST_RUNS - 1, NEAREST_RUNS + 1):
        t, width, error = points.temperature[-number:], gap[-number:], noise[-number:]
        closing = _Line(t, width**power, power * width ** (power - 1) * error)
        root = min(max(closing.root, low), high) if closing.slope < 0 else (low + high) / 2
        temperatures.append((root, min(closing.at(root)[1] / abs(closing.slope), high - low)))
        densities.append(_Line(t, middle[-number:], error / 2).at(root))
    return CriticalPoint(_with_spread(temperatures), _with_spread(densities))


class _Line:
    """Weighted least squares."""

    def __init__(self, x: Doubles, y: Doubles, errors: Doubles) -> None:
        weights = errors**-2
        self._x, self._y = (float(np.average(each, weights=weights)) for each in (x, y))
        self._weights = float(weights.sum()), float(np.sum(weights * (x - self._x) ** 2))
        self.slope = float(np.sum(weights * (x - self._x) * y)) / self._weights[1] or 1e-300
        self.root = self._x - self._y / self.slope

    def at(self, x: float) -> tuple[float, float]:
        variance = 1 / self._weights[0] + (x - self._x) ** 2 / self._weights[1]
        return self._y + self.slope * (x - self._x), math.sqrt(variance)


def _with_spread(fits: list[tuple[float, float]]) -> Mean:
    (value, error), *others = fits
    return Mean(value, math.hypot(error, max(abs(other - value) for other, _ in others)))
