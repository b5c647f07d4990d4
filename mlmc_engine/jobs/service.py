"""Runs and equations of state as the page and the HTTP API see them: submit, watch, cancel."""

import logging
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from cachetools import func

from mlmc_engine.jobs import fairness, limits
from mlmc_engine.jobs.cluster.pool import Cluster
from mlmc_engine.jobs.equations import Equation
from mlmc_engine.jobs.errors import (
    Damaged,
    ServiceError,
    TableMissing,
    Unavailable,
    describe_failure,
)
from mlmc_engine.jobs.files import lock_folder
from mlmc_engine.jobs.journal import Journal
from mlmc_engine.jobs.queue import Queue
from mlmc_engine.jobs.races import Races
from mlmc_engine.jobs.runs import IDLE, Client, Job, Run, pack
from mlmc_engine.jobs.snapshots import Snapshots
from mlmc_engine.jobs.store import Store
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.eos import SurfaceParameters
from mlmc_engine.parameters.rough import ROUGH
from mlmc_engine.parameters.work import Work, total_seconds
from mlmc_engine.result.eos.schema import AnyResult, EosJson, as_eos, as_run
from mlmc_engine.result.schema import ResultJson
from mlmc_engine.runner.dispatcher import Dispatcher
from mlmc_engine.runner.threads import Threads

STEP_SECONDS = 0.05  # the most between steps; it delays each point on its way to the page
GRACE_SECONDS = 5.0  # after the start, for workers to show up
RETRY_SECONDS = 0.5  # between steps while the disk or Redis is in trouble
PLACES_SECONDS = 0.5  # between counts of the queue; pages poll no more often
TABLE_SECONDS = 2.0  # between looks for the missing tables of unfinished runs
NO_WORKER = "No worker of this engine version is connected. Runs wait until one is."

log = logging.getLogger(__name__)


