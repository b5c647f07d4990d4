"""The Numba decorators that every kernel uses, and the folder that keeps the machine code."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., object])

# Wrap a constant in this to pass it to a kernel, or Numba compiles the kernel again just for it.
variable = cast(Callable[[int], int], np.int64)


def _cache_folder() -> str | None:
    """A writable folder named after the kernels' sources, or None if there is none.

    Numba does not notice when a callee in another file changes, so any change starts afresh.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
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
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile on first use, to run without the GIL, and keep the result on disk.

    A kernel cannot allocate or return an array: with reference counting off, a slice is free, and
    loops over slices vectorise. There is no fast-math, so rounding is the same on every CPU.
    Numba widens integer arithmetic to 64 bits, so inner loops cast each step back to keep 8 lanes.
    """
    host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=_CACHE_FOLDER is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = host_folder


def kernel_part(function: Function) -> Function:
    """Like `kernel`, but only kernels may call it, which makes it much quicker to compile."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def awaits_caching(function: Any) -> bool:
    """Whether this kernel will be kept on disk, but is not there yet."""
    if not hasattr(function, "stats") or not function.stats.cache_path:  # no JIT, or no cache
        return False
    return not any(Path(function.stats.cache_path).glob(f"*.{function.__name__}-*.nbc"))
