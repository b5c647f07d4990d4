"""Tasks, and running them on an executor."""

from mlmc_engine.runner.phases import PhaseDiagram, phase_diagram
from mlmc_engine.runner.whole_run import run

__all__ = ["PhaseDiagram", "phase_diagram", "run"]
