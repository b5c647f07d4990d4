"""Users' tables, each stored once under its content's name. Results and links refer to them."""

import gzip
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachetools import LRUCache

from mlmc_engine.jobs import limits
from mlmc_engine.jobs.errors import Busy
from mlmc_engine.jobs.files import GZIP_ERRORS, disk_faults, sync_folder, write_whole
from mlmc_engine.parameters.work import fluid_of, read_back
from mlmc_engine.potentials.table.table import MAX_ROWS, REFERENCE, Table, stored_table

SUFFIX = ".txt.gz"
MOST_NAMED = 10  # in one link: its run's and its pins'
BLOCK = 4096  # bytes that even the smallest file takes on a disk


class Tables:
    """One that a run uses stays until it is pruned. A mere upload makes way for newer ones."""

    def __init__(self, data_dir: Path) -> None:
        self._used, self._uploads = data_dir / "tables", data_dir / "uploads"
        self._held = LRUCache[str, Table](2 * MOST_NAMED * MAX_ROWS, lambda kept: len(kept.r) + 100)
        self._lock = threading.RLock()

    @disk_faults()
    def upload(self, table: Table) -> None:
        with self._lock:
            if table.notes:  # they stay in memory alone, for the run that may follow
                self._held[table.handle] = table
            write_whole(self._uploads / (table.reference + SUFFIX), _packed(table))
            newest_first, total = sorted(_files(self._uploads), reverse=True), 0
            for _, size, path in newest_first:
                if (total := total + size) > limits.UPLOAD_BYTES:
                    path.unlink(missing_ok=True)

    @disk_faults()
    def keep(self, table: Table, within_limit: bool = True) -> None:
        path, packed = self._used / (table.reference + SUFFIX), _packed(table)
        with self._lock:
            if path.exists() and path.read_bytes() == packed:
                return
            total = len(packed) + sum(size for _, size, _ in _files(self._used))
            if within_limit and not path.exists() and total > limits.TABLE_BYTES:
                raise Busy(
                    f"This server holds {limits.TABLE_BYTES // 10**6} MB of tables, which is the"
                    " limit. Ask its operator to prune old results, or use a formula."
                )
            write_whole(path, packed, flush=True)
            sync_folder(self._used)
            (self._uploads / path.name).unlink(missing_ok=True)

    def named_in(self, text: str) -> tuple[Table, ...]:
        """Those that are stored. While the caller holds them, their references can be read."""
        references = list(dict.fromkeys(REFERENCE.findall(text)))[:MOST_NAMED]
        return tuple(table for reference in references if (table := self._load(reference)))

    def stored(self) -> list[tuple[Path, bool]]:
        """Each file, and whether a run has used it."""
        folders = self._used, self._uploads
        return [(path, each == self._used) for each in folders for *_, path in _files(each)]

    @disk_faults()
    def _load(self, reference: str) -> Table | None:
        with self._lock:
            table = self._held.get(reference)
        for folder in () if table else (self._used, self._uploads):
            with suppress(FileNotFoundError, UnicodeDecodeError, *GZIP_ERRORS):
                text = gzip.decompress((folder / (reference + SUFFIX)).read_bytes()).decode()
                if (found := stored_table(text)) and found.reference == reference:
                    with self._lock:
                        table = self._held[reference] = found
                    break
        return table


def by_reference(values: dict[str, Any]) -> dict[str, Any]:
    """A run's parameters, with the table's name in place of its text."""
    if not values.get("table"):
        return values
    return values | {"table": fluid_of(read_back(values)).table.reference}


def _packed(table: Table) -> bytes:
    return gzip.compress(table.text.encode(), compresslevel=3, mtime=0)


def _files(folder: Path) -> list[tuple[int, int, Path]]:
    """When each was written, its size, and its path."""
    found = []
    for path in folder.glob(f"*{SUFFIX}"):
        with suppress(FileNotFoundError):
            if REFERENCE.fullmatch(path.name.removesuffix(SUFFIX)):
                stat = path.stat()
                found.append((stat.st_mtime_ns, max(stat.st_size, BLOCK), path))
    return found
