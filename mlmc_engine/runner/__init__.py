"""Tasks, and running them on an executor."""

from mlmc_engine.runner.whole_run import run

__all__ = ["run"]
