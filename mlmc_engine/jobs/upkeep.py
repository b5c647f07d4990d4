"""The operator's list, export and prune. They are safe to use while the server runs."""

import json
import os
import sys
import time
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mlmc_engine.jobs.errors import Damaged, ServiceError, TableMissing
from mlmc_engine.jobs.files import GZIP_ERRORS, write_whole
from mlmc_engine.jobs.journal import Journal
from mlmc_engine.jobs.store import Store
from mlmc_engine.jobs.tables import by_reference
from mlmc_engine.parameters.version import FORMAT
from mlmc_engine.potentials.table.table import REFERENCE
from mlmc_engine.result.eos.loading import load_either
from mlmc_engine.result.eos.schema import AnyResult, as_eos
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import LoadError

DAY = 24 * 3600


class Entry(NamedTuple):
    id: str
    stored: float
    size: int
    result: AnyResult | None  # None if it is damaged
    missing_table: str | None = None  # the result then only names it

    @property
    def status(self) -> str:
        return self.result["status"] if self.result else "damaged"

    def __str__(self) -> str:
        date = time.strftime("%Y-%m-%d %H:%M", time.localtime(self.stored))
        line = f"{self.id}  {date}  {self.status:9}  {self.size / 1000:4.0f} kB"
        if self.result is None:
            return line
        parameters: dict[str, Any] = self.result["parameters"]
        values = {
            "kind": "eos" if as_eos(self.result) else None,
            "engine": self.result["engine_version"],
            **(parameters if self.missing_table else by_reference(parameters)),
        }
        line += "  " + " ".join(f"{k}={v}" for k, v in values.items() if v not in (None, []))
        return f"{line}  (its table is missing or damaged)" if self.missing_table else line


def show(args: Namespace) -> int:
    count = size = 0
    for entry in _chosen(args):
        print(entry)
        count, size = count + 1, size + entry.size
    for missing in Journal(args.data_dir).missing_tables(Store(args.data_dir).tables):
        print(missing, file=sys.stderr)
    print(f"{_results(count)}, {size / 1e6:.1f} MB, in {args.data_dir}", file=sys.stderr)
    return 0


def export(args: Namespace) -> int:
    written = skipped = 0
    for entry in _chosen(args):
        target = args.to / f"{entry.id}.json"
        try:
            if entry.result and not entry.missing_table and _may_write(target, entry.result):
                write_whole(target, to_json(entry.result).encode(), flush=True)
                written += 1
            else:
                why = f"since {target} holds something else" if entry.result else "which is damaged"
                if entry.missing_table:
                    why = f"whose table {entry.missing_table} is missing or damaged"
                print(f"Skipped {entry.id}, {why}.", file=sys.stderr)
                skipped += 1
        except OSError as error:
            raise ServiceError(f"Cannot write to {args.to}: {error.strerror}.") from error
    print(f"Exported {_results(written)} to {args.to}.")
    return 1 if skipped else 0


def _may_write(target: Path, result: AnyResult) -> bool:
    """Only over an untouched export of this result, or of the same run before it was done."""
    if target.is_symlink() or not target.is_file():
        return not os.path.lexists(target)
    try:
        earlier = load_either(target.read_bytes())
    except LoadError:
        return False
    outdated = earlier["id"] == result["id"] and earlier["status"] != "done"
    text = target.read_text("utf-8", "replace")
    if earlier["format"] < FORMAT and text.startswith("{"):
        written = json.loads(text)  # an earlier release wrote it without the keys that loading adds
        if text == to_json(written) and written.keys() <= earlier.keys():
            text = to_json(earlier)
    return text == to_json(earlier if outdated else result)


def prune(args: Namespace) -> int:
    if not (args.all or args.ids or args.status or args.older_than is not None):
        raise ArgumentTypeError("Say what to prune: ids, --older-than, --status or --all.")
    pruned = set()
    for entry in _chosen(args):
        print(entry)
        pruned.add(entry.id)
        if args.yes:
            Store(args.data_dir).delete(entry.id)
    what = _results(len(pruned))
    if tables := _spare_tables(args, pruned):
        what += f" and {len(tables)} table{'s' * (len(tables) > 1)}"
    for path in tables if args.yes else []:
        path.unlink(missing_ok=True)
    print(f"Deleted {what}." if args.yes else f"Would delete {what}. Add --yes to do so.")
    return 0


def _spare_tables(args: Namespace, pruned: set[str]) -> list[Path]:
    """Those that no other run needs. An upload may be in someone's form, so it goes only by age."""
    store, needed = Store(args.data_dir), set()
    if not (stored := store.tables.stored()):
        return []
    for path in Journal(args.data_dir).requests():
        with suppress(FileNotFoundError):  # it has ended, so it is among the results
            needed |= set(REFERENCE.findall(path.read_text("utf-8", "replace")))
    for run_id in set(store.ids()) - pruned:
        with suppress(FileNotFoundError, *GZIP_ERRORS):
            needed |= set(REFERENCE.findall(store.contents(run_id).decode(errors="replace")))

    def is_old(path: Path) -> bool:
        if args.older_than is None:
            return bool(args.all)
        return bool(time.time() - path.stat().st_mtime >= args.older_than * DAY)

    spare = [(path, used) for path, used in stored if path.name.split(".")[0] not in needed]
    return [path for path, used in spare if used or is_old(path)]


def _chosen(args: Namespace) -> Iterator[Entry]:
    """Oldest first, and one at a time, since a term's results would not fit in memory."""
    if not args.data_dir.is_dir():
        raise ArgumentTypeError(f"There is no data folder at {args.data_dir}.")
    store = Store(args.data_dir)
    stats = {run_id: stat for run_id in args.ids or store.ids() if (stat := store.stat(run_id))}
    if unknown := [run_id for run_id in args.ids if run_id not in stats]:
        raise ArgumentTypeError(f"No stored result has the id {unknown[0]!r}.")
    for run_id, stat in sorted(stats.items(), key=lambda item: item[1].st_mtime):
        if args.older_than and time.time() - stat.st_mtime < args.older_than * DAY:
            continue
        missing_table = None
        try:
            result = store.load(run_id)
        except TableMissing as missing:
            result, missing_table = missing.result, missing.reference
        except Damaged:
            result = None
        entry = Entry(run_id, stat.st_mtime, stat.st_size, result, missing_table)
        if args.status in (None, entry.status):
            yield entry


def _results(count: int) -> str:
    return f"{count} result{'' if count == 1 else 's'}"
