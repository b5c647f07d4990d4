"""Brandt and Ilyin's multilevel Monte Carlo method for fluids in one to three dimensions.

The names in `__all__` are the public interface. The modules behind them may change. They load on
first use, because a command imports this file before it can take charge of Ctrl-C.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlmc_engine.parameters import ParameterError, Parameters
    from mlmc_engine.result import EquationOfState, Result
    from mlmc_engine.runner import PhaseDiagram, equation_of_state, phase_diagram, run

__all__ = [
    "EquationOfState",
    "ParameterError",
    "Parameters",
    "PhaseDiagram",
    "Result",
    "equation_of_state",
    "phase_diagram",
    "run",
]

_ROOMS = {
    "EquationOfState": "result",
    "ParameterError": "parameters",
    "Parameters": "parameters",
    "PhaseDiagram": "runner",
    "Result": "result",
    "equation_of_state": "runner",
    "phase_diagram": "runner",
    "run": "runner",
}


def __getattr__(name: str) -> object:
    if name in _ROOMS:
        return getattr(import_module(f"{__name__}.{_ROOMS[name]}"), name)
    if name in ("exact", *_ROOMS.values()):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
