"""A run as stateless tasks, which may be done in any order, on any machine, more than once.

The physics is imported on first use, so that a server can start without waiting for Numba.
"""

import threading
from importlib import import_module
from types import ModuleType

from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import ParticleRelaxation

_warm = threading.Event()
_warming = threading.Lock()


def perform(parameters: Parameters, name: str, monitor: Monitor) -> Output:
    if parameters.dimension == 1:
        warm_up()
    kind, number = name.split("-")
    if kind == "cmc":
        return {"progress": 1.0, "curve": relax(parameters, int(number), monitor)}
    plan = method(parameters, "plan").make_plan(parameters)
    replica = method(parameters, "replica").new_replica(parameters, plan, int(number), monitor)
    return dict(method(parameters, "hierarchy").run_hierarchy(replica, int(number) == 0))


def relax(parameters: Parameters, cells: int, monitor: Monitor = UNWATCHED) -> ParticleRelaxation:
    """The CMC curve of the particles in a periodic cell of about `cells` level-1 cells."""
    return method(parameters, "passage.relaxation").relax_particles(parameters, cells, monitor)


def method(parameters: Parameters, module: str) -> ModuleType:
    """A module of line/ or of space/, which mirror each other."""
    return import_module(f"mlmc_engine.{'line' if parameters.dimension == 1 else 'space'}.{module}")


def warm_up() -> None:
    """Compile or load the 1D kernels, once in a process. The others wait until a run needs them."""
    with _warming:
        if not _warm.is_set():
            from mlmc_engine.line.rehearsal import rehearse

            rehearse()
            _warm.set()
