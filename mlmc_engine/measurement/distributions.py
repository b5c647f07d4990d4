"""p_k(n), the distribution of a cell's count."""

import math
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles

BINS_PER_SIGMA = 4
MOST_BINS = 100  # on each side of the mean, which bounds the size when ν is far from its guess
LARGEST_PLAIN_MEAN = 1e12  # beyond it, counts are measured from an origin; 1D never gets there


class Histogram(TypedDict):
    width: int  # bin b holds the counts from b·width to (b + 1)·width − 1
    start: int
    counts: list[int]


def origin(mean: float) -> float:
    """The whole number from which counts of this mean are measured."""
    return float(round(mean)) if mean > LARGEST_PLAIN_MEAN else 0.0


def histogram(counts: Counts, mean: float, nu_guess: float) -> Histogram:
    """`counts` and the bins are measured from `origin(mean)`."""
    width = max(1, round(math.sqrt(nu_guess * mean) / BINS_PER_SIGMA))
    centre = int((mean - origin(mean)) // width)
    bins = counts.ravel() // width
    bins.clip(centre - MOST_BINS, centre + MOST_BINS, out=bins)
    start = int(bins.min())
    bins -= start
    return Histogram(width=width, start=start, counts=np.bincount(bins).tolist())


def binned(edges: Doubles, samples: Doubles, width: int) -> Histogram:
    """Samples that lie evenly between each two edges, in bins of another width."""
    start, end = math.floor(edges[0] / width), math.ceil(edges[-1] / width)
    below = np.interp(np.arange(start, end + 1) * float(width), edges, np.r_[0, samples.cumsum()])
    return Histogram(width=width, start=start, counts=np.diff(np.rint(below)).astype(int).tolist())


def merge(histograms: Sequence[Histogram]) -> Histogram:
    """Near coexistence, each replica chooses its own bins. The widest are kept."""
    width = max(h["width"] for h in histograms)
    histograms = [h if h["width"] == width else _widened(h, width) for h in histograms]
    start = min(h["start"] for h in histograms)
    total = np.zeros(max(h["start"] + len(h["counts"]) for h in histograms) - start, np.int64)
    for h in histograms:
        total[h["start"] - start :][: len(h["counts"])] += h["counts"]
    return Histogram(width=histograms[0]["width"], start=start, counts=total.tolist())


def _widened(seen: Histogram, width: int) -> Histogram:
    edges = (seen["start"] + np.arange(len(seen["counts"]) + 1, dtype=float)) * seen["width"]
    return binned(edges, np.array(seen["counts"], float), width)


def cumulant(seen: Histogram) -> float | None:
    """1 − ⟨δn⁴⟩/3⟨δn²⟩², which is 0 for a Gaussian and 2/3 for two equal, sharp peaks."""
    bins, weights = np.arange(len(seen["counts"])), np.array(seen["counts"], float)
    squares = (bins - np.average(bins, weights=weights)) ** 2
    variance = np.average(squares, weights=weights)
    return (
        float(1 - np.average(squares**2, weights=weights) / (3 * variance**2)) if variance else None
    )
