"""How long a page waits between polls: longer in a crowd, or drawing would starve the runs."""

import threading

from cachetools import TTLCache

SHORTEST_MS = 500
LONGEST_MS = 6000
# About three times what a poll costs, so that polls take a third of a core. Up to 33 viewers of
# one run each get the shortest wait.
MS_PER_VIEWER = 11
MS_PER_RUN = 4


class Pace:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        # A viewer's size is its share of the wait, so the cache's own bound is the longest wait.
        self._viewers: TTLCache[str, int] = TTLCache(
            LONGEST_MS, ttl=2 * LONGEST_MS / 1000, getsizeof=lambda share: share
        )

    def count(self, viewer: str, runs: int) -> None:
        with self._lock:
            self._viewers[viewer] = MS_PER_VIEWER + MS_PER_RUN * runs

    def wait_ms(self, viewer: str, runs: int) -> int:
        """Call it at each poll of a view that is still changing."""
        self.count(viewer, runs)
        with self._lock:
            return max(int(self._viewers.currsize), SHORTEST_MS)
