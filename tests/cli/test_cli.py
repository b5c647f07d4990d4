import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from made_up_fluid import pretend
from outputs import SPHERES, made_up_result

import mlmc_engine
from mlmc_engine import cli
from mlmc_engine.cli import reports
from mlmc_engine.result.loading import load_result

ROOT = Path(__file__).parents[2]
RODS = ["--potential", "hard", "rods", "--density", "0,5", "--levels", "3"]


@pytest.fixture
def mlmc(capsys):
    def call(*arguments):
        try:
            status = cli.main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def start(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "mlmc_engine", *arguments],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
    )


def test_run_prints_the_result_and_keeps_the_bar_off_stdout(mlmc):
    status, out, err = mlmc("run", *RODS, "--json", "--threads", "1")
    direct = mlmc_engine.run(mlmc_engine.Parameters("hard-rods", 0.5, levels=3))
    assert [level["nu"] for level in load_result(out.encode())["levels"]] == list(direct.nu)
    assert status == 0
    assert "100%" in err


def test_run_prints_a_table_and_its_warnings(mlmc):
    arguments = ["--potential", "rods", "--density", "0.8", "--neighborhood", "nearest"]
    _, out, err = mlmc("run", *arguments, "--levels", "4")
    assert re.search(r"^ +1 +2\.5 +0\.1\d+ ± 0\.0\d+ +0\.1\d+ ", out, re.MULTILINE)
    assert "exact 0.04" in out
    assert re.search(r"ν∞ = 0\.0(39|40)\d* ± \S+ from the particles alone", out)
    assert "Warning: " in err


def test_exact_prints_json(mlmc):
    found = json.loads(mlmc("exact", *RODS, "--json")[1])
    assert [found["beta_p"], found["nu_inf"], found["C"]] == pytest.approx([1, 0.25, 11 / 48])
    assert found["levels"][1] == pytest.approx({"level": 2, "volume": 5, "nu": 0.29585}, abs=1e-5)


def test_exact_marks_published_values_as_a_reference(mlmc):
    spheres = ["exact", "--potential", "hard", "spheres", "--density", "0.7639"]
    assert "not exact" in (out := mlmc(*spheres)[1]) and "Z = βP/ρ = 6.9445" in out
    assert list(json.loads(mlmc(*spheres, "--json")[1])) == ["parameters", "reference"]


def test_exact_knows_the_ideal_gas_in_space(mlmc):
    found = json.loads(mlmc("exact", "--potential", "ideal", "--dimension", "3d", "--json")[1])
    assert (found["C"], found["levels"][0]) == (None, {"level": 1, "volume": 15.625, "nu": 1})


def test_a_report_in_space_shows_cells_and_the_reference():
    report = reports.run_report(made_up_result(SPHERES))
    assert re.search(r"^ +30 +2684354560 +1\.161e\+28 +1\.00 +\S+ +table$", report, re.MULTILINE)
    for phrase in ("cell side", "reference 0.0", "particles alone", "Z = ", "fraction = 0.3142"):
        assert phrase in report
    assert "exact" not in report


def test_help_gives_each_dimension_its_range(mlmc):
    text = " ".join(mlmc("run", "--help")[1].split())
    assert "0.95 in 1D; a number from 1e-06 to 0.9 in 2D; a number from 1e-06 to 1 in 3D" in text
    assert "(default: 1.0, or 2.0 in 3D)" in text


def test_cmc_prints_the_same_curve_as_json_and_as_a_table(mlmc):
    curve = json.loads(mlmc("cmc", "--cells", "64", "--json")[1])
    assert (curve["cells"], curve["relaxation"][0]) == (64, 1)
    assert 0 < curve["tau_error"] < curve["tau"]
    rows = [line.split() for line in mlmc("cmc", "--cells", "64")[1].splitlines()[1:-2]]
    assert [int(sweep) for sweep, _ in rows] == curve["sweeps"]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["run", "--density", "1.5"], "'1.5' is out of range: use a number from 0.0001 to 0.95"),
        (["run", "--density", "-1e-3"], "'-1e-3' is out of range"),
        (["run", "--density", ""], "Density is empty"),
        (["run", "--threads", "0"], "Threads '0'"),
        (["exact", "--temperature", "1,000"], "ambiguous"),
        (["exact", "--densty", "0.5\n2"], "--densty"),
        (["run", "--dimension", "2d", "--density", "0.95"], "1e-06 to 0.9 in 2D"),
        (["run", "--potential", "hard", "rods", "--dim", "3"], "hard-spheres"),
        (["exact", "--dimension", "3d"], "no exact solution for lennard-jones in 3D"),
        (["exact", "--potential", "spheres", "--density", "1"], "end at density 0.94"),
        (["cmc", "--cells", "1"], "Cells '1'"),
        (["walk"], "'walk'"),
        ([], "choose a command"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(mlmc, arguments, phrase):
    status, out, err = mlmc(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert phrase in err


def test_a_console_without_greek_gets_words():
    out, err = start("exact", *RODS, PYTHONIOENCODING="cp1252").communicate()
    assert (out.splitlines()[-1], err) == (b"betaP = 1, nu_inf = 0.25, C = 0.2292", b"")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGPIPE status")
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as closed:
        process = start("exact", *RODS, stdout=closed)
    assert (process.communicate()[1], process.returncode) == (b"", 141)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_a_run_under_way(hold):
    program = hold.close().prelude + "from mlmc_engine.cli import main; sys.exit(main())"
    command, pipe = [sys.executable, "-c", program, "run", "--threads", "1"], subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe) as process:
        try:
            assert process.stdout.readline().startswith(b"Holding")
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, b"")
    assert b"Traceback" not in err


@pytest.mark.slow
def test_the_python_example_in_the_manual_runs(monkeypatch):
    pretend(monkeypatch)  # a real phase diagram takes minutes
    manual = (ROOT / "docs" / "usage.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert names["result"].nu == pytest.approx(names["result"].nu_exact, rel=0.05)
