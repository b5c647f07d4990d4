"""Exact answers for the infinite 1D fluid (docs/exact.md). The simulation never reads them."""

from mlmc_engine.exact.counts import count_probability
from mlmc_engine.exact.solution import ExactSolution, solve, values_for

__all__ = ["ExactSolution", "count_probability", "solve", "values_for"]
