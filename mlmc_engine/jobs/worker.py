"""Warm threads that perform jobs, inside the server or on another machine."""

import logging
import threading
import time
import uuid
from contextlib import suppress

from mlmc_engine import tasks
from mlmc_engine.jobs.broker import BEAT_SECONDS, Beat, Broker, Job, Report
from mlmc_engine.jobs.errors import Unavailable
from mlmc_engine.monitor import Cancelled, Monitor, Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.version import ENGINE_VERSION

IDLE_SECONDS = 0.04  # between looks at an empty queue; it delays a run's first point
CHECK_SECONDS = 0.2  # between looks for a Cancel, which must free the core within a second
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
            if job is None:
                self._stopping.wait(IDLE_SECONDS)
                continue
            self._held[threading.get_ident()] = job.key
            try:
                self._perform(job)
            finally:
                del self._held[threading.get_ident()]

    def _perform(self, job: Job) -> None:
        monitor = self._monitor(job)
        try:
            monitor.check()
            log.info("Started %s.", job.key)
            output = tasks.perform(Parameters.from_mapping(job.parameters), job.name, monitor)
            self._deliver(Report(job.key, output, final=True))
            log.info("Finished %s.", job.key)
        except Cancelled:
            pass
        except Exception as error:
            log.exception("Job %s failed.", job.key)
            reason = f"The simulation failed in {job.name} ({type(error).__name__}: {error})."
            self._deliver(Report(job.key, final=True, error=reason))

    def _monitor(self, job: Job) -> Monitor:
        next_check = 0.0
        wanted = True

        def should_stop() -> bool:
            nonlocal next_check, wanted
            if wanted and time.monotonic() >= next_check:
                with suppress(Unavailable):  # carry on: the output can be delivered later
                    orders = self._broker.orders()
                    wanted = orders is None or job.key in orders.wanted
                next_check = time.monotonic() + CHECK_SECONDS
            return not wanted or self._stopping.is_set()

        def publish(output: Output) -> None:
            with suppress(Unavailable):
                self._broker.report(Report(job.key, output))

        return Monitor(should_stop, publish)

    def _deliver(self, report: Report) -> None:
        while not self._stopping.is_set():
            try:
                return self._broker.report(report)
            except Unavailable:
                self._stopping.wait(BEAT_SECONDS)
