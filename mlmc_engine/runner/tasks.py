"""A run as stateless tasks, which may be done in any order, on any machine, more than once.

The physics is imported on first use, so that a server can start without waiting for Numba.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol

import numpy as np

from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, Output
from mlmc_engine.measurement.records import FinishedReplica, Node
from mlmc_engine.measurement.units import in_users_units
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.parameters.rough import ROUGH
from mlmc_engine.parameters.work import Work
from mlmc_engine.result.schema import ParticleRelaxation
from mlmc_engine.runner.isochores import sample_isochore
from mlmc_engine.runner.stages import publishing_stages

_warm = threading.Event()
_warming = threading.Lock()


class Method(Protocol):
    """What line/ and space/ each provide. All of it is in the engine's own units."""

    def run_replica(
        self, state: Parameters, number: int, monitor: Monitor, short: bool
    ) -> FinishedReplica:
        """Replica 0 also takes the pictures. A `short` one, for the race, is rough and has none."""

    def relax_particles(
        self, parameters: Parameters, cells: int, monitor: Monitor
    ) -> ParticleRelaxation: ...

    def conventional_estimates(self, parameters: Parameters) -> Iterator[list[float]]:
        """ν at the levels that fit into one periodic cell, ever sharper."""

    def cool(
        self,
        states: Sequence[Parameters],
        number: int,
        work: float,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> Iterator[Node]:
        """For an equation of state: measure these states of one isochore, in pass `number`."""


def method(dimension: int) -> Method:
    if dimension == 1:
        from mlmc_engine.line import method as on_line

        warm_up()
        return on_line
    from mlmc_engine.space import method as in_space

    return in_space


def perform(parameters: Work, name: str, monitor: Monitor) -> Output:
    kind, number = name.split("-")
    with publishing_stages(monitor) as staged:
        if isinstance(parameters, EosParameters):
            cool = method(parameters.fluid.dimension).cool
            return dict(sample_isochore(parameters, name, cool, staged))
        if name == ROUGH:
            return _rough(parameters, Monitor(monitor.should_stop))
        if kind == "cmc":
            staged.announce("Relaxing by compatible Monte Carlo")
            return {"progress": 1.0, "curve": relax(parameters, int(number), staged)}
        return replica(parameters, int(number), staged)


def replica(parameters: Parameters, number: int, monitor: Monitor, short: bool = False) -> Output:
    """What one replica measures, and publishes on the way, in the user's units."""
    state = reduced(parameters)
    converting = replace(
        monitor, publish=lambda output: monitor.publish(in_users_units(output, state))
    )
    with _collapse_named(parameters):
        found = method(state.dimension).run_replica(state, number, converting, short)
    return in_users_units(dict(found), state)


def _rough(parameters: Parameters, monitor: Monitor) -> Output:
    """In 2D and 3D. Its levels have no unit."""
    from mlmc_engine.space.rough.hierarchy import run_roughly

    return dict(run_roughly(reduced(parameters), monitor))


def relax(parameters: Parameters, cells: int, monitor: Monitor = UNWATCHED) -> ParticleRelaxation:
    """The CMC curve of the particles in a periodic cell of about `cells` level-1 cells."""
    with _collapse_named(parameters):
        return method(parameters.dimension).relax_particles(reduced(parameters), cells, monitor)


@contextmanager
def _collapse_named(parameters: Parameters) -> Iterator[None]:
    """Only a custom potential can crowd more particles together than the kernels have room for."""
    try:
        yield
    except OverflowError as error:
        if parameters.potential != CUSTOM:
            raise
        from mlmc_engine.space.particles.start import Jammed

        advice = (
            "Give the potential a wider core or a stronger repulsion, or choose a lower density or "
            "a higher temperature."
        )
        field = "formula" if parameters.formula else "table"
        advice = "Choose a lower density." if isinstance(error, Jammed) else advice
        raise ParameterError(field, f"{error}. {advice}") from None


def warm_up() -> None:
    """Compile or load the 1D kernels, once in a process. The others wait until a run needs them."""
    with _warming:
        if not _warm.is_set():
            from mlmc_engine.line.warm_up import compile_kernels

            compile_kernels()
            _warm.set()
