"""Equations of state as jobs of the server. Their isochores are made up, and their scan stored."""

from unittest import mock

import made_up_fluid
import made_up_isochores as made_up
import pytest
from servers import Server, wait_until, worker
from services import ADA, BEN, SMALL, reaches

from mlmc_engine import Parameters
from mlmc_engine.analysis.phase_scan import follow, scan, scan_progress
from mlmc_engine.cli import main
from mlmc_engine.jobs import fairness, limits
from mlmc_engine.jobs.errors import TooLong
from mlmc_engine.jobs.kinds import new_job
from mlmc_engine.jobs.runs import IDLE, Client
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters.effort import task_names
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import ISOCHORES

PLANE = Parameters("lennard-jones-shifted", dimension=2)
WHOLE, RODS = EosParameters.of(PLANE), EosParameters.of(Parameters("hard-rods"), density=0.5)
FIRST_PASS = [f"isochore-{number}" for number in range(ISOCHORES)]


@pytest.fixture(autouse=True)
def without_simulating(monkeypatch):
    monkeypatch.setattr(made_up.SAMPLER, made_up.sample_isochore)
    monkeypatch.setattr("services._outputs", {})


def ends(service, asked, status="done"):
    wait_until(lambda: service.equation(asked.run_id)["status"] == status)
    return service.equation(asked.run_id)


def only_isochores(parameters, name):
    return name.startswith("isochore")


def test_the_scan_follows_the_surface_with_nobody_watching(service, tmp_path, gate):
    made_up_fluid.store_scan(tmp_path, PLANE)
    service.submit(WHOLE, ADA)
    wait_until(lambda: not service.census()["unfinished_runs"])
    found = service.equation(WHOLE.run_id)
    assert found["status"] == "done" and found["id"] == WHOLE.run_id
    assert found["critical_temperature"]["value"] == pytest.approx(made_up_fluid.T_C, abs=0.01)
    assert service.snapshot(WHOLE.run_id) is None  # it is no run
    started = list(gate.started)
    service.submit(WHOLE, BEN)
    assert gate.started == started and len(started) == len(set(started))


def test_a_rough_surface_comes_first_and_a_restart_keeps_its_tasks(tmp_path, gate):
    gate.close(except_for=FIRST_PASS)
    with Service(tmp_path, workers=2) as service:
        service.submit(RODS, ADA)
        rough = wait_until(lambda: (found := service.equation(RODS.run_id))["states"] and found)
        assert rough["status"] == "running" and 0 < rough["progress"] < 0.5
    gate.open()
    gate.started.clear()
    with Service(tmp_path, workers=2) as service:
        assert ends(service, RODS)["states"][0]["z"]["value"] == pytest.approx(2, abs=0.01)
    assert not set(gate.started) & set(FIRST_PASS)
    assert not list((tmp_path / "unfinished").iterdir())


def test_cancel_stops_the_scan_unless_someone_else_wants_it(service, gate):
    gate.lets_through = only_isochores
    for client in ADA, BEN:
        service.submit(WHOLE, client)
    wait_until(lambda: "replica-0" in gate.started)
    assert service.stage(WHOLE.run_id) == "Scanning for the critical point, 0%"
    assert not service.cancel(WHOLE.run_id, ADA) and service.cancel(WHOLE.run_id, BEN)
    wait_until(lambda: not service.census()["unfinished_runs"])
    cancelled = ends(service, WHOLE, "cancelled")
    assert cancelled["surface"] and service.stage(WHOLE.run_id) is None and gate.stopped.wait(5)


def test_a_run_of_the_scan_goes_on_for_someone_who_asked_for_it(service, gate):
    gate.lets_through, first = only_isochores, next(scan(PLANE))
    service.submit(WHOLE, ADA)
    wait_until(lambda: service.snapshot(first.run_id))
    assert not service.cancel(first.run_id, ADA)  # her scan still needs it
    service.submit(first, ADA)
    service.cancel(WHOLE.run_id, ADA)
    ends(service, WHOLE, "cancelled")
    assert service.snapshot(first.run_id)["status"] in ("queued", "running")


