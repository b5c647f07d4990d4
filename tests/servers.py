"""The real server and the real worker as subprocesses, on loopback only."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 120  # seconds: enough to compile the kernels on a busy machine


def wait_until(condition, timeout=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {timeout} s"
        time.sleep(0.05)
    return value


class Process:
    """A Python program that runs for the length of a `with` block."""

    def __init__(self, *arguments):
        self.arguments = [str(argument) for argument in arguments]

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        self.kill()
        self._log.unlink()

    def start(self):
        if not hasattr(self, "_log"):
            handle, name = tempfile.mkstemp(suffix=".log")
            os.close(handle)
            self._log = Path(name)
        environment = {**os.environ, "MLMC_REDIS_URL": "", "PYTHONUTF8": "1"}
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, *self.arguments], cwd=ROOT, env=environment, stdout=log, stderr=log
            )
        return self

    def kill(self):
        """SIGKILL: the program gets no chance to tidy up."""
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    @property
    def log(self):
        """All that it has printed since its last start."""
        return self._log.read_text(encoding="utf-8", errors="replace")

    def wait_for_log(self, pattern):
        def found():
            alive = self.process.poll() is None
            match = re.search(pattern, self.log)
            assert match or alive, f"the program ended:\n{self.log}"
            return match

        try:
            return wait_until(found)
        except AssertionError as failure:
            failure.add_note(f"Waiting for {pattern!r} in:\n{self.log}")
            raise


def worker(redis_url, threads=1, prelude=""):
    program = f"{prelude}\nimport sys; from mlmc_engine.cli import main; sys.exit(main())"
    return Process("-c", program, "worker", "--redis-url", redis_url, "--workers", threads)


class Server(Process):
    """`with Server(folder, *flags) as server`. `url` has no final slash, and outlasts a restart."""

    def __init__(self, data_dir, *flags, prelude="", idle_surfaces=False):
        self.data_dir = Path(data_dir)
        script = f"{prelude}\nimport sys; from app import main; sys.exit(main())"
        program = ["-c", script] if prelude else ["app.py"]
        flags += () if idle_surfaces else ("--no-idle-surfaces",)
        super().__init__(*program, "--data-dir", data_dir, *flags, "--port", 0)
        self.http = requests.Session()
        self.http.trust_env = False  # a proxy in the environment must not see loopback traffic

    def start(self):
        super().start()
        try:
            match = self.wait_for_log(r"Serving on (http://[^/]+:(\d+)\S*)/\s")
        except BaseException:
            self.kill()
            raise
        self.url, self.port = match[1], int(match[2])
        self.arguments[-1] = str(self.port)
        return self

    def restart(self):
        self.stop()
        return self.start()

    def request(self, method, path, **options):
        return self.http.request(method, self.url + path, timeout=PATIENCE, **options)

    def submit(self, **parameters):
        reply = self.request("POST", "/api/runs", json=parameters)
        assert reply.ok, reply.text
        return reply.json()["id"]

    def result(self, run_id):
        reply = self.request("GET", f"/api/runs/{run_id}")
        assert reply.ok, reply.text
        return reply.json()

    def finished(self, run_id):
        wait_until(lambda: self.result(run_id)["status"] not in ("queued", "running"))
        return self.result(run_id)
