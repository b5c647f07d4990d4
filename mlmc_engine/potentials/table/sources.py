"""The ways to give a table: a path, a file's content, two arrays, or a reference."""

import hashlib
import os
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.table.columns import Choice, Columns
from mlmc_engine.potentials.table.formats import TableFile
from mlmc_engine.potentials.table.header import heading
from mlmc_engine.potentials.table.padding import without_padding
from mlmc_engine.potentials.table.rows import Asked, Rows
from mlmc_engine.potentials.table.table import (
    HANDLE,
    MAX_BYTES,
    MAX_ROWS,
    Table,
    in_memory,
    refusal,
    stored_table,
    too_many_rows,
)

LONGEST_FILE_NAME = 120  # in a note
CACHED_ROWS = 5 * MAX_ROWS  # a stored result carries its table as text, and is read at every poll


def is_file_name(value: object) -> bool:
    """A table has two lines at least."""
    if not isinstance(value, str) or HANDLE.fullmatch(value.strip()):
        return False
    return bool(value.strip()) and "\n" not in value and "\r" not in value


def read_table(value: object, asked: Asked) -> tuple[Table, str | None]:
    """With its section's name. Only a path object opens a file: text never does."""
    if is_file_name(value):
        raise refusal(f"Table {quote(value)} is not a table: give the file's text, not its name.")
    if isinstance(value, str) and HANDLE.fullmatch(value.strip()):
        value = in_memory(value.strip())
    if isinstance(value, Table):
        if asked.columns:
            problem = "Columns are chosen when a file is read, and this table has been read"
            raise ParameterError("columns", f"{problem}: give its file again.")
        return value, asked.section
    name = None
    if isinstance(value, os.PathLike):
        name, value = value, _content(Path(value))
    elif hasattr(value, "read"):
        name, value = getattr(value, "name", None), value.read(MAX_BYTES + 1)
    if not isinstance(value, str | bytes):
        return _from_arrays(value).table(asked), asked.section
    table, section = _from_content(value, asked)
    if isinstance(name, str | os.PathLike) and name != "<stdin>":
        table = table.with_notes([file_note(Path(name).name), *table.notes])
    return table, section


def file_note(name: str) -> str:
    shown = "".join(filter(str.isprintable, name))[:LONGEST_FILE_NAME]
    return f"The table is from the file “{shown}”."


def table_in(parameters: Mapping[str, Any]) -> Table:
    """That of a result's parameters, which hold its text or its reference."""
    return read_table(parameters["table"], Asked(core=parameters["core"]))[0]


def _content(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        raise refusal(f"The table {str(path)[-200:]!r} cannot be read ({reason}).") from None


def _content_key(content: str | bytes, asked: Asked) -> tuple[bytes, bool, Asked]:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(data).digest(), isinstance(content, str), asked


@cached(LRUCache(CACHED_ROWS, lambda kept: len(kept[0].r) + 100), _content_key, threading.Lock())
def _from_content(content: str | bytes, asked: Asked) -> tuple[Table, str | None]:
    """A result keeps its table's text, its section's name and its core, and is read as it was.

    A user's own file can have the very same layout, but comes without a core.
    """
    text = content if isinstance(content, str) else content.decode("latin-1")
    if asked.columns or not (table := stored_table(text)):
        return TableFile(content).table(asked)
    table = table.with_notes(["Read as plain columns: r, and then the energy U."])
    return without_padding(table, asked.core, keep=asked.core is not None), asked.section


def _from_arrays(value: Any) -> Rows:
    """(r, energy), or rows of them. Two rows of two are read as (r, energy)."""
    names = [heading(name) for name in getattr(value, "columns", ()) if isinstance(name, str)]
    try:
        columns = np.array(value, float)
    except (TypeError, ValueError, OverflowError):
        columns = np.empty(0)
    if columns.ndim == 2 and (
        names or (len(columns) != 2 and (len(columns) != 3 or columns.shape[1] == 2))
    ):
        columns = columns.T
    if columns.ndim != 2 or not columns.size or len(columns) not in (2, 3, max(2, len(names))):
        raise refusal("A table must be a file, its text, or two equally long arrays: r and φ.")
    if columns.shape[1] > MAX_ROWS:
        raise too_many_rows()
    # The order of two bare arrays is the caller's own word.
    fixed = Choice(0, 1, "it comes second") if len(columns) == 2 and not names else None
    return Rows(
        "arrays",
        Columns(range(len(columns)), columns.__getitem__, names),
        lambda chosen: (columns[chosen[0]], columns[chosen[1]]),
        lambda index: f"Index {index}",
        fixed=fixed,
    )