class Service:
    """Work proceeds inside a `with` block. Readers take no lock, so a poll never waits for one."""

    def __init__(
        self, data_dir: Path, workers: int, redis_url: str | None = None, idle_surfaces: bool = True
    ) -> None:
        self._idle_surfaces = idle_surfaces
        self._folder_lock = lock_folder(data_dir)
        self._store = Store(data_dir)
        self.tables = self._store.tables
        self._journal = Journal(data_dir)
        self._pool = Cluster(redis_url, workers) if redis_url else Threads(workers)
        self._dispatcher: Dispatcher[Job] = Dispatcher(
            self._pool,
            lambda: ((run, name) for _, run, name in fairness.turns(self._runs.values())),
            self._finish,
        )
        self._queue = Queue(self._store, self._journal, self._done, self._dispatcher.replan)
        self._runs = self._queue.jobs
        self._places = func.ttl_cache(1, PLACES_SECONDS)(lambda: fairness.places(self._runs.copy()))
        self._started = self._looked_for_tables = time.monotonic()
        self.race = Races().get
        self._snapshots = Snapshots(self._read)
        self._fault: str | None = None
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._loop, name="mlmc-dispatcher", daemon=True)

    def __enter__(self) -> "Service":
        self._pool.open()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._pool.close()
        with suppress(Unavailable):
            for run in self._runs.values():
                self._journal.note_health(run)
        self._folder_lock.release()

    @property
    def compiling(self) -> bool:
        return self._pool.threads > 0 and self._pool.cores == 0

    @property
    def trouble(self) -> str | None:
        """Why no run can advance at the moment. Unfinished runs carry it among their warnings."""
        deserted = not self._pool.threads and time.monotonic() > self._started + GRACE_SECONDS
        return self._fault or (NO_WORKER if deserted else None)

    def census(self) -> dict[str, int]:
        asked = sum(run.owner != IDLE for run in self._runs.copy().values())
        return {"unfinished_runs": asked, "worker_threads": self._pool.threads}

    def submit(self, work: Work, client: Client) -> str:
        """Start the job, join it, or restart it if it was cancelled or failed. Returns its id."""
        if self._fault and not self._done(work):
            raise Unavailable(self._fault)
        with self._lock:
            self._queue.submit(work, client)
        return work.run_id

    def prepare(self, surface: SurfaceParameters) -> None:
        """Compute it whenever there is nothing else to do, unless it is long or once failed."""
        if not self._idle_surfaces or self._fault or surface.run_id in self._runs:
            return
        with suppress(ServiceError):
            ended = self.equation(surface.run_id)
            wanted = ended is None or ended["status"] == "cancelled"
            if wanted and total_seconds(surface) <= limits.IDLE_SECONDS:
                with self._lock:
                    self._queue.submit_for_idle_time(surface)

    def cancel(self, run_id: str, client: Client) -> bool:
        """Withdraw the client's request. False if the job goes on because others started it."""
        with self._lock:
            return self._queue.cancel(run_id, client)

    def revision(self, run_id: str) -> str | None:
        """A token that changes whenever the result does; None for an unknown job."""
        if run := self._runs.get(run_id):
            return f"{run.revision}-{hash(self.trouble)}"
        if reference := self._journal.without_table.get(run_id):
            return reference
        stat = self._store.stat(run_id)
        return f"{stat.st_mtime_ns}-{stat.st_size}" if stat else None

    def snapshot(self, run_id: str) -> ResultJson | None:
        """A run's result so far. It is shared between callers, who must not change it."""
        return as_run(self._result(run_id))

    def equation(self, run_id: str) -> EosJson | None:
        """The same, for an equation of state or its surface."""
        return as_eos(self._result(run_id))

    def place(self, run_id: str) -> int | None:
        """1 for the queued job that starts next; None once the job has started."""
        run = self._runs.get(run_id)
        if isinstance(run, Equation) and run.status == "queued":
            run = run.part
        if run is None or run.status != "queued":
            return None
        return self._places().get(run.id, len(self._places()) + 1)

    def stage(self, run_id: str) -> str | None:
        """What the job is doing at the moment, in a few words."""
        run = self._runs.get(run_id)
        return run.stage if run and run.active else None

    def work_done(self, run_id: str) -> float | None:
        """The share, for an unfinished equation of state. Its own `progress` is its surface's."""
        run = self._runs.get(run_id)
        return run.work_done if isinstance(run, Equation) else None

    def _result(self, run_id: str) -> AnyResult | None:
        revision = self.revision(run_id)
        return None if revision is None else self._snapshots.get(run_id, revision)

    def _read(self, run_id: str) -> AnyResult | None:
        run = self._runs.get(run_id)
        if run is None:
            return self._load(run_id)
        result = run.result()
        if trouble := self.trouble:
            result["warnings"] = [trouble, *result["warnings"]]
        return result

    def _load(self, run_id: str) -> AnyResult | None:
        if reference := self._journal.without_table.get(run_id):
            raise TableMissing(run_id, reference)
        if result := self._store.load(run_id):
            with suppress(Unavailable):  # a lost table may have come back as a mere upload
                self._store.keep_table(result)
        return result

    def _done(self, work: Work) -> AnyResult | None:
        try:
            result = None if work.run_id in self._runs else self._result(work.run_id)
        except (Damaged, TableMissing):
            return None
        return result if result and result["status"] == "done" else None

    def _loop(self) -> None:
        while not self._stopping.wait(RETRY_SECONDS if self._fault else 0):
            fault = None
            try:
                self._step()
            except Unavailable as error:
                fault = str(error)
            except Exception:
                log.exception("The dispatcher failed.")
                fault = "The server has an internal fault. Its log has the details."
            if fault != self._fault:
                log.warning(fault or "The fault has cleared, and runs go on.")
            self._fault = fault

    def _step(self) -> None:
        self._pool.wait(STEP_SECONDS)
        with self._lock:
            if time.monotonic() > self._looked_for_tables + TABLE_SECONDS:
                self._looked_for_tables = time.monotonic()
                for run_id in list(self._journal.without_table):
                    self._queue.resume(run_id)
            self._dispatcher.step()
            self._queue.step()

    def _finish(self, run: Job, name: str, future: Future[Output]) -> None:
        if future.cancelled():  # if the run goes on, the pool has lost the task
            run.taken.discard(name)
        elif name == ROUGH and isinstance(run, Run):
            if failure := future.exception():  # if it matters, a replica will meet it too
                log.warning("Run %s has no rough curve: %r", run.id, failure)
            run.add_rough(None if failure else future.result())
        elif run.active:
            try:
                packed = pack(future.result())
            except Exception as error:
                run.set_status("failed", describe_failure(name, error))
            else:
                self._journal.save_output(run, name, packed)
                run.add_output(name, packed)
