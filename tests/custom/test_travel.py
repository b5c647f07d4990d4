"""A custom potential in the store, over HTTP, on the command line and in exports."""

import csv
import gc
import io
import json
import shlex

import pytest
from own_tables import CLEAN, lammps, rows
from servers import Server, worker

from layouts.state.links import format_link, parse_link
from layouts.state.view import RunRef, Sweep, View
from mlmc_engine import Parameters
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.cli import main
from mlmc_engine.jobs import limits
from mlmc_engine.jobs.errors import Busy
from mlmc_engine.jobs.runs import Client
from mlmc_engine.jobs.service import Service
from mlmc_engine.jobs.store import Store
from mlmc_engine.result import export

CLIENT = Client("a", "127.0.0.1")


def tabled(scale, **values):
    return Parameters(table=rows("{r} {u}", scale), levels=2, **values)


def test_a_redis_worker_runs_a_table_that_was_posted_as_text(tmp_path, redis_server):
    (secret := tmp_path / "secret.txt").write_text(CLEAN)
    flags = "--redis-url", redis_server.url, "--workers", 0
    with Server(tmp_path / "data", *flags) as server, worker(redis_server.url, threads=2):
        for table, said in (
            (str(secret), "not its name"),
            ("1 2\n1 0\n", "Line 2"),
            ("1 2\n" * 1_500_000, "5 MB"),
        ):
            reply = server.request("POST", "/api/runs", json={"table": table})
            assert (reply.status_code, reply.json()["field"]) == (400, "table")
            assert said in reply.json()["error"]
        result = server.finished(
            server.submit(table=lammps("A") + lammps("B"), section="B", levels=2)
        )
        assert (result["status"], result["parameters"]["section"]) == ("done", "B")
        # What another server would be sent.
        assert server.submit(**result["parameters"]) == Parameters(table=CLEAN, levels=2).run_id
        assert server.restart().result(result["id"]) == result


def test_a_table_is_stored_once_and_pruned_with_its_last_run(tmp_path, capsys):
    store = Store(tmp_path)
    first, second, other = tabled(1.01), tabled(1.01, seed=2), tabled(1.02)
    for fluid in (first, second, other):
        store.save(summarise(fluid, {}, "cancelled"))
    store.tables.upload(tabled(1.03).table)
    assert b"\\n" not in store.contents(first.run_id)

    def prune(*choice):
        assert main(["results", "prune", *choice, "--data-dir", str(tmp_path)]) == 0
        return len(store.tables.stored()), capsys.readouterr().out.splitlines()[-1]

    assert prune(first.run_id, "--yes") == (3, "Deleted 1 result.")
    assert prune(second.run_id)[0] == 3
    assert prune(second.run_id, "--yes") == (2, "Deleted 1 result and 1 table.")
    assert prune("--all", "--yes") == (0, "Deleted 1 result and 2 tables.")


def test_an_unfinished_run_keeps_its_table_and_resumes(tmp_path):
    with Service(tmp_path, workers=0) as service:
        run_id = service.submit(tabled(1.04), CLIENT)
    del service
    gc.collect()
    assert main(["results", "prune", "--all", "--yes", "--data-dir", str(tmp_path)]) == 0
    assert len(Store(tmp_path).tables.stored()) == 1
    with Service(tmp_path, workers=0) as service:
        assert service.snapshot(run_id)["parameters"] == tabled(1.04).to_dict()


def test_stored_tables_have_a_bound(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 5000)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 9000)
    with Service(tmp_path, workers=0) as service:
        for scale in (1.1, 1.2):
            service.submit(tabled(scale), CLIENT)
        with pytest.raises(Busy, match="MB of tables"):
            service.submit(tabled(1.3), CLIENT)
        service.submit(tabled(1.1, seed=2), CLIENT)
        for scale in (1.4, 1.5, 1.6):
            service.tables.upload(tabled(scale).table)
        assert [used for _, used in service.tables.stored()] == [True, True, False, False]


def test_links_hold_formulas_and_name_tables():
    typed = Parameters(formula="if(r<1.5, -1, 0) + 1/r^12", cutoff=2, core=0.5)
    table = Parameters(table=lammps("a,b%2C&c=d"), units="gromacs")
    for run, pin in ((typed, table), (table, typed)):
        sweep = Sweep("temperature", (run.temperature, 2 * run.temperature))
        view = View(RunRef(run, run.run_id), (RunRef(pin, pin.run_id),), sweep)
        link = parse_link(format_link(view))
        assert (link.view, link.problems) == (view, ())
        assert link.view.pins[0].parameters.section == pin.section
    (problem,) = parse_link("?table=sha256-" + "0" * 24).problems
    assert "not stored here" in problem


def test_the_copied_lines_reproduce_the_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = Parameters(table=lammps("$(true)`x`"), density=0.3)
    (tmp_path / table.table.file_name).write_text(table.table.text)
    for fluid in (Parameters(formula="-(r<1.5)", core=1, cutoff=2), table):
        line = export.command_line(fluid)
        assert not set(line) & set("$`\\!%")
        assert main(["exact", "--json", *shlex.split(line)[2:]]) == 0
        assert Parameters.from_mapping(json.loads(capsys.readouterr().out)["parameters"]) == fluid
        names = {}
        exec(export.python_lines(fluid).partition("result =")[0], names)
        assert names["parameters"] == fluid


def test_bad_input_exits_with_2(tmp_path, capsys):
    (tmp_path / "two").write_text(lammps("A") + lammps("B"))
    for flags, said in (
        (["--formula", "2*(r", "--cutoff", "2"], "character 3"),
        (["--table", str(tmp_path / "two")], "Choose one of A, B"),
        (["--table", str(tmp_path)], "cannot be read"),
    ):
        assert main(["run", *flags]) == 2
        assert said in capsys.readouterr().err


def test_a_spreadsheet_is_given_text():
    fluids = [Parameters(formula="-1", core=1, cutoff=2), Parameters(table=lammps("=1+1"))]
    text = export.to_csv(*(summarise(fluid, {}, "queued") for fluid in fluids))
    first, *_, last = csv.DictReader(io.StringIO(text))
    assert (first["formula"], last["section"], last["units"]) == ("'-1", "'=1+1", "reduced")
