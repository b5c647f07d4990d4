"""Exact and published answers (docs/exact.md). The simulation never reads them."""

from mlmc_engine.exact.counts import count_probability
from mlmc_engine.exact.published import PublishedValues, published_values
from mlmc_engine.exact.solution import ExactSolution, solve, values_for

__all__ = [
    "ExactSolution",
    "PublishedValues",
    "count_probability",
    "published_values",
    "solve",
    "values_for",
]
