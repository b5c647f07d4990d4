"""Writing and reading the data folder's files: never half of one, and never someone else's."""

import errno
import logging
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mlmc_engine.jobs.errors import Unavailable

DRAFT = ".mlmc-draft"  # marks a half-written file as ours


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
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(secrets.token_hex(8) + DRAFT)
    try:
        with draft.open("xb") as file:
            file.write(data)
            if flush:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a file's name survive a power cut, and those of the folders that lead to it."""
    for each in (folder, *folder.resolve().parents):
        try:
            handle = os.open(each, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
        except OSError as error:
            if error.errno in (errno.EIO, errno.ENOSPC):  # else this system cannot sync a folder
                raise


def set_aside(path: Path, stem: str) -> None:
    """Make way for a new file without destroying what is there, or what was set aside before."""
    target = path.with_name(f"{stem}.damaged")
    while os.path.lexists(target):
        target = path.with_name(f"{stem}.{secrets.token_hex(4)}.damaged")
    if os.path.lexists(path):
        path.rename(target)
        logging.getLogger(__name__).warning("Set %s aside as %s.", path, target.name)


def lock_folder(folder: Path) -> sqlite3.Connection:
    """Hold the folder until the connection closes or the process dies, on any platform."""
    with disk_faults():
        folder.mkdir(parents=True, exist_ok=True)
        for path in [*folder.glob("server.lock"), *folder.glob("server.lock-*")]:
            if path.is_symlink() or path.stat().st_size:  # SQLite might change or delete it
                raise Unavailable(f"{path} is not the server's own file. Move it elsewhere.")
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
        for place in ("results", "unfinished/*"):
            for draft in folder.glob(f"{place}/*{DRAFT}"):  # left by a server that was killed
                draft.unlink()
    return lock
