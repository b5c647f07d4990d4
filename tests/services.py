"""The service inside the test's own process, with the real engine behind a gate."""

import threading
import time

from servers import wait_until

from mlmc_engine.jobs.runs import Client
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import Parameters
from mlmc_engine.runner import tasks

SMALL = Parameters(potential="hard-rods", density=0.5, levels=2)
ADA, BEN = Client("a" * 32, "school"), Client("b" * 32, "school")

_perform = tasks.perform
_outputs = {}


class Gate:
    """Holds back tasks, so that a test can act in mid-run. Real outputs are computed only once."""

    def __init__(self):
        self.open()
        self.started = []
        self.checks = []  # whose task has just had a core, each time that one looks
        self.stopped = threading.Event()

    def close(self, except_for=()):
        self.lets_through = lambda parameters, name: name in except_for or parameters in except_for

    def open(self):
        self.lets_through = lambda parameters, name: True

    def perform(self, parameters, name, monitor):
        self.started.append(name)
        try:
            while not self.lets_through(parameters, name):
                monitor.check()
                self.checks.append(parameters)
                time.sleep(0.01)
        except BaseException:
            self.stopped.set()
            raise
        if (parameters, name) not in _outputs:
            _outputs[parameters, name] = _perform(parameters, name, monitor)
        return _outputs[parameters, name]


def leave_unfinished(folder, gate):
    """Stop a server whose run has its first replica and no more. Returns the run's folder."""
    gate.close(except_for=["replica-0"])
    with Service(folder, workers=1) as service:
        run_id = service.submit(SMALL, ADA)
        wait_until(lambda: service.snapshot(run_id)["replicas"] == 1)
    gate.started.clear()
    return folder / "unfinished" / run_id


def reaches(service, run_id, status):
    wait_until(lambda: service.snapshot(run_id)["status"] == status)
    return service.snapshot(run_id)


def numbers(result):
    return [(level["nu"], level["nu_error"]) for level in result["levels"]]
