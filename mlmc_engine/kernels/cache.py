"""Compiled kernels on disk, safe from edits, from damage, and from processes that start together.

Numba's own files fail every later run once one is emptied, and take their numbers from an index
without a lock. Here each kernel and signature has one file, with a name of its own and a checksum.
"""

import hashlib
import os
import pickle
import re
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_DECORATOR = re.compile(rb"^\s*@[\w.]*kernel", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def sources_digest(engine: Path) -> str:
    """Of what kernels stand on, and of each file with a kernel, in whichever room.

    Numba does not notice when a callee in another file changes, so any change starts afresh.
    """
    digest = hashlib.sha256()
    for path in sorted(engine.rglob("*.py")):
        text = path.read_bytes()
        if path.parent == engine / "kernels" or _DECORATOR.search(text):
            digest.update(text)
    return digest.hexdigest()[:16]


def cache_folder() -> Path | None:
    """A writable folder named after the kernels' sources, or None if there is none."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mlmc-fluids", False)
    folder = Path(root, f"kernels-{sources_digest(Path(__file__).parents[1])}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., object], folder: Path) -> None:
        host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = host_folder
        self._cache_file = _CheckedFiles(Path(self.cache_path), self._impl.filename_base)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # on a full disk, the next start compiles again
            super().save_overload(signature, compiled)


class _CheckedFiles:
    def __init__(self, folder: Path, stem: str) -> None:
        self._folder, self._stem = folder, stem

    def load(self, key: object) -> Any:
        """None, which makes Numba compile and save, unless the file is just as it was written."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(body).digest() != checksum:
            return None
        saved_key, code = pickle.loads(body)
        return code if saved_key == key else None

    def save(self, key: object, code: Any) -> None:
        body = dumps((key, code))
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        """The key holds the signature and the CPU's features."""
        variant = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return self._folder / f"{self._stem}.{variant}.nbc"
