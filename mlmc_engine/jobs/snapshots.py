"""Each watched job's latest result, so that a poll reads no file and summarises nothing twice."""

import threading
from collections.abc import Callable

from cachetools import LRUCache

from mlmc_engine.result.eos.schema import AnyResult, as_run
from mlmc_engine.result.schema import footprint

MOST_BYTES = 300e6  # holds a class's 1200 runs of 8 levels in one dimension
EOS_BYTES = 400_000  # of an equation of state as Python objects, without a table


class Snapshots:
    def __init__(self, read: Callable[[str], AnyResult | None]) -> None:
        self._read = read
        self._kept = LRUCache[str, tuple[str, AnyResult]](MOST_BYTES, lambda kept: _size(kept[1]))
        self._lock = threading.Lock()

    def get(self, job_id: str, revision: str) -> AnyResult | None:
        """It is shared between callers, who must not change it."""
        with self._lock:
            kept_revision, result = self._kept.get(job_id, (None, None))
        if kept_revision != revision and (result := self._read(job_id)):
            with self._lock:
                self._kept[job_id] = revision, result
        return result


def _size(result: AnyResult) -> int:
    if run := as_run(result):
        return footprint(run)
    return EOS_BYTES + len(result["parameters"].get("table") or "")
