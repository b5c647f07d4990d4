"""Known values at enough places that straight lines between them draw the true curve."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from mlmc_engine.exact.chain import GapChain
from mlmc_engine.exact.custom import Unsolved, custom_chain
from mlmc_engine.exact.gaps import gap_weights
from mlmc_engine.exact.published import published_values
from mlmc_engine.exact.solution import CACHED_RUNS, solve
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.reduced import Reduced, diameter, reduced

PER_DIAMETER = 8  # points, while packing makes ν ripple with the cell's length
CHUNK, MOST_CHUNKS = 24, 24  # of those points
CALM = 1e-3  # of ν: a ripple under this cannot be seen
PER_OCTAVE = 4  # points, after that
SWEEP_POINTS = 41


@lru_cache(maxsize=CACHED_RUNS)
def fluctuation_curve(parameters: Parameters) -> Doubles:
    """The rows V and ν, from the first level to the last. The fluid must have a solution."""
    solution, levels = solve(parameters), np.array(parameters.volumes)
    if parameters.dimension > 1 or parameters.levels == 1:
        return np.array([levels, solution.nu(levels)])
    step, found, end = diameter(parameters) / PER_DIAMETER, [], levels[0]
    for _ in range(MOST_CHUNKS):
        volumes = end + step * np.arange(1, CHUNK + 1)
        end, nu = volumes[-1], solution.nu(volumes)
        found.append([volumes, nu])
        if (
            end > levels[-1]
            or np.abs((solution.nu_inf + solution.C / volumes) / nu - 1).max() < CALM
        ):
            break
    smooth = end * 2.0 ** (np.arange(1, PER_OCTAVE * math.log2(levels[-1] / end)) / PER_OCTAVE)
    rest = np.r_[levels, smooth]
    curve = np.concatenate([*found, [rest, solution.nu(rest)]], axis=1)
    curve = curve[:, np.unique(curve[0], return_index=True)[1]]
    return curve[:, curve[0] <= levels[-1]]


@lru_cache(maxsize=256)
def limit_curve(
    first: Parameters, field: str, last: float
) -> tuple[list[float], list[float | None]]:
    """The exact or published ν∞, as the density or temperature goes from `first`'s to `last`."""
    spaced = np.linspace if field == "density" else np.geomspace
    values = spaced(getattr(first, field), last, SWEEP_POINTS).tolist()
    changes: list[dict[str, Any]] = [{field: value} for value in values]
    return values, [_limit(first, change) for change in changes]


def _limit(first: Parameters, change: dict[str, Any]) -> float | None:
    """It needs no structure factor, which is most of a solution's cost."""
    with suppress(ParameterError, Unsolved):
        state = reduced(replace(first, **change))
        if state.potential == "ideal-gas":
            return 1.0
        if state.dimension > 1:
            return published.nu_inf if (published := published_values(state)) else None
        if isinstance(state, Reduced):
            chain = custom_chain(state)
        else:
            weights = gap_weights(state.potential, state.temperature, state.cutoff)
            chain = GapChain.at_density(weights, state.density)
        return chain.variance / chain.mean**2
    return None
