import configparser
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parent.parent
SHIPPED = ["app.py", "assets", "callbacks", "layouts", "mlmc_engine"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, since a build leaves files behind that later builds would pick up."""
    source = tmp_path_factory.mktemp("wheel") / "source"
    leftovers = shutil.ignore_patterns(
        ".*", "__pycache__", "*.egg-info", "build", "dist", "venv", "node_modules"
    )
    shutil.copytree(ROOT, source, ignore=leftovers)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    with zipfile.ZipFile(next(source.parent.glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_the_product_and_nothing_else(wheel):
    paths = [path for name in SHIPPED for path in (ROOT / name, *(ROOT / name).rglob("[!.]*"))]
    expected = {
        path.relative_to(ROOT).as_posix()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
    assert any(name.startswith("assets/") and name.endswith(".css") for name in expected)


def test_the_wheel_has_both_commands(wheel):
    name = next(name for name in wheel.namelist() if name.endswith("entry_points.txt"))
    entry_points = configparser.ConfigParser()
    entry_points.read_string(wheel.read(name).decode())
    scripts = dict(entry_points["console_scripts"])
    assert scripts == {"mlmc": "mlmc_engine.cli:main", "mlmc-dashboard": "app:main"}


def test_no_numba_newer_than_the_tested_one_can_be_installed(wheel):
    name = next(name for name in wheel.namelist() if name.endswith("METADATA"))
    [line] = re.findall(r"^Requires-Dist: (numba.*)", wheel.read(name).decode(), re.MULTILINE)
    allowed, tested = Requirement(line.strip()).specifier, Version(version("numba"))
    assert tested in allowed and f"{tested.major}.{tested.minor + 1}" not in allowed
