"""Three methods on equal CPU time: multilevel, conventional, and the particles' own ν∞."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, zip_longest
from statistics import fmean
from typing import NamedTuple, cast

import numpy as np

from mlmc_engine.analysis.fitting import bulk_fit
from mlmc_engine.kernels.monitor import UNWATCHED, Cancelled, Monitor, Output
from mlmc_engine.measurement.records import FinishedReplica, ReplicaMeasurement
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.result.schema import Race, RaceFrame
from mlmc_engine.runner.tasks import method, replica

SECONDS = {1: 0.6, 2: 2.0, 3: 2.0}  # of CPU time for each method, by dimension
FRAMES = 24


class Standing(NamedTuple):
    seconds: float
    nu: Sequence[float] = ()  # at the levels reached by then
    simulated: int = 0  # of the multilevel run's; the others follow from the lever rule
    hierarchy: float | None = None  # ν∞
    particles: float | None = None


def race(parameters: Parameters, monitor: Monitor = UNWATCHED) -> Race:
    one_level = replace(parameters, levels=1)
    trial = replica(one_level, 0, monitor, short=True)  # the pilot and the compiling are free
    multilevel = _multilevel(parameters, monitor)
    alone = [] if trial["regime"] == "fitted" else _multilevel(one_level, monitor)
    conventional = _conventional(parameters, monitor)

    def by_level(nu: Sequence[float | None]) -> list[float | None]:
        return [*nu, *[None] * (parameters.levels - len(nu))]

    def frame(seconds: float) -> RaceFrame:
        ours, particles, ordinary = (
            next((then for then in reversed(timeline) if then.seconds <= seconds), Standing(0))
            for timeline in (multilevel, alone, conventional)
        )
        return RaceFrame(
            seconds=seconds,
            multilevel=by_level(ours.nu[: ours.simulated]),
            lever_rule=by_level([*[None] * ours.simulated, *ours.nu[ours.simulated :]]),
            conventional=by_level(ordinary.nu),
            hierarchy=ours.hierarchy,
            particles=particles.particles,
        )

    times = np.linspace(0, SECONDS[parameters.dimension], FRAMES + 1)[1:].round(4).tolist()
    return Race(volumes=parameters.volumes, frames=list(map(frame, times)))


def _multilevel(parameters: Parameters, monitor: Monitor) -> list[Standing]:
    """Short replicas, one after another. With one level, they simulate the particles alone."""
    started, limit = time.thread_time(), SECONDS[parameters.dimension]
    timeline: list[Standing] = []
    replicas: dict[int, ReplicaMeasurement] = {}

    def record(output: Output) -> None:
        replicas[number] = cast(ReplicaMeasurement, output)
        timeline.append(_standing(time.thread_time() - started, parameters, [*replicas.values()]))

    clock = Monitor(lambda: monitor.should_stop() or time.thread_time() - started > limit, record)
    with suppress(Cancelled):
        for number in count():
            record(replica(parameters, number, clock, short=True))
    return timeline


def _standing(
    seconds: float, parameters: Parameters, replicas: list[ReplicaMeasurement]
) -> Standing:
    """As in a run, a level is simulated, and there is a ν∞, only if every replica says so."""
    columns = zip_longest(*(each["levels"] for each in replicas))
    levels = [[level for level in column if level] for column in columns]
    done = [cast(FinishedReplica, each) for each in replicas if each["progress"] == 1]
    fitted = [each for each in done if each["regime"] == "fitted"]
    has_limit = bool(done) and all(each["flow"]["state"] == "one-phase" for each in fitted)
    return Standing(
        seconds,
        [fmean(level["nu"][0] for level in seen) for seen in levels],
        sum(all(level["source"] != "two-phase-formula" for level in seen) for seen in levels),
        fmean(bulk_fit(each, parameters).nu_inf for each in done) if has_limit else None,
        # Near coexistence, the particles' cell is too small to tell ν∞.
        fmean(each["fluid"]["nu_inf"] for each in done) if done and not fitted else None,
    )


def _conventional(parameters: Parameters, monitor: Monitor) -> list[Standing]:
    estimates = method(parameters.dimension).conventional_estimates(reduced(parameters))
    timeline = [Standing(0, next(estimates))]  # its start and its compiling are free
    started = time.thread_time()
    while timeline[-1].seconds < SECONDS[parameters.dimension]:
        monitor.check()
        nu = next(estimates)
        timeline.append(Standing(time.thread_time() - started, nu))
    return timeline
