"""A run as stateless tasks, which may be done in any order, on any machine, more than once.

The physics is imported on first use, so that a server can start without waiting for Numba.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, Output
from mlmc_engine.measurement.units import in_users_units
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.result.schema import ParticleRelaxation

_warm = threading.Event()
_warming = threading.Lock()


def perform(parameters: Parameters, name: str, monitor: Monitor) -> Output:
    if parameters.dimension == 1:
        warm_up()
    kind, number = name.split("-")
    if kind == "cmc":
        return {"progress": 1.0, "curve": relax(parameters, int(number), monitor)}
    state = reduced(parameters)
    publish = monitor.publish
    monitor = Monitor(monitor.should_stop, lambda output: publish(in_users_units(output, state)))
    with _collapse_named(parameters):
        plan = method(state, "plan").make_plan(state)
        replica = method(state, "replica").new_replica(state, plan, int(number), monitor)
        found = method(state, "hierarchy").run_hierarchy(replica, int(number) == 0)
    return in_users_units(dict(found), state)


def relax(parameters: Parameters, cells: int, monitor: Monitor = UNWATCHED) -> ParticleRelaxation:
    """The CMC curve of the particles in a periodic cell of about `cells` level-1 cells."""
    relaxation = method(parameters, "passage.relaxation")
    with _collapse_named(parameters):
        return relaxation.relax_particles(reduced(parameters), cells, monitor)


@contextmanager
def _collapse_named(parameters: Parameters) -> Iterator[None]:
    """Only a custom potential can crowd more particles together than the kernels have room for."""
    try:
        yield
    except OverflowError as error:
        if parameters.potential != CUSTOM:
            raise
        raise ParameterError(
            "formula" if parameters.formula else "table",
            f"{error}. Give the potential a wider core or a stronger repulsion, or choose a lower "
            "density or a higher temperature.",
        ) from None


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
