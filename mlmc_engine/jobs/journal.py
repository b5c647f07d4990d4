"""Unfinished jobs on disk, so that the next start can resume them."""

import gzip
import json
import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mlmc_engine.jobs.errors import TableMissing, Unavailable
from mlmc_engine.jobs.files import GZIP_ERRORS, disk_faults, set_aside, write_whole
from mlmc_engine.jobs.kinds import new_job, read_work
from mlmc_engine.jobs.runs import Client, Job, Run
from mlmc_engine.jobs.store import SUFFIX, Store
from mlmc_engine.jobs.tables import Tables, by_reference
from mlmc_engine.parameters import is_run_id
from mlmc_engine.parameters.version import ENGINE_VERSION, TASK_FORMAT
from mlmc_engine.parameters.work import fluid_of
from mlmc_engine.potentials.table.table import absent_table, in_memory

# A run that brings the whole process down must not do so at every start for ever.
MAX_FRUITLESS_STARTS = 5
UNREADABLE = (FileNotFoundError, ValueError, LookupError, TypeError)  # from a damaged request

log = logging.getLogger(__name__)


class Journal:
    """A folder for each run, with its request and the output of each finished task."""

    def __init__(self, data_dir: Path) -> None:
        self._folder = data_dir / "unfinished"
        self.without_table: dict[str, str] = {}  # by run id, the table that the run waits for

    @disk_faults()
    def begin(self, run: Job) -> None:
        for path in self._files(run.id, run.task_names):
            set_aside(path, path.name)
        self.save_request(run)
        self.without_table.pop(run.id, None)

    @disk_faults()
    def save_request(self, run: Job) -> None:
        request = {
            "kind": run.KIND,
            "engine_version": ENGINE_VERSION,
            "task_format": TASK_FORMAT,
            "parameters": by_reference(run.parameters.to_dict()),
            "notes": table.notes if (table := fluid_of(run.parameters).table) else [],
            "starters": [asdict(client) for client in run.starters],
            "submitted": run.submitted,
        }
        write_whole(self._folder / run.id / "request.json", json.dumps(request).encode())

    @disk_faults()
    def save_output(self, run: Job, name: str, packed: bytes) -> None:
        write_whole(self._folder / run.id / (name + SUFFIX), packed)
        self.note_health(run)

    def note_health(self, run: Job) -> None:
        """The run has made progress, or the server is stopping in good order."""
        with disk_faults():
            (self._folder / run.id / "starts").unlink(missing_ok=True)

    def archive(self, run: Job, store: Store) -> None:
        """A run's records go only once its result is safely on disk."""
        try:
            store.save(run.result("done" if run.active else None))
        except Unavailable:
            raise
        except Exception as error:
            log.exception("Run %s could not be summarised.", run.id)
            reason = f"The measurements could not be combined ({error})."
            run.set_status("failed", reason)
            (failed := new_job(run.parameters, run.starters)).set_status("failed", reason)
            store.save(failed.result())
        self.drop(run)

    def drop(self, run: Job) -> None:
        self._forget(run.id, run.task_names)

    def _forget(self, run_id: str, task_names: list[str]) -> None:
        """The folder stays if anything else is in it."""
        with suppress(OSError):
            for path in self._files(run_id, task_names):
                path.unlink(missing_ok=True)
            (self._folder / run_id).rmdir()

    def _files(self, run_id: str, task_names: list[str]) -> list[Path]:
        names = [*(name + SUFFIX for name in task_names), "starts", "request.json"]
        return [self._folder / run_id / name for name in names]

    def requests(self) -> list[Path]:
        return list(self._folder.glob("*/request.json"))

    def missing_tables(self, tables: Tables) -> Iterator[TableMissing]:
        """For the operator: one for each unfinished run that cannot resume without its table."""
        for path in self.requests():
            try:
                _read_request(path.parent, tables)
            except TableMissing as missing:
                yield missing
            except (OSError, *UNREADABLE):
                continue

    def resume(self, store: Store) -> list[Job]:
        """The runs to go on with. Those of another engine version are stored as failed."""
        run_ids = filter(is_run_id, [path.parent.name for path in self.requests()])
        return [run for run_id in run_ids if (run := self.resume_one(run_id, store))]

    @disk_faults()
    def resume_one(self, run_id: str, store: Store) -> Job | None:
        """A run whose table is missing keeps its records, and is noted in `without_table`."""
        folder = self._folder / run_id
        try:
            run, request = _read_request(folder, store.tables)
        except TableMissing as missing:
            if run_id not in self.without_table:
                log.warning("%s", missing)
            self.without_table[run_id] = missing.reference
            return None
        except UNREADABLE:
            log.warning("Left out the unfinished run in %s: its record is damaged.", folder)
            self.without_table.pop(run_id, None)
            return None
        if run.id != run_id:
            _store_as_outdated(run, run_id, request["engine_version"], store)
            self._forget(run_id, run.task_names)
            self.without_table.pop(run_id, None)
            return None
        if table := fluid_of(run.parameters).table:  # it may have come back as a mere upload
            store.tables.keep(table, within_limit=False)
        if request.get("task_format") != TASK_FORMAT:  # repeating the tasks gives the same numbers
            for name in run.task_names:
                (folder / (name + SUFFIX)).unlink(missing_ok=True)
            self.save_request(run)
        _restore_progress(run, folder)
        return run


def _read_request(folder: Path, tables: Tables) -> tuple[Job, dict[str, Any]]:
    request = json.loads((folder / "request.json").read_bytes())
    held = tables.named_in(str(request["parameters"]))
    first, *others = (Client(**client) for client in request["starters"])
    if reference := absent_table(dict(request["parameters"])):
        raise TableMissing(folder.name, reference)
    values = request["parameters"]
    if held and request.get("notes"):
        values = values | {"table": in_memory(values["table"]).with_notes(request["notes"])}
    run = new_job(read_work(request.get("kind", Run.KIND), values), [first, *others])
    run.submitted = float(request["submitted"])
    return run, request | {"engine_version": str(request["engine_version"])}


def _restore_progress(run: Job, folder: Path) -> None:
    for name in run.task_names:
        with suppress(FileNotFoundError):
            packed = (folder / (name + SUFFIX)).read_bytes()
            try:
                json.loads(gzip.decompress(packed))
            except (*GZIP_ERRORS, ValueError):
                log.warning("Repeating %s of run %s: its record is damaged.", name, run.id)
            else:
                run.add_output(name, packed)
    if not run.task_names:  # an equation of state fails with its parts, which keep their own count
        return
    with (folder / "starts").open("ab") as tally:
        tally.write(b"|")
        if tally.tell() > MAX_FRUITLESS_STARTS:
            run.set_status(
                "failed", f"The server died {MAX_FRUITLESS_STARTS} times before this run moved on."
            )


def _store_as_outdated(run: Job, run_id: str, engine_version: str, store: Store) -> None:
    """Two engines' replicas must not be mixed, but the run's link should say what happened."""
    log.warning("Run %s was begun by engine version %s and cannot resume.", run_id, engine_version)
    run.set_status("failed", "The server's engine changed before this run ended. Run it again.")
    result = run.result()
    result["id"], result["engine_version"] = run_id, engine_version
    store.save(result)
