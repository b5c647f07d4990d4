"""A run as stateless tasks, which may be done in any order, on any machine, more than once.

The physics is imported on first use, so that a server can start without waiting for Numba.
"""

import threading

from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import ParticleRelaxation

_warm = threading.Event()
_warming = threading.Lock()


def perform(parameters: Parameters, name: str, monitor: Monitor) -> Output:
    from mlmc_engine.line.hierarchy import run_hierarchy
    from mlmc_engine.line.plan import make_plan
    from mlmc_engine.line.replica import new_replica

    kind, number = name.split("-")
    if kind == "cmc":
        return {"progress": 1.0, "curve": relax(parameters, int(number), monitor)}
    replica = new_replica(parameters, make_plan(parameters), int(number), monitor)
    return dict(run_hierarchy(replica, with_scenes=int(number) == 0))


def relax(parameters: Parameters, cells: int, monitor: Monitor = UNWATCHED) -> ParticleRelaxation:
    """The CMC curve of the particles in a periodic cell of `cells` level-1 cells."""
    from mlmc_engine.line.passage.relaxation import relax_particles

    return relax_particles(parameters, cells, monitor)


def warm_up() -> None:
    """Compile or load every kernel, once in a process."""
    with _warming:
        if not _warm.is_set():
            from mlmc_engine.line.rehearsal import rehearse

            rehearse()
            _warm.set()
