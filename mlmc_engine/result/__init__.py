"""The result format, in and out."""

from mlmc_engine.result.result import Fitted, Result

__all__ = ["Fitted", "Result"]
