"""The kernel cache, in a copy of the engine whose only kernels are two small ones."""

import os
import shutil
import subprocess
import sys

import pytest
from servers import ROOT

ENGINE = ROOT / "mlmc_engine"
CALLEE = """
from mlmc_engine.kernels.jit import kernel_part

@kernel_part
def factor():
    return 2
"""
CALLER = """
from mlmc_engine.kernels.jit import kernel
from mlmc_engine.one.deep.callee import factor

@kernel
def scaled(x):
    return factor() * x
"""
# Prints the value for each argument, and then how many signatures had to be compiled.
PROGRAM = """
import sys
from mlmc_engine.other.caller import scaled
print(*(scaled(eval(text)) for text in sys.argv[1:]), len(scaled.stats.cache_misses))
"""


@pytest.fixture
def start(tmp_path):
    engine = tmp_path / "mlmc_engine"
    shutil.copytree(ENGINE / "kernels", engine / "kernels")
    (engine / "__init__.py").touch()
    for name, source in {"one/deep/callee.py": CALLEE, "other/caller.py": CALLER}.items():
        (engine / name).parent.mkdir(parents=True)
        (engine / name).write_text(source)

    def start(*arguments):
        return subprocess.Popen(
            [sys.executable, "-B", "-c", PROGRAM, *arguments],
            cwd=tmp_path,
            env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            stdout=subprocess.PIPE,
            text=True,
        )

    return start


def printed(process):
    return process.communicate()[0].strip()


def cached_files(tmp_path):
    return sorted((tmp_path / "cache").rglob("*.nb?"))


def test_editing_a_callee_in_another_room_compiles_afresh(start, tmp_path):
    assert printed(start("5")) == "10 1"
    (tmp_path / "mlmc_engine/one/deep/callee.py").write_text(CALLEE.replace("2", "3"))
    assert printed(start("5")) == "15 1"


def test_every_real_kernel_counts_towards_the_caches_name_and_the_server_does_not(tmp_path):
    from mlmc_engine.kernels.cache import sources_digest

    engine = shutil.copytree(ENGINE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))

    def counts(path):
        before = sources_digest(engine)
        path.write_bytes(path.read_bytes() + b"# edited\n")
        return sources_digest(engine) != before

    with_kernels = [path for path in engine.rglob("*.py") if b"\n@kernel" in path.read_bytes()]
    assert len({path.parent for path in with_kernels}) > 1
    assert all(map(counts, [*with_kernels, engine / "kernels" / "arrays.py"]))
    assert not counts(engine / "jobs" / "service.py")


def test_a_damaged_cache_is_rebuilt_by_two_processes_at_once(start, tmp_path):
    arguments = ["5", "0.25", "1j", "True"]
    assert printed(start(*arguments)) == "10 0.5 2j 2 4"
    damages = [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ]
    for path, damage in zip(cached_files(tmp_path), damages, strict=False):
        path.write_bytes(damage(path.read_bytes()))
    one, other = start(*arguments[:2]), start(*arguments[2:])
    assert (printed(one), printed(other)) == ("10 0.5 2", "2j 2 2")
    assert printed(start(*arguments)) == "10 0.5 2j 2 0"


def test_one_signatures_code_is_never_served_for_another(start, tmp_path):
    """As when two processes give the same number to different files."""
    assert printed(start("5", "0.25")) == "10 0.5 2"
    one, other = (path for path in cached_files(tmp_path) if path.suffix == ".nbc")
    shutil.copy(one, other)
    assert printed(start("5", "0.25")) == "10 0.5 1"
