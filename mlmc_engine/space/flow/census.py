"""ν_k and p_k(n), from counts in windows and the weight of each window.

A periodic cell cannot hold fluctuations longer than itself. So it only measures how much more its
cells vary than cells twice as wide, and the next level's wider cell supplies the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.measurement.distributions import Histogram, binned, origin
from mlmc_engine.space.flow.lattice.tables import Scale

FAINT = 1e-5  # a window with less weight is left out
BINS = 48  # of p_k(n), at least, where there are that many counts
SAMPLES = 1e6  # that a replica's histogram is scaled to


class Census(NamedTuple):
    """The variance of the density, in the cells of one level and in cells twice as wide."""

    own: float
    wider: float
    histogram: Histogram


def census(film: Singles, scale: Scale, weights: Doubles, whole: float, volume: float) -> Census:
    """`film` is [window, frame, cell...]. The whole cell's density has the variance `whole`."""
    axes, children = tuple(range(1, film.ndim - 1)), 2 ** (film.ndim - 2)
    own, wider, chances = whole, whole, np.zeros(int(film.max()) + 1)
    for frames, weight in zip(film, weights, strict=True):
        if weight < FAINT:
            continue
        seen = np.bincount(frames.astype(np.intp).ravel(), minlength=len(chances))
        chances += weight * seen / frames.size
        away = frames - frames.mean(axis=axes, keepdims=True)
        own += weight * np.mean(away**2, dtype=float) * (scale.unit / volume) ** 2
        for axis in axes:
            away = away + np.roll(away, 1, axis)
        wider += weight * np.mean(away**2, dtype=float) * (scale.unit / (children * volume)) ** 2
    held = np.flatnonzero(chances)
    zero = origin(float(np.sum(chances * scale.counts(np.arange(len(chances))))))
    edges = scale.counts(np.arange(held[0], held[-1] + 2) - 0.5) + 0.5 - zero
    return Census(own, wider, spread_over(edges, chances[held[0] : held[-1] + 1]))


def spread_over(edges: Doubles, chances: Doubles) -> Histogram:
    """In bins whose width is a power of two, so that replicas' histograms merge without blur."""
    width = 2 ** max(0, int(np.log2((edges[-1] - edges[0]) / BINS)))
    return binned(edges, chances * SAMPLES, width)


def variances(finest_first: Sequence[Census]) -> list[float]:
    """Of the density at each level, in a boundless fluid."""
    found = [finest_first[-1].own]
    for each in reversed(finest_first[:-1]):
        found.append(found[-1] + each.own - each.wider)
    return found[::-1]
