"""The latest result of each run that someone is watching, so that a poll reads no file."""

import threading
from typing import NamedTuple

from cachetools import LRUCache

from mlmc_engine.result.schema import ResultJson

# A level takes about 25 kB. This is 300 MB, and holds a class's 1200 runs of 8 levels.
LEVELS_KEPT = 12_000


class Snapshot(NamedTuple):
    revision: str
    result: ResultJson


class Snapshots:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: LRUCache[str, Snapshot] = LRUCache(
            LEVELS_KEPT, getsizeof=lambda snapshot: 1 + len(snapshot.result["levels"])
        )

    def get(self, run_id: str, revision: str) -> ResultJson | None:
        with self._lock:
            snapshot = self._kept.get(run_id)
        return snapshot.result if snapshot and snapshot.revision == revision else None

    def keep(self, revision: str, result: ResultJson) -> None:
        with self._lock:
            self._kept[result["id"]] = Snapshot(revision, result)
