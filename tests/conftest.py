"""Outside programs that some tests need. Without them they skip, which in CI is a failure."""

import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
import redis
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

# A script's background job ignores Ctrl-C, and so would every program that the tests start.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

CHROMIUM_NAMES = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
MARKER_OF_FIXTURE = {"chromium_path": "browser", "redis_server": "redis"}
REDIS_START_SECONDS = 20
# `make test` runs these folders in one process and the rest in another, which take about as long.
SERVED = [Path(__file__).parent / name for name in ("jobs", "page", "server")]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        is_served = any(map(item.path.is_relative_to, SERVED))
        item.add_marker(pytest.mark.xdist_group("served" if is_served else "engine"))
        for fixture, marker in MARKER_OF_FIXTURE.items():
            if fixture in item.fixturenames:
                item.add_marker(marker)


def fail_skip_in_ci(report):
    if report.skipped and os.environ.get("CI", "").lower() in ("true", "1"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_skip_in_ci((yield))


@pytest.fixture(scope="session")
def chromium_path():
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else CHROMIUM_NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium was not found: install it, or set CHROMIUM to its path")
    return path


@pytest.fixture(scope="session")
def node_path():
    path = shutil.which("node")
    if path is None:
        pytest.skip("Node.js was not found on PATH")
    return path


class RedisServer:
    """A real redis-server on a free loopback port. Its data outlives `stop` and `start`."""

    def __init__(self, program: str, folder: Path):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url = f"redis://127.0.0.1:{port}/0"
        self.command = [program, "--bind", "127.0.0.1", "--port", str(port), "--dir", str(folder)]
        self.command += ["--save", "", "--appendonly", "yes"]

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL)
        deadline = time.monotonic() + REDIS_START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                with redis.Redis.from_url(self.url, retry=None) as client:
                    client.ping()
                return
            except redis.ConnectionError:
                time.sleep(0.02)
        self.stop()
        pytest.fail(f"redis-server did not start: {self.command}")

    def stop(self):
        self.process.terminate()
        self.process.wait()


@pytest.fixture
def redis_server(tmp_path_factory):
    program = shutil.which("redis-server")
    if program is None:
        pytest.skip("redis-server was not found on PATH")
    server = RedisServer(program, tmp_path_factory.mktemp("redis"))
    server.start()
    yield server
    server.stop()


@pytest.fixture
def redis_url(redis_server):
    """The address of an empty Redis that only this test uses."""
    return redis_server.url


@pytest.fixture
def gate(monkeypatch):
    """Lets a test hold back the tasks of a service in its own process."""
    from services import Gate

    gate = Gate()
    monkeypatch.setattr("mlmc_engine.runner.tasks.perform", gate.perform)
    return gate


@pytest.fixture
def hold(tmp_path_factory):
    """The same, for another process."""
    from holding import Hold

    return Hold(tmp_path_factory.mktemp("hold"))


@pytest.fixture
def service(tmp_path, gate):
    from mlmc_engine.jobs.service import Service

    with Service(tmp_path, workers=2) as service:
        yield service
