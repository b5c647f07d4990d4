"""How a running task reports progress and learns that it should stop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

# What a task measured, as plain JSON. Its "progress" runs from 0 to 1, and is 1 only when final.
Output = dict[str, Any]


class Cancelled(Exception):
    """Raised inside a task that was asked to stop."""


@dataclass(frozen=True)
class Monitor:
    """A task calls `check` between chunks of about 20 ms, and `publish` after each level."""

    should_stop: Callable[[], bool] = lambda: False
    publish: Callable[[Output], None] = lambda output: None

    def check(self) -> None:
        if self.should_stop():
            raise Cancelled

    def chunks(self, total: int, size: int) -> Iterator[int]:
        """Split `total` units of work into chunks of at most `size`, checking before each."""
        for done in range(0, total, size):
            self.check()
            yield min(size, total - done)


UNWATCHED = Monitor()
