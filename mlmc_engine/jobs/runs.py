"""An unfinished run, and the people who asked for it."""

import gzip
import json
import time
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import from_json

from mlmc_engine.analysis import estimates
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters import Parameters, effort
from mlmc_engine.result.schema import ResultJson, Status


def pack(value: Any) -> bytes:
    """JSON in gzip, whose checksum also shows up any damage."""
    text = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return gzip.compress(text.encode(), compresslevel=3, mtime=0)


@dataclass(frozen=True)
class Client:
    """A browser or a script. One that sent no cookie has a fresh token, which it may not keep."""

    token: str
    address: str
    has_cookie: bool = True

    @property
    def account(self) -> str:
        """The name under which its work is counted."""
        return self.token if self.has_cookie else self.address

    def matches(self, other: "Client") -> bool:
        return self.token == other.token or self.account == other.account


@dataclass(eq=False)
class Run:
    """The server's working state for a run that is not yet among the stored results."""

    parameters: Parameters
    starters: list[Client]  # never empty; the work is counted against the first
    submitted: float = field(default_factory=time.time)
    # Packed, because a class's runs would take gigabytes as Python objects.
    outputs: dict[str, bytes] = field(default_factory=dict)
    partial_outputs: dict[str, Output] = field(default_factory=dict)
    taken: set[str] = field(default_factory=set)  # tasks that a worker holds or has finished
    status: Status = "queued"
    error: str | None = None
    changes: int = 0

    def __post_init__(self) -> None:
        self.id = self.parameters.run_id
        self.task_names = effort.task_names(self.parameters)
        self.task_seconds = effort.task_seconds(self.parameters)
        self.seconds = self.task_seconds * len(self.task_names)

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def complete(self) -> bool:
        return len(self.outputs) == len(self.task_names)

    def set_status(self, status: Status, error: str | None = None) -> None:
        self.status, self.error = status, error
        self.changes += 1

    def mark_taken(self, name: str) -> None:
        self.taken.add(name)
        if self.status == "queued":
            self.set_status("running")

    def add_partial_output(self, name: str, output: Output) -> None:
        self.partial_outputs[name] = output
        self.changes += 1

    def add_output(self, name: str, packed: bytes) -> None:
        self.outputs[name] = packed
        self.partial_outputs.pop(name, None)
        self.mark_taken(name)
        self.changes += 1

    def result(self, status: Status | None = None) -> ResultJson:
        """Safe beside the dispatcher's thread: copied in this order, no task is missed."""
        outputs = self.partial_outputs.copy()
        for name, packed in self.outputs.copy().items():
            outputs[name] = from_json(gzip.decompress(packed))  # twice as fast as json.loads
        return estimates.summarise(self.parameters, outputs, status or self.status, self.error)
