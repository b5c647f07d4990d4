"""Real servers and workers are killed, starved of disk and cut off from Redis."""

import re
import signal
import socket
import sys
from contextlib import ExitStack
from functools import cache

import pytest
from servers import Server, wait_until, worker
from services import SMALL, numbers

import app
import mlmc_engine
from mlmc_engine.parameters import Parameters

RUN = {"potential": "hard-rods", "density": 0.5, "levels": 4}


@cache
def undisturbed():
    return numbers(mlmc_engine.run(Parameters(**RUN)).to_dict())


def start_and_reach_mid_run(server):
    run_id = server.submit(**RUN)
    wait_until(lambda: server.result(run_id)["replicas"] >= 1)
    return run_id


def assert_ends_as_if_undisturbed(server, run_id):
    result = server.finished(run_id)
    assert (result["status"], numbers(result)) == ("done", undisturbed())


@pytest.mark.parametrize("back_end", ["threads", pytest.param("redis", marks=pytest.mark.redis)])
def test_a_killed_server_and_its_workers_resume_bit_for_bit(tmp_path, request, back_end):
    flags = ["--redis-url", request.getfixturevalue("redis_url")] if back_end == "redis" else []
    with Server(tmp_path, "--workers", 1, *flags) as server:
        run_id = start_and_reach_mid_run(server)
        server.kill()
        assert (tmp_path / "unfinished" / run_id).exists()
        assert_ends_as_if_undisturbed(server.start(), run_id)


def test_two_redis_workers_share_a_run_and_a_killed_ones_task_comes_back(tmp_path, redis_url):
    with ExitStack() as stack:
        doomed, survivor = workers = [stack.enter_context(worker(redis_url)) for _ in range(2)]
        server = stack.enter_context(Server(tmp_path, "--workers", 0, "--redis-url", redis_url))
        for each in workers:
            each.wait_for_log("Ready for work")
        run_id = server.submit(**RUN)
        wait_until(lambda: all("Finished" in each.log for each in workers))
        wait_until(lambda: "Started" in doomed.log.splitlines()[-1])
        doomed.kill()
        assert_ends_as_if_undisturbed(server, run_id)
        held = set(re.findall(r"Started (\S+)", doomed.log)) - finished_by(doomed)
        assert held <= finished_by(survivor)


def finished_by(worker):
    return set(re.findall(r"Finished (\S+)", worker.log))


def test_a_lost_redis_is_reported_and_the_run_goes_on_when_it_returns(tmp_path, redis_server):
    with Server(tmp_path, "--workers", 1, "--redis-url", redis_server.url) as server:
        stored = server.finished(server.submit(**SMALL.to_dict()))
        run_id = start_and_reach_mid_run(server)
        redis_server.stop()
        assert_trouble_harms_nothing(server, run_id, stored, "Redis does not answer")
        redis_server.start()
        assert_ends_as_if_undisturbed(server, run_id)
        assert "Traceback" not in server.log


if sys.platform == "linux":

    def test_a_full_disk_is_reported_and_the_run_goes_on_when_there_is_room(tmp_path):
        from resource import RLIM_INFINITY, RLIMIT_FSIZE, prlimit

        with Server(tmp_path, "--workers", 1) as server:
            stored = server.finished(server.submit(**SMALL.to_dict()))
            run_id = start_and_reach_mid_run(server)
            prlimit(server.process.pid, RLIMIT_FSIZE, (0, RLIM_INFINITY))  # every write now fails
            assert_trouble_harms_nothing(server, run_id, stored, "free disk space")
            prlimit(server.process.pid, RLIMIT_FSIZE, (RLIM_INFINITY, RLIM_INFINITY))
            assert_ends_as_if_undisturbed(server, run_id)


def assert_trouble_harms_nothing(server, run_id, stored, reason):
    wait_until(lambda: server.request("GET", "/healthz").status_code == 503)
    assert reason in server.result(run_id)["warnings"][0]
    refusal = server.request("POST", "/api/runs", json={**RUN, "seed": 2})
    assert refusal.status_code == 503 and reason in refusal.json()["error"]
    assert server.result(server.submit(**stored["parameters"])) == stored


def test_behind_a_proxy_under_a_prefix_until_ctrl_c(tmp_path):
    forwarded = {"X-Forwarded-Host": "physics.test", "X-Forwarded-Proto": "https"}
    with Server(tmp_path, "--path-prefix", "mlmc/", "--trusted-proxy", "127.0.0.1") as server:
        assert server.url.endswith("/mlmc")
        page = server.request("GET", "/run/" + SMALL.run_id, headers=forwarded)
        assert 'src="/mlmc/_dash-component-suites/' in page.text
        assert "Secure" in page.headers["Set-Cookie"]

        headers = {**forwarded, "Origin": "https://physics.test", "X-Forwarded-For": "192.0.2.7"}
        reply = server.request("POST", "/api/runs", json={"effort": "precise"}, headers=headers)
        run_id = reply.json()["id"]
        assert reply.headers["Location"] == f"/mlmc/api/runs/{run_id}"
        assert "192.0.2.7" in (tmp_path / "unfinished" / run_id / "request.json").read_text()
        stripped = server.http.get(server.url.removesuffix("/mlmc") + f"/api/runs/{run_id}")
        assert stripped.json()["id"] == run_id

        if sys.platform != "win32":
            wait_until(lambda: server.result(run_id)["status"] == "running")
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(30) == 0 and "Traceback" not in server.log


@pytest.fixture
def refusal(tmp_path, capsys, monkeypatch):
    """The one line with which the server declines to start."""
    monkeypatch.setattr("mlmc_engine.jobs.options.behave_as_daemon", lambda level: None)

    def start(*flags):
        assert app.main(["--port", "0", "--data-dir", str(tmp_path), *map(str, flags)]) == 1
        [line] = capsys.readouterr().err.splitlines()
        return line

    return start


def test_two_servers_cannot_share_a_data_folder(refusal, tmp_path):
    with Server(tmp_path, "--workers", 1):
        assert "Another server is using this data folder" in refusal()


def test_a_busy_port_is_named(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", port)


def test_an_unusable_data_folder_is_named(refusal, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot use its data folder" in refusal("--data-dir", tmp_path / "file" / "below")


def test_a_bad_redis_is_named(refusal, redis_server):
    redis_server.stop()
    assert "Redis does not answer" in refusal("--redis-url", redis_server.url)
