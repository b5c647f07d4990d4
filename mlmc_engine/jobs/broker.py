"""What passes between the server and its workers, as JSON in huey's storage: SQLite or Redis.

The broker holds no only copy of anything. If it is emptied, the server fills it again.
huey's own task layer is left out because it pickles its messages.
"""

import json
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import redis
from huey.constants import EmptyData
from huey.storage import BaseStorage, RedisStorage, SqliteStorage

from mlmc_engine.jobs.errors import Unavailable
from mlmc_engine.jobs.files import disk_faults
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.version import ENGINE_VERSION

REDIS_TIMEOUT = 2.0  # seconds; a silent network must not hold a thread for longer
BEAT_SECONDS = 1.0  # how often the server and each worker show that they are alive

log = logging.getLogger(__name__)


class Job(NamedTuple):
    """One task of one run, with all that a worker on another machine needs."""

    key: str  # "<run id>/<task name>"
    name: str
    parameters: dict[str, Any]
    seconds: float  # a rough estimate
    first_curve: bool


class Orders(NamedTuple):
    """The server's word to all workers. A job whose key is not wanted must stop."""

    server: str
    engine_version: str
    issued: float
    wanted: list[str]


class Report(NamedTuple):
    """A job's output so far, its final output, or the reason why it failed."""

    key: str
    output: Output | None = None
    final: bool = False
    error: str | None = None


class Beat(NamedTuple):
    """A worker's sign of life, which vouches for the jobs that it holds."""

    worker: str
    engine_version: str
    threads: int
    compiling: bool
    keys: list[str]


Message = TypeVar("Message", Job, Orders, Report, Beat)


class Broker:
    def __init__(self, storage: type[BaseStorage], folder: Path | None = None, **options: Any):
        def section(name: str) -> BaseStorage:
            place = {"filename": str(folder / f"{name}.db")} if folder else {}
            return storage(name, **place, **options)

        # Each engine version has its own queue, so no worker can take another version's job.
        self._jobs = section(f"mlmc_jobs_{ENGINE_VERSION.encode().hex()}")
        self._orders = section("mlmc_orders")
        self._reports = section("mlmc_reports")
        self._beats = section("mlmc_beats")

    @classmethod
    def on_sqlite(cls, folder: Path) -> "Broker":
        shutil.rmtree(folder, ignore_errors=True)
        with _faults():
            folder.mkdir(exist_ok=True)
            return cls(SqliteStorage, folder, fsync=False, cache_mb=1)

    @classmethod
    def on_redis(cls, url: str) -> "Broker":
        try:
            pool = redis.ConnectionPool.from_url(
                url, socket_timeout=REDIS_TIMEOUT, socket_connect_timeout=REDIS_TIMEOUT
            )
        except ValueError as error:
            # The URL is not repeated, since it may hold a password.
            raise Unavailable("The Redis URL must look like redis://host:6379/0.") from error
        return cls(RedisStorage, connection_pool=pool, blocking=False)

    def close(self) -> None:
        for section in (self._jobs, self._orders, self._reports, self._beats):
            section.close()

    def enqueue(self, job: Job) -> None:
        with _faults():
            self._jobs.enqueue(_encode(job))

    def dequeue(self) -> Job | None:
        with _faults():
            return _decode(Job, self._jobs.dequeue())

    def peek(self) -> Job | None:
        with _faults():
            return _decode(Job, next(iter(self._jobs.enqueued_items(1)), None))

    def queued_keys(self) -> list[str]:
        with _faults():
            jobs = [_decode(Job, data) for data in self._jobs.enqueued_items()]
        return [job.key for job in jobs if job]

    def clear_queue(self) -> None:
        with _faults():
            self._jobs.flush_queue()

    def give_orders(self, orders: Orders) -> None:
        with _faults():
            self._orders.put_data("orders", _encode(orders))

    def orders(self) -> Orders | None:
        with _faults():
            return _decode(Orders, self._orders.peek_data("orders"))

    def report(self, report: Report) -> None:
        """Newer reports replace older ones, so they do not pile up while the server is away."""
        slot = f"{report.key}/{'final' if report.final else 'partial'}"
        with _faults():
            self._reports.put_data(slot, _encode(report))

    def reports(self) -> Iterator[Report]:
        return _collect(Report, self._reports)

    def beat(self, beat: Beat) -> None:
        with _faults():
            self._beats.put_data(beat.worker, _encode(beat))

    def beats(self) -> Iterator[Beat]:
        return _collect(Beat, self._beats)


def _collect(kind: type[Message], section: BaseStorage) -> Iterator[Message]:
    """A message is deleted only once the caller has dealt with it."""
    with _faults():
        for slot, data in section.result_items().items():
            if message := _decode(kind, data):
                yield message
            section.delete_data(slot)


def _encode(message: Message) -> bytes:
    return json.dumps(message._asdict(), allow_nan=False, separators=(",", ":")).encode()


def _decode(kind: type[Message], data: Any) -> Message | None:
    if data is None or data is EmptyData:
        return None
    try:
        return kind(**json.loads(data))
    except (ValueError, TypeError):
        log.warning("Ignored a message in the queue that is no valid %s.", kind.__name__)
        return None


@contextmanager
def _faults() -> Iterator[None]:
    try:
        with disk_faults():
            yield
    except redis.RedisError as error:
        # Visitors see this text, so the address stays out of it.
        lost = isinstance(error, redis.ConnectionError | redis.TimeoutError)
        refused = isinstance(error, redis.AuthenticationError) or not lost
        reason = f"refuses the request ({str(error).rstrip('.')})" if refused else "does not answer"
        raise Unavailable(f"Redis {reason}. Stored results are unharmed.") from error
