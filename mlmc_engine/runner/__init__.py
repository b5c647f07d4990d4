"""Tasks, and running them on an executor."""

from mlmc_engine.runner.eos import equation_of_state
from mlmc_engine.runner.phases import PhaseDiagram, phase_diagram
from mlmc_engine.runner.whole_run import run

__all__ = ["PhaseDiagram", "equation_of_state", "phase_diagram", "run"]
