"""The one Numba decorator that every kernel uses, and the folder that keeps the machine code."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., object])


def _cache_folder() -> str | None:
    """A writable folder named after the kernels' sources, or None if there is none.

    Numba does not notice when a callee in another file changes, so any change starts afresh.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"@kernel" in text)).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mlmc-fluids", False)
    folder = Path(root, f"kernels-{digest[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


_CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL.

    A kernel cannot allocate or return an array: with reference counting off, a slice is free, and
    loops over slices vectorise. There is no fast-math, so a seed means the same on every CPU.
    """
    compile_ = numba.njit(
        nogil=True,
        cache=_CACHE_FOLDER is not None,
        error_model="numpy",
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = host_folder
