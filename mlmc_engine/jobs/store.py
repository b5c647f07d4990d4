"""The results of runs that have ended: one file each, kept until the operator prunes it."""

import gzip
import os
import zlib
from contextlib import suppress
from pathlib import Path

from mlmc_engine.jobs.errors import Damaged
from mlmc_engine.jobs.files import disk_faults, set_aside, sync_folder, write_whole
from mlmc_engine.jobs.runs import pack
from mlmc_engine.parameters import is_run_id
from mlmc_engine.result.loading import LoadError, load_result
from mlmc_engine.result.schema import ResultJson

SUFFIX = ".json.gz"
GZIP_ERRORS = (gzip.BadGzipFile, EOFError, zlib.error)


class Store:
    def __init__(self, data_dir: Path) -> None:
        self._folder = data_dir / "results"

    def ids(self) -> list[str]:
        names = (path.name.removesuffix(SUFFIX) for path in self._folder.glob("*" + SUFFIX))
        return sorted(filter(is_run_id, names))

    def stat(self, run_id: str) -> os.stat_result | None:
        with disk_faults(), suppress(FileNotFoundError):
            return self._path(run_id).stat()
        return None

    @disk_faults()
    def load(self, run_id: str) -> ResultJson | None:
        try:
            result = load_result(gzip.decompress(self._path(run_id).read_bytes()))
        except FileNotFoundError:
            return None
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
    def save(self, result: ResultJson) -> None:
        """Only a cancelled or failed result is ever replaced."""
        path, earlier = self._path(result["id"]), None
        with suppress(Damaged):
            earlier = self.load(result["id"])
        if earlier is None:
            set_aside(path, result["id"])
        if earlier is None or earlier["status"] != "done":
            write_whole(path, pack(result), flush=True)
        sync_folder(self._folder)

    def delete(self, run_id: str) -> None:
        with disk_faults():
            self._path(run_id).unlink(missing_ok=True)

    def _path(self, run_id: str) -> Path:
        """Anything but a run id names no file, so nothing outside the folder can be reached."""
        if not is_run_id(run_id):
            raise FileNotFoundError(run_id)
        return self._folder / (run_id + SUFFIX)
