"""Conventional against multilevel Monte Carlo, on equal CPU time and from the same even start."""

import time
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from mlmc_engine.kernels.monitor import UNWATCHED, Cancelled, Monitor, Output
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line import conventional
from mlmc_engine.line.hierarchy import run_hierarchy
from mlmc_engine.line.lattice.moments import moments, new_tally
from mlmc_engine.line.particles import particles
from mlmc_engine.line.plan import make_plan
from mlmc_engine.line.replica import new_replica
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import Effort
from mlmc_engine.result.schema import Race, RaceFrame
from mlmc_engine.runner.tasks import warm_up

SECONDS = 0.6  # of CPU time for each method
FRAMES = 24
SPRINT = Effort(1, 96, 3, 2, window_moves=0, cmc_moves=0)  # short replicas draw a curve early
SWEEPS_BETWEEN = (
    50  # conventional sweeps between measurements, which take up to a fifth of its time
)

Timeline = list[tuple[float, list[float]]]  # CPU seconds, and ν at the levels reached by then


def race(parameters: Parameters, monitor: Monitor = UNWATCHED) -> Race:
    warm_up()
    multilevel, ordinary = _multilevel(parameters, monitor), _conventional(parameters, monitor)

    def curve(timeline: Timeline, seconds: float) -> list[float | None]:
        known = next((nu for when, nu in reversed(timeline) if when <= seconds), [])
        return [*known, *[None] * (parameters.levels - len(known))]

    frames = [
        RaceFrame(seconds=t, multilevel=curve(multilevel, t), conventional=curve(ordinary, t))
        for t in np.linspace(0, SECONDS, FRAMES + 1)[1:].round(4).tolist()
    ]
    return Race(volumes=list(parameters.volumes), frames=frames)


def _multilevel(parameters: Parameters, monitor: Monitor) -> Timeline:
    started = time.thread_time()
    timeline: Timeline = []
    curves: dict[int, list[float]] = {}

    def record(output: Output) -> None:
        curves[number] = [level["nu"][0] for level in output["levels"]]
        columns = ([nu[k] for nu in curves.values() if k < len(nu)] for k in range(len(curves[0])))
        timeline.append((time.thread_time() - started, [sum(nu) / len(nu) for nu in columns]))

    plan = replace(make_plan(parameters), effort=SPRINT)
    clock = Monitor(lambda: monitor.should_stop() or time.thread_time() - started > SECONDS, record)
    with suppress(Cancelled):
        for number in count():
            record(dict(run_hierarchy(new_replica(parameters, plan, number, clock))))
    return timeline


def _conventional(parameters: Parameters, monitor: Monitor) -> Timeline:
    """Each estimate drops the first half of the run so far, as burn-in."""
    stream = new_stream(np.random.default_rng(parameters.seed))
    ring, step = particles.new_ring(parameters), conventional.best_step(parameters)
    volumes = [volume for volume in parameters.volumes if conventional.fits(ring, volume)]
    tallies = [new_tally(parameters.density * volume) for volume in volumes]
    particles.sweep(ring, step, 0, stream)  # compile before the clock starts
    history, timeline, spent = [[tally.sums.copy() for tally in tallies]], [], 0.0
    while spent < SECONDS:
        monitor.check()
        started = time.thread_time()
        particles.sweep(ring, step, SWEEPS_BETWEEN, stream)
        for volume, tally in zip(volumes, tallies, strict=True):
            conventional.observe(ring, volume, tally, stream)
        spent += time.thread_time() - started
        history.append([tally.sums.copy() for tally in tallies])
        nu = [
            moments(tally._replace(sums=tally.sums - early), ring.length / volume).nu()
            for volume, tally, early in zip(
                volumes, tallies, history[(len(history) - 1) // 2], strict=True
            )
        ]
        timeline.append((spent, nu))
    return timeline
