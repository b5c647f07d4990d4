"""Keeps the next few tasks in the queue, gathers their outputs, and notices lost workers.

The queue is kept short on purpose: the order can then follow each new run or Cancel, and a task
that is neither queued nor vouched for by a heartbeat is easy to spot.
"""

import logging
import time
from dataclasses import dataclass

from mlmc_engine.jobs import fairness
from mlmc_engine.jobs.broker import BEAT_SECONDS, Beat, Broker, Job, Orders, Report
from mlmc_engine.jobs.errors import Unavailable
from mlmc_engine.jobs.journal import Journal
from mlmc_engine.jobs.runs import Run, pack
from mlmc_engine.parameters.version import ENGINE_VERSION

STEP_SECONDS = 0.05  # between steps; it delays each point on its way to the page
# Five missed heartbeats. Counted in steps, so that an outage or a closed laptop lid loses no task.
SILENT_STEPS = round(5 * BEAT_SECONDS / STEP_SECONDS)
MAX_ATTEMPTS = 3  # a task that outlives this many workers is probably what kills them
QUEUED_PER_THREAD = 2  # enough that no thread runs dry between two steps

log = logging.getLogger(__name__)


@dataclass
class Lease:
    """A task that was put in the queue and has not come back."""

    run: Run
    name: str
    heard: int  # the step at which it was last seen queued or held


class Dispatcher:
    def __init__(self, broker: Broker, journal: Journal, runs: dict[str, Run], server: str) -> None:
        self._broker = broker
        self._journal = journal
        self._runs = runs
        self._server = server
        self._step = 0
        self._leases: dict[str, Lease] = {}
        self._heard: dict[str, tuple[int, Beat]] = {}
        self._orders = Orders(server, ENGINE_VERSION, 0.0, [])
        self._planned: list[str] = []  # the keys in the queue when it was last filled
        self._stale = True
        self.workers: list[Beat] = []  # alive, and of this engine version
        self.places: dict[str, int] = {}

    def take_charge(self) -> None:
        """Clear what an earlier server left, unless that server is still giving orders."""
        orders = self._broker.orders()
        if orders and orders.server != self._server:
            time.sleep(1.5 * BEAT_SECONDS)
            if self._broker.orders() != orders:
                raise Unavailable(
                    "Another server is using this Redis database. Give each its own number,"
                    " as in redis://host:6379/1."
                )
        self._broker.clear_queue()
        self._give_orders([])

    def replan(self) -> None:
        self._stale = True

    @property
    def deserted(self) -> bool:
        return not self.workers and self._step > SILENT_STEPS

    def step(self) -> None:
        queued = self._broker.queued_keys()
        self._step += 1
        self._hear_workers()
        for report in self._broker.reports():
            self._accept(report)
        for key, lease in list(self._leases.items()):
            self._follow(key, lease, key in queued)
        if self._stale or queued != self._planned:
            self._fill_queue(queued)
            self._stale = False
        self._give_orders(list(self._leases))

    def _hear_workers(self) -> None:
        for beat in self._broker.beats():
            if beat.worker not in self._heard:
                self._greet(beat)
            self._heard[beat.worker] = (self._step, beat)
            for key in self._leases.keys() & beat.keys:
                self._leases[key].heard = self._step
        for worker, (heard, _) in list(self._heard.items()):
            if self._step - heard > SILENT_STEPS:
                del self._heard[worker]
        beats = (beat for _, beat in self._heard.values())
        self.workers = [beat for beat in beats if beat.engine_version == ENGINE_VERSION]

    def _greet(self, beat: Beat) -> None:
        self.replan()
        if beat.engine_version != ENGINE_VERSION:
            log.warning(
                "A worker refuses the work: it has engine version %s and this server has %s.",
                beat.engine_version,
                ENGINE_VERSION,
            )

    def _accept(self, report: Report) -> None:
        """Tasks are deterministic, so an output is welcome from any attempt, however late."""
        run_id, _, name = report.key.partition("/")
        run = self._runs.get(run_id)
        if run is None or not run.active or name not in run.task_names or name in run.outputs:
            return
        if report.output is None:
            run.set_status("failed", report.error)
        elif report.final:
            packed = pack(report.output)
            self._journal.save_output(run, name, packed)
            run.add_output(name, packed)
        else:
            run.add_partial_output(name, report.output)

    def _follow(self, key: str, lease: Lease, is_queued: bool) -> None:
        run, name = lease.run, lease.name
        if not run.active or name in run.outputs:
            del self._leases[key]
        elif is_queued:
            lease.heard = self._step
        elif name not in run.taken:
            run.mark_taken(name)
        elif self._step - lease.heard > SILENT_STEPS:
            del self._leases[key]
            self.replan()
            _note_loss(run, name)

    def _fill_queue(self, queued: list[str]) -> None:
        upcoming = self._plan()
        self._planned = list(upcoming)
        if queued != self._planned[: len(queued)]:
            # Taken back one by one, since a worker may get to any of them first.
            while job := self._broker.dequeue():
                self._leases.pop(job.key, None)
        new = {key: turn for key, turn in upcoming.items() if key not in self._leases}
        self._give_orders([*self._leases, *new])  # first, or a quick worker would drop the job
        for key, (_, run, name) in new.items():
            first_curve = name == run.task_names[0]
            job = Job(key, name, run.parameters.to_dict(), run.task_seconds, first_curve)
            self._broker.enqueue(job)
            self._leases[key] = Lease(run, name, self._step)

    def _plan(self) -> dict[str, fairness.Turn]:
        """What the queue should hold, by key. Each queued run learns its place on the way."""
        depth = QUEUED_PER_THREAD * max(1, sum(beat.threads for beat in self.workers))
        unplaced = {run.id for run in self._runs.values() if run.status == "queued"}
        places: dict[str, int] = {}
        upcoming: dict[str, fairness.Turn] = {}
        for turn in fairness.turns(self._runs.values()):
            if len(upcoming) < depth:
                upcoming[f"{turn.run.id}/{turn.name}"] = turn
            elif len(places) == len(unplaced):
                break
            if turn.run.id in unplaced:
                places.setdefault(turn.run.id, len(places) + 1)
        self.places = places
        return upcoming

    def _give_orders(self, wanted: list[str]) -> None:
        now = time.time()
        if wanted != self._orders.wanted or abs(now - self._orders.issued) > BEAT_SECONDS:
            orders = self._orders._replace(issued=now, wanted=wanted)
            self._broker.give_orders(orders)
            self._orders = orders


def _note_loss(run: Run, name: str) -> None:
    run.taken.discard(name)
    run.losses[name] = run.losses.get(name, 0) + 1
    log.warning("Lost the worker of %s in run %s.", name, run.id)
    if run.losses[name] >= MAX_ATTEMPTS:
        run.set_status("failed", f"{MAX_ATTEMPTS} workers in turn died while computing {name}.")
