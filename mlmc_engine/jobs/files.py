"""Writing and reading the data folder's files, so that a fault never leaves half of one."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mlmc_engine.jobs.errors import Unavailable


@contextmanager
def disk_faults() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise Unavailable(
            f"The server cannot use its data folder ({reason}). Check the free disk space and"
            " the folder's permissions. Stored results are unharmed."
        ) from error


def write_whole(path: Path, data: bytes, *, flush: bool = False) -> None:
    """Replace a file in one step. With `flush`, the content also survives a power cut."""
    draft = path.with_name(path.name + ".tmp")
    with disk_faults():
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(data)
                if flush:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def lock_folder(folder: Path) -> sqlite3.Connection:
    """Hold the folder until the connection closes or the process dies, on any platform."""
    with disk_faults():
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(folder / "server.lock", timeout=0.5, check_same_thread=False)
        try:
            lock.execute("pragma journal_mode = off")
            lock.execute("begin exclusive")
        except sqlite3.Error as error:
            lock.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise Unavailable(
                "Another server is using this data folder. Stop it, or choose another --data-dir."
            ) from error
    return lock
