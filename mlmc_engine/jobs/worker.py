"""Warm threads that perform jobs, inside the server or on another machine."""

import logging
import threading
import time
import uuid
from contextlib import suppress

from mlmc_engine.jobs.broker import BEAT_SECONDS, Beat, Broker, Job, Report
from mlmc_engine.jobs.errors import Unavailable
from mlmc_engine.kernels.monitor import Cancelled, Monitor, Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.version import ENGINE_VERSION
from mlmc_engine.runner import tasks

IDLE_SECONDS = 0.04  # between looks at an empty queue; it delays a run's first point
CHECK_SECONDS = 0.1  # between a busy thread's looks for a Cancel, or for a job to make way for
OVERTAKING_RATIO = 2  # a job pauses for one that is this many times shorter
STOP_SECONDS = 1.0  # tasks stop well within this, but compilation cannot be interrupted

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, broker: Broker, threads: int) -> None:
        self._broker = broker
        self._name = uuid.uuid4().hex
        self._held: dict[int, str] = {}  # the key of each thread's job
        self._warm = threading.Event()
        self._stopping = threading.Event()
        self._size = threads
        self._threads = [
            threading.Thread(target=loop, name="mlmc-worker", daemon=True)
            for loop in [self._warm_up, self._pulse, *[self._work] * threads]
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        deadline = time.monotonic() + STOP_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _warm_up(self) -> None:
        try:
            tasks.warm_up()
        except Exception:
            log.exception("The kernels could not be compiled.")  # each job will fail and say why
        self._warm.set()
        with suppress(Unavailable):
            self._beat()

    def _pulse(self) -> None:
        said = None
        while not self._stopping.is_set():
            try:
                self._beat()
                state = self._state()
            except Unavailable as error:
                state = f"{error} Trying again."
            if state != said:
                log.info(said := state)
            self._stopping.wait(BEAT_SECONDS)

    def _beat(self) -> None:
        keys = list(self._held.copy().values())
        compiling = not self._warm.is_set()
        self._broker.beat(Beat(self._name, ENGINE_VERSION, self._size, compiling, keys))

    def _state(self) -> str:
        orders = self._broker.orders()
        if orders is None:
            return "Waiting for a server."
        if orders.engine_version != ENGINE_VERSION:
            return (
                f"Refusing all work: the server has engine version {orders.engine_version} and"
                f" this worker has {ENGINE_VERSION}. Install the same release on both."
            )
        return "Ready for work." if self._warm.is_set() else "Preparing the kernels."

    def _work(self) -> None:
        while not self._stopping.is_set():
            job = None
            with suppress(Unavailable):  # the pulse reports it
                job = self._broker.dequeue() if self._warm.is_set() else None
            if job:
                self._perform(job, may_pause=True)
            else:
                self._stopping.wait(IDLE_SECONDS)

    def _perform(self, job: Job, may_pause: bool) -> None:
        self._held[threading.get_ident()] = job.key
        monitor = self._monitor(job, may_pause)
        try:
            log.info("Started %s.", job.key)
            monitor.check()
            output = tasks.perform(Parameters.from_mapping(job.parameters), job.name, monitor)
            self._deliver(Report(job.key, output, final=True))
            log.info("Finished %s.", job.key)
        except Cancelled:
            log.info("Stopped %s.", job.key)
        except Exception as error:
            log.exception("Job %s failed.", job.key)
            reason = f"The simulation failed in {job.name} ({type(error).__name__}: {error})."
            self._deliver(Report(job.key, final=True, error=reason))
        finally:
            del self._held[threading.get_ident()]

    def _monitor(self, job: Job, may_pause: bool) -> Monitor:
        next_check = 0.0

        def should_stop() -> bool:
            nonlocal next_check
            while time.monotonic() >= next_check and not self._stopping.is_set():
                with suppress(Unavailable):  # carry on: the output can be delivered later
                    orders = self._broker.orders()
                    if orders and job.key not in orders.wanted:
                        return True
                    if may_pause and self._make_way(job):
                        continue
                next_check = time.monotonic() + CHECK_SECONDS
            return self._stopping.is_set()

        def publish(output: Output) -> None:
            with suppress(Unavailable):
                self._broker.report(Report(job.key, output))

        return Monitor(should_stop, publish)

    def _make_way(self, job: Job) -> bool:
        """Do the next job first if it is much shorter, so no quick run waits on a precise task."""
        waiting = self._broker.peek()
        if waiting is None or waiting.seconds * OVERTAKING_RATIO > job.seconds:
            return False
        if job.first_curve and not waiting.first_curve:
            return False
        if taken := self._broker.dequeue():
            # On its own thread, so that its CPU time is not counted as the paused job's.
            guest = threading.Thread(target=self._perform, args=[taken, False], daemon=True)
            guest.start()
            guest.join()
        return True

    def _deliver(self, report: Report) -> None:
        while not self._stopping.is_set():
            try:
                return self._broker.report(report)
            except Unavailable:
                self._stopping.wait(BEAT_SECONDS)
