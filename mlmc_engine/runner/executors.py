"""The caller's own executor as a pool: threads, processes or a cluster.

An executor carries only a call and its result. Partial outputs and the word to stop pass through a
temporary folder. A task on a machine that cannot see the folder does without both.
"""

import json
import shutil
import tempfile
import uuid
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from pathlib import Path

from mlmc_engine.kernels.monitor import UNWATCHED, Monitor, Output
from mlmc_engine.parameters.work import Work
from mlmc_engine.runner import tasks
from mlmc_engine.runner.dispatcher import Publish, Task

WANTED = "wanted"  # tasks go on while the folder holds a file of this name


class BorrowedExecutor:
    """For one run. The executor is left running, for its owner to shut down."""

    def __init__(self, executor: Executor, cores: int) -> None:
        self.cores = cores
        self._executor = executor
        self._watched: dict[Future[Output], tuple[Path, Publish]] = {}

    def open(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="mlmc-"))
        (self._folder / WANTED).touch()

    def close(self) -> None:
        try:
            (self._folder / WANTED).unlink(missing_ok=True)
            wait([future for future in self._watched if not future.cancel()])
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)

    def submit(self, task: Task, publish: Publish) -> Future[Output]:
        mailbox = self._folder / f"{uuid.uuid4().hex}.json"
        future = self._executor.submit(perform, task.parameters, task.name, str(mailbox))
        self._watched[future] = mailbox, publish
        return future

    def wait(self, seconds: float) -> None:
        for future in wait(self._watched, seconds, FIRST_COMPLETED).done:
            del self._watched[future]
        for mailbox, publish in self._watched.values():
            with suppress(OSError):  # no news
                publish(json.loads(mailbox.replace(self._folder / "read").read_bytes()))


def perform(parameters: Work, name: str, mailbox: str) -> Output:
    """What the executor calls, perhaps in another process."""
    monitor = _monitor(Path(mailbox))
    monitor.check()
    return tasks.perform(parameters, name, monitor)


def _monitor(mailbox: Path) -> Monitor:
    def publish(output: Output) -> None:
        with suppress(OSError):  # the final output does not come this way
            draft = mailbox.with_suffix(".tmp")
            draft.write_text(json.dumps(output))
            draft.replace(mailbox)

    wanted = mailbox.with_name(WANTED)
    with suppress(OSError):  # another user's process may not look inside
        if wanted.exists() or mailbox.parent.exists():
            return Monitor(lambda: not wanted.exists(), publish)
    return UNWATCHED
