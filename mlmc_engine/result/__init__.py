"""The result format, in and out."""

from mlmc_engine.result.eos.eos import EquationOfState
from mlmc_engine.result.result import Fitted, Result

__all__ = ["EquationOfState", "Fitted", "Result"]
