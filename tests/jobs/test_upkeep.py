"""`mlmc results list`, `export` and `prune`."""

import os
import time
from pathlib import Path

import pytest

from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.cli import main
from mlmc_engine.jobs.store import Store
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result

OLD, NEW = (Parameters(potential="ideal-gas", seed=seed) for seed in (1, 2))
DAMAGED = "d" * 16


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    store.save(summarise(OLD, {}, "cancelled"))
    store.save(summarise(NEW, {}, "failed", "a reason"))
    (tmp_path / "results" / f"{DAMAGED}.json.gz").write_text("scribble")
    os.utime(tmp_path / "results" / f"{OLD.run_id}.json.gz", (0, time.time() - 40 * 24 * 3600))
    return store


@pytest.fixture
def results(store, tmp_path, capsys):
    def command(*arguments, status=0):
        assert main(["results", *map(str, arguments), "--data-dir", str(tmp_path)]) == status
        return capsys.readouterr()

    return command


def test_list_shows_every_result_oldest_first(results):
    lines = results("list").out.splitlines()
    assert len(lines) == 3 and lines[0].startswith(OLD.run_id) and "ideal-gas" in lines[0]
    assert results("list", "--status", "damaged").out.startswith(DAMAGED)


def test_export_writes_loadable_files_and_reports_a_damaged_one(results, store, tmp_path):
    assert DAMAGED in results("export", "--to", tmp_path / "out", status=1).err
    exported = [load_result(path.read_bytes()) for path in sorted((tmp_path / "out").iterdir())]
    assert exported == [store.load(run_id) for run_id in sorted([OLD.run_id, NEW.run_id])]


@pytest.mark.parametrize("obstacle", ["notes", "edited", "link", "dangling link", "folder"])
def test_export_overwrites_nothing_of_the_users(results, store, tmp_path, obstacle):
    target, notes = tmp_path / f"{NEW.run_id}.json", tmp_path / "notes.txt"
    text = to_json(store.load(NEW.run_id)).replace("{", '{"remark": "mine",', 1)
    if "link" in obstacle:
        target.symlink_to(notes)
    elif obstacle == "folder":
        target.mkdir()
    if obstacle != "dangling link":
        (target if obstacle in ("notes", "edited") else notes).write_text(
            text if obstacle == "edited" else "mine"
        )

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in (target, notes)}

    before = contents()
    printed = results("export", NEW.run_id, OLD.run_id, "--to", tmp_path, status=1)
    assert str(target) in printed.err and "Exported 1 result " in printed.out
    assert contents() == before


def test_export_can_be_repeated_and_follows_a_run_that_has_ended_since(results, store, tmp_path):
    for status in ("cancelled", "done", "done"):
        store.save(summarise(OLD, {}, status))
        results("export", OLD.run_id, "--to", tmp_path)
        assert load_result((tmp_path / f"{OLD.run_id}.json").read_bytes())["status"] == status


def test_export_replaces_an_untouched_export_of_format_1(results, store, tmp_path):
    old = (Path(__file__).parents[1] / "fixtures/format-1-engine-1/export.json").read_bytes()
    store.save(result := load_result(old))
    (target := tmp_path / f"{result['id']}.json").write_bytes(old)
    results("export", result["id"], "--to", tmp_path)
    assert target.read_text() == to_json(result)


def test_prune_deletes_only_what_is_chosen_and_confirmed(results, store):
    assert "Say what to prune" in results("prune", "--yes", status=2).err
    assert "'../x'" in results("prune", OLD.run_id, "../x", "--yes", status=2).err
    assert "Would delete 3 results" in results("prune", "--all").out
    assert len(store.ids()) == 3

    assert "Deleted 1 result." in results("prune", "--older-than", 30, "--yes").out
    results("prune", DAMAGED, "--yes")
    assert store.ids() == [NEW.run_id]
