"""The `mlmc` command."""

from mlmc_engine.cli.commands import main

__all__ = ["main"]
