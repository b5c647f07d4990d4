"""What the server and its workers tell each other, all in JSON. Redis holds no only copy."""

from typing import NamedTuple

import redis
from dramatiq.brokers.redis import MAINTENANCE_SCALE, RedisBroker

from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.version import (
    CUSTOM_VERSION,
    ENGINE_VERSION,
    SPACE_VERSION,
    SURFACE_VERSION,
    TASK_FORMAT,
)

# A worker and its server must agree on all that decides a task's numbers, and on their shape.
FULL_VERSION = f"{ENGINE_VERSION}.{SPACE_VERSION}.{CUSTOM_VERSION}.{SURFACE_VERSION}.{TASK_FORMAT}"

SILENT_SECONDS = 5.0  # a worker that is not heard from for this long is taken for dead
MAX_DEATHS = 3  # a task that outlives this many workers is probably what kills them

# A worker holds one task from each queue for each thread, and pauses the longest.
QUEUES = "tasks", "overtaking", "overtaking-again"
VERSION = "mlmc:version"  # the server's FULL_VERSION
OFFERS = "mlmc:offers"  # a hash, by worker
REPORTS = "mlmc:reports"  # a list
WANTED = "mlmc:wanted"  # the ids of the messages that may go on, scored by workers that took them

# Dramatiq compares the machines' own clocks, so it would take a worker with a slow one for dead.
REDIS_CLOCK = b"local now = redis.call('time'); ARGV[2] = now[1] * 1000 + now[2] / 1000\n"
# Dramatiq asks KEYS whether a dead worker still holds tasks in any queue, and managed services
# withhold that command. Our queues are known, so EXISTS can answer instead.
HELD_BY_KEYS = b'redis.call("keys", dead_worker_acks .. "*")'
HELD_BY_EXISTS = (
    b'redis.call("exists", %b) > 0 and {true} or {}'
    % ", ".join(f'dead_worker_acks .. ".{queue}"' for queue in QUEUES).encode()
)


class Offer(NamedTuple):
    engine_version: str
    threads: int
    cores: int  # none while it compiles


class Report(NamedTuple):
    """A task's output so far, its final output, or the reason why it failed."""

    message_id: str
    output: Output | str
    final: bool = True


def new_broker(client: redis.Redis) -> RedisBroker:
    broker = RedisBroker(
        client=client,
        middleware=[],
        namespace=f"mlmc:engine-{FULL_VERSION}",  # so no worker takes another version's task
        heartbeat_timeout=round(1000 * SILENT_SECONDS),
        maintenance_chance=MAINTENANCE_SCALE,  # look for dead workers' tasks at every fetch
    )
    script = REDIS_CLOCK + broker.scripts["dispatch"].script.replace(HELD_BY_KEYS, HELD_BY_EXISTS)
    broker.scripts["dispatch"] = client.register_script(script)
    return broker
