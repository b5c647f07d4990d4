"""Brandt and Ilyin's multilevel Monte Carlo method for one-dimensional fluids.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.result import Result
from mlmc_engine.runner import run

__all__ = ["ParameterError", "Parameters", "Result", "run"]
