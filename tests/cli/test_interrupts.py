"""Ctrl-C while a command is still importing, and the lazy package that allows for it."""

import os
import subprocess
import sys

import pytest
from servers import PATIENCE, ROOT

import mlmc_engine

# Python runs this at its start. Like a compiled module, it makes the interrupt an ImportError.
SITE_CUSTOMIZE = """
import signal, sys

class CtrlC:
    def find_spec(self, name, *rest):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") from error

signal.signal(signal.SIGINT, signal.{handler})
sys.meta_path.insert(0, CtrlC())
"""
# What pip writes for the two installed commands.
MLMC = ["-c", "import sys; from mlmc_engine.cli import main; sys.exit(main())"]
DASHBOARD = ["-c", "import sys; from app import main; sys.exit(main())"]


def interrupted(arguments, module, folder, handler="default_int_handler"):
    (folder / "sitecustomize.py").write_text(SITE_CUSTOMIZE.format(module=module, handler=handler))
    ended = subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    return ended.returncode, ended.stderr.strip()


@pytest.mark.parametrize(
    ("arguments", "module"),
    [
        pytest.param([*MLMC, "--help"], "numpy", id="mlmc"),
        pytest.param(["-m", "mlmc_engine", "--help"], "numpy", id="python -m mlmc_engine"),
        pytest.param([*MLMC, "exact"], "scipy.special", id="a late import"),
        pytest.param([*DASHBOARD, "--help"], "dash", id="mlmc-dashboard"),
        pytest.param(["app.py", "--help"], "argparse", id="python app.py"),
    ],
)
def test_ctrl_c_during_an_import_ends_the_command_in_silence(arguments, module, tmp_path):
    assert interrupted(arguments, module, tmp_path) == (130, "")


def test_a_background_job_still_ignores_ctrl_c(tmp_path):
    assert interrupted([*MLMC, "--help"], "numpy", tmp_path, handler="SIG_IGN") == (0, "")


def test_the_public_names_load_on_first_use():
    for name in mlmc_engine.__all__:
        assert getattr(mlmc_engine, name).__name__ == name and name in dir(mlmc_engine)
    assert not hasattr(mlmc_engine, "walk")
    subprocess.run(
        [sys.executable, "-c", "import mlmc_engine; mlmc_engine.exact.solve"], cwd=ROOT, check=True
    )
