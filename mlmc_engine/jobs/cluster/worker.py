"""A worker's side, on Dramatiq's consumers: `dramatiq.Worker` cannot hand back a task under way."""

import json
import logging
import threading
import uuid
from concurrent.futures import CancelledError, Future
from contextlib import suppress

import redis
from dramatiq import BrokerConnectionError, Consumer, MessageProxy

from mlmc_engine.jobs.cluster import wire
from mlmc_engine.jobs.errors import describe_failure
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.work import read_back
from mlmc_engine.runner.dispatcher import Task
from mlmc_engine.runner.threads import Threads

# Between looks at the queues. They start short, since the server answers an output with a task.
SHORTEST_WAIT, LONGEST_WAIT = 0.004, 0.05

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, client: redis.Redis, threads: int) -> None:
        self._redis, self._name, self._pool = client, uuid.uuid4().hex, Threads(threads)
        self._held: dict[Future[Output], tuple[Consumer, MessageProxy]] = {}
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._loop, name="mlmc-worker", daemon=True)
        self._sign_on()

    def open(self) -> None:
        self._pool.open()
        self._thread.start()

    def close(self) -> None:
        """Tasks go back in the queue at once, and this worker is not counted against them."""
        self._leaving.set()
        self._thread.join()
        with suppress(redis.RedisError, BrokerConnectionError):
            for consumer, message in self._held.values():  # first, or the server counts a death
                self._redis.zadd(wire.WANTED, {message.message_id: -1}, xx=True, incr=True)
                consumer.requeue([message])
            self._redis.hset(
                wire.OFFERS, self._name, json.dumps(wire.Offer(wire.FULL_VERSION, 0, 0))
            )
        self._pool.close()

    def _sign_on(self) -> None:
        self._broker = wire.new_broker(self._redis)
        self._consumers = [self._broker.consume(q, self._pool.threads, 0) for q in wire.QUEUES]

    def _loop(self) -> None:
        said, wait = None, LONGEST_WAIT
        while self._pool.threads and not self._leaving.is_set():
            try:
                self._step()
                level, state = logging.INFO, self._state()
            except Exception as error:
                level, state = logging.WARNING, f"Cannot work ({error}). Trying again."
            if state != said:
                log.log(level, said := state)
            wait = SHORTEST_WAIT if self._pool.wait(wait) else min(2 * wait, LONGEST_WAIT)

    def _step(self) -> None:
        # Any call is Dramatiq's heartbeat. It comes first, so that a worker that cannot reach the
        # queues offers no threads, and the server says that it has no worker.
        self._broker.do_qsize(wire.QUEUES[0])
        offer = wire.Offer(wire.FULL_VERSION, self._pool.threads, self._pool.cores)
        self._redis.hset(wire.OFFERS, self._name, json.dumps(offer))
        for future, (consumer, message) in list(self._held.items()):
            if self._redis.zscore(wire.WANTED, message.message_id) is None:
                future.cancel()
            if future.done():
                self._finish(future, message)
                consumer.ack(message)
                del self._held[future]
        try:
            for consumer in self._consumers:
                while self._pool.cores and (fetched := next(consumer)):
                    self._held[self._start(fetched)] = consumer, fetched
        except (redis.RedisError, BrokerConnectionError):
            self._sign_on()  # Dramatiq redelivers whatever it booked to the old name unseen
            raise

    def _state(self) -> str:
        version = self._redis.get(wire.VERSION)
        if version is None:
            return "Waiting for a server."
        if version != wire.FULL_VERSION.encode():
            return "Refusing all work: the server has another engine version. Install its release."
        return "Ready for work." if self._pool.cores else "Preparing the kernels."

    def _start(self, message: MessageProxy) -> Future[Output]:
        def publish(output: Output) -> None:
            with suppress(redis.RedisError):  # the final output will be delivered
                self._send(wire.Report(message.message_id, output, final=False))

        run_id, name, values = message.args
        takers = self._redis.zadd(wire.WANTED, {message.message_id: 1}, xx=True, incr=True)
        future: Future[Output] = Future()
        try:
            if takers is None or takers > wire.MAX_DEATHS:  # the server has given it up, or will
                future.cancel()
            else:
                future = self._pool.submit(Task(read_back(values), name), publish)
                log.info("Started %s/%s.", run_id, name)
        except Exception as error:  # unreported, the task would stay booked to this worker for ever
            future.set_exception(error)
        return future

    def _finish(self, future: Future[Output], message: MessageProxy) -> None:
        try:
            self._send(wire.Report(message.message_id, future.result()))
            log.info("Finished %s/%s.", *message.args[:2])
        except CancelledError:
            log.info("Stopped %s/%s.", *message.args[:2])
        except redis.RedisError:
            raise
        except Exception as error:
            self._send(wire.Report(message.message_id, describe_failure(message.args[1], error)))

    def _send(self, report: wire.Report) -> None:
        self._redis.rpush(wire.REPORTS, json.dumps(report, allow_nan=False))
