"""The results of jobs that have ended: one file each, kept until the operator prunes it."""

import gzip
import os
from contextlib import suppress
from pathlib import Path

from mlmc_engine.jobs.errors import Damaged, TableMissing
from mlmc_engine.jobs.files import GZIP_ERRORS, disk_faults, set_aside, sync_folder, write_whole
from mlmc_engine.jobs.runs import pack
from mlmc_engine.jobs.tables import Tables, by_reference
from mlmc_engine.parameters import is_run_id
from mlmc_engine.parameters.work import fluid_of, read_back
from mlmc_engine.result.eos.loading import load_either
from mlmc_engine.result.eos.schema import AnyResult
from mlmc_engine.result.loading import LoadError, TableNotHere

SUFFIX = ".json.gz"


class Store:
    def __init__(self, data_dir: Path) -> None:
        self._folder = data_dir / "results"
        self.tables = Tables(data_dir)

    def ids(self) -> list[str]:
        names = (path.name.removesuffix(SUFFIX) for path in self._folder.glob("*" + SUFFIX))
        return sorted(filter(is_run_id, names))

    def stat(self, run_id: str) -> os.stat_result | None:
        with disk_faults(), suppress(FileNotFoundError):
            return self._path(run_id).stat()
        return None

    def contents(self, run_id: str) -> bytes:
        return gzip.decompress(self._path(run_id).read_bytes())

    @disk_faults()
    def load(self, run_id: str) -> AnyResult | None:
        try:
            data = self.contents(run_id)
            _held = self.tables.named_in(data.decode(errors="replace"))
            result = load_either(data)
        except FileNotFoundError:
            return None
        except TableNotHere as error:
            if (result := error.result)["id"] == run_id:
                raise TableMissing(run_id, error.reference, result) from None
        except LoadError as error:
            raise Damaged(f"The stored result {run_id} cannot be opened. {error}") from error
        except GZIP_ERRORS as error:
            raise Damaged(
                f"The stored result {run_id} is damaged. Run its parameters again, or restore it"
                " from a backup."
            ) from error
        if result["id"] != run_id:
            raise Damaged(f"The file of result {run_id} holds another run, {result['id']}.")
        return result

    @disk_faults()
    def save(self, result: AnyResult) -> None:
        """Only a cancelled or failed result is ever replaced, or one that has lost its table."""
        path = self._path(result["id"])
        self.keep_table(result)  # it may have been pruned meanwhile
        try:
            earlier = self.load(result["id"])
            replaces = earlier is None or earlier["status"] != "done"
        except Damaged:
            earlier, replaces = None, True
        except TableMissing as missing:  # its file had the same rows, but stated other units
            earlier = missing.result
            replaces = result["status"] == "done" or not earlier or earlier["status"] != "done"
        if earlier is None:
            set_aside(path, result["id"])
        if replaces:
            stored = {**result, "parameters": by_reference(result["parameters"])}
            write_whole(path, pack(stored), flush=True)
        sync_folder(self._folder)

    def keep_table(self, result: AnyResult) -> None:
        """Write the result's table, if it has one, unless its file is sound."""
        if result["parameters"].get("table"):
            table = fluid_of(read_back(result["parameters"])).table
            self.tables.keep(table, within_limit=False)

    def delete(self, run_id: str) -> None:
        with disk_faults():
            self._path(run_id).unlink(missing_ok=True)

    def _path(self, run_id: str) -> Path:
        """Anything but a run id names no file, so nothing outside the folder can be reached."""
        if not is_run_id(run_id):
            raise FileNotFoundError(run_id)
        return self._folder / (run_id + SUFFIX)