def test_it_fails_with_the_reason_of_its_part_and_can_start_again(service, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(made_up.SAMPLER, lambda *_: 1 / 0)
        service.submit(RODS, ADA)
        assert "ZeroDivisionError" in ends(service, RODS, "failed")["warnings"][0]
    service.submit(RODS, ADA)
    assert ends(service, RODS)["warnings"] == []


def test_a_fault_in_its_summary_stops_no_other_job(service, monkeypatch):
    monkeypatch.setattr("mlmc_engine.jobs.equations.wanted_runs", lambda *_: 1 / 0)
    service.submit(RODS, ADA)
    assert "ZeroDivisionError" in ends(service, RODS, "failed")["warnings"][0]
    assert service.trouble is None


def test_a_surface_that_is_too_long_is_refused_at_once(service, monkeypatch):
    monkeypatch.setattr(limits, "SECONDS_PER_CLIENT", 20)
    with pytest.raises(TooLong, match="mlmc eos"):
        service.submit(WHOLE, ADA)


@pytest.mark.parametrize("who", [ADA, BEN])
def test_a_surface_and_its_scan_yield_to_a_short_run(who):
    hers = Client(ADA.token, ADA.address, through=WHOLE.run_id)
    surface, scanned = new_job(WHOLE.surface, [hers]), new_job(next(scan(PLANE)), [hers])
    for name in FIRST_PASS:
        surface.mark_taken(name)
    scanned.earlier, short = surface.seconds, new_job(Parameters(), [who])
    for long in surface, scanned:
        order = [turn.run for turn in fairness.turns([long, short])]
        assert order[: len(short.task_names)] == [short] * len(short.task_names)


def test_no_run_is_paused_for_an_idle_surface(tmp_path, gate):
    long = Parameters(effort="precise", levels=30)
    with Service(tmp_path, workers=1) as service:
        last = task_names(long)[-1]
        gate.lets_through = lambda parameters, name: name != last
        with mock.patch("services._perform", lambda *_: {"progress": 1.0}):
            service.submit(long, ADA)
            wait_until(lambda: last in gate.started)
        service.prepare(RODS.surface)
        looks = len(gate.checks)
        wait_until(lambda: len(gate.checks) > looks + 30)
        assert gate.started[-1] == last


def test_an_idle_surface_goes_last_until_someone_asks_for_it():
    idle, long = new_job(WHOLE.surface, [IDLE]), new_job(Parameters(effort="precise"), [ADA])
    assert [turn.run for turn in fairness.turns([idle, long])].index(idle) == len(long.task_names)
    idle.starters.append(BEN)
    assert idle in [turn.run for turn in fairness.turns([idle, long])][:2]


def test_idle_surfaces_are_few_uncounted_and_shared(service, gate, tmp_path):
    gate.close(except_for=[SMALL])
    wanted = [EosParameters.of(Parameters("hard-rods", seed=seed)) for seed in range(6)]
    for asked in wanted:
        service.prepare(asked.surface)
    kept = [bool(service.equation(asked.surface.run_id)) for asked in wanted]
    assert kept == [False] * 2 + [True] * limits.IDLE_SURFACES
    assert service.census()["unfinished_runs"] == 0
    gate.open()
    reaches(service, service.submit(SMALL, ADA), "done")
    wait_until(lambda: not list((tmp_path / "unfinished").iterdir()))
    gate.close()
    service.submit(wanted[-1], ADA)
    ends(service, wanted[-1])


@pytest.mark.parametrize("critical", [0.4, 0.52, 0.7])
def test_the_scans_progress_tracks_the_runs_that_are_left(critical):
    runs = list(follow(scan(PLANE), lambda state: made_up_fluid.result_for(state, critical, 0)))
    shares = [scan_progress(PLANE, runs[:done], 0) for done in range(len(runs))]
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1 - 1 / len(runs))
    assert shares == pytest.approx([done / len(runs) for done in range(len(runs))], abs=0.12)


def test_the_operator_lists_exports_and_prunes_it_with_its_table(service, tmp_path, capsys):
    asked = EosParameters.of(Parameters(table=([1, 1.1, 1.2, 1.3], [0.3, 0.2, 0.1, 0])))
    service.submit(asked, ADA)
    done, folder = ends(service, asked), ["--data-dir", str(tmp_path)]
    assert main(["results", "export", asked.run_id, "--to", str(tmp_path / "out"), *folder]) == 0
    assert made_up.EquationOfState.load(tmp_path / "out" / f"{asked.run_id}.json").to_dict() == done
    assert main(["results", "prune", "--all", "--yes", *folder]) == 0
    said = capsys.readouterr().out
    assert "kind=eos" in said and "Deleted 2 results and 1 table." in said


@pytest.mark.kills
def test_over_http_it_survives_a_kill_and_runs_on_a_redis_worker(tmp_path, redis_url, hold):
    hold.close(except_for=FIRST_PASS)
    prelude, body = made_up.PRELUDE + hold.prelude, {"potential": "rods", "density": "0.2 0.5"}
    with (
        Server(tmp_path, "--redis-url", redis_url, "--workers", 0) as server,
        worker(redis_url, 2, prelude),
    ):
        address = server.request("POST", "/api/eos", json=body).headers["Location"]
        wait_until(lambda: server.request("GET", address).json()["states"])
        server.kill()
        hold.open()
        server.start()
        wait_until(lambda: server.request("GET", address).json()["status"] == "done")
        states = server.request("GET", address).json()["states"]
        assert [state["z"]["value"] for state in states] == pytest.approx([1.25, 2], abs=0.01)
        assert len(server.request("GET", f"{address}.csv").text.splitlines()) == 3
        assert server.request("GET", address.replace("eos", "runs")).status_code == 404
        assert not server.request("DELETE", address).json()["cancelled"]
        refusal = server.request("POST", "/api/eos", json=body | {"density": [0.1] * 101})
        assert refusal.status_code == 400 and "more than 100 values" in refusal.json()["error"]
