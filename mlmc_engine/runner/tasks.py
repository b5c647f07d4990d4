"""A run as stateless tasks, which may be done in any order, on any machine, more than once.

The physics is imported on first use, so that a server can start without waiting for Numba.
"""

import threading

from mlmc_engine.kernels.monitor import Monitor, Output
from mlmc_engine.parameters import Parameters

_warm = threading.Event()
_warming = threading.Lock()


def perform(parameters: Parameters, name: str, monitor: Monitor) -> Output:
    from mlmc_engine.line.hierarchy import run_hierarchy
    from mlmc_engine.line.passage.relaxation import relax_particles
    from mlmc_engine.line.plan import make_plan
    from mlmc_engine.line.replica import new_replica

    kind, number = name.split("-")
    if kind == "cmc":
        return {"progress": 1.0, "curve": relax_particles(parameters, int(number), monitor)}
    replica = new_replica(parameters, make_plan(parameters), int(number), monitor)
    return dict(run_hierarchy(replica, with_scenes=int(number) == 0))


def warm_up() -> None:
    """Compile or load every kernel, once in a process."""
    with _warming:
        if not _warm.is_set():
            from mlmc_engine.line.rehearsal import rehearse

            rehearse()
            _warm.set()
