"""Unfinished work, and the people who asked for it."""

import gzip
import json
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from pydantic_core import from_json

from mlmc_engine.analysis import estimates
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters import Parameters, effort
from mlmc_engine.parameters.rough import ROUGH, has_rough_task, rough_seconds
from mlmc_engine.parameters.work import Work
from mlmc_engine.result.eos.schema import AnyResult
from mlmc_engine.result.schema import ResultJson, Status
from mlmc_engine.runner.stages import stage_of

ROUGH_STAGE = "Rough curve"


def pack(value: Any) -> bytes:
    """JSON in gzip, whose checksum also shows up any damage."""
    text = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return gzip.compress(text.encode(), compresslevel=3, mtime=0)


def _unpack(packed: bytes) -> Output:
    output: Output = from_json(gzip.decompress(packed))  # twice as fast as json.loads
    return output


@dataclass(frozen=True)
class Client:
    """A browser or a script. One that sent no cookie has a fresh token, which it may not keep."""

    token: str
    address: str
    has_cookie: bool = True
    through: str | None = None  # the id of the equation of state that asks on the client's behalf

    @property
    def account(self) -> str:
        """The name under which its work is counted."""
        return self.token if self.has_cookie else self.address

    def matches(self, other: "Client") -> bool:
        return self.token == other.token or self.account == other.account


# Stands for the server itself, in work that it does when it has no other.
IDLE = Client("idle", "idle")


@dataclass(eq=False)
class Job(ABC):
    """The server's working state for something that is not yet among the stored results."""

    KIND: ClassVar[str]  # as the journal names it
    FIRST_TASKS: ClassVar[int] = 1  # that give a first picture, and so go ahead of other work

    parameters: Work
    starters: list[Client]  # never empty
    submitted: float = field(default_factory=time.time)
    # Packed, because a class's runs would take gigabytes as Python objects.
    outputs: dict[str, bytes] = field(default_factory=dict)
    partial_outputs: dict[str, Output] = field(default_factory=dict)
    taken: set[str] = field(default_factory=set)  # tasks that a worker holds or has finished
    status: Status = "queued"
    error: str | None = None
    changes: int = 0
    rough_seconds: float = 0.0  # the cost of the task ROUGH, if it has one
    earlier: float = 0.0  # the core-seconds that came before it, if it is part of a scan

    def __post_init__(self) -> None:
        self.id = self.parameters.run_id
        self.costs = self._costs()
        self.task_names = list(self.costs)
        self.task_seconds = next(iter(self.costs.values()), 0.0)
        self.seconds = sum(self.costs.values())

    @abstractmethod
    def _costs(self) -> dict[str, float]:
        """The rough core-seconds of each task, in the order to run them."""

    @abstractmethod
    def result(self, status: Status | None = None) -> AnyResult:
        """So far. It is safe to call beside the dispatcher's thread."""

    @property
    def owner(self) -> Client:
        """Against whom the work is counted: the first who asked most directly."""
        return min(self.starters, key=lambda client: (client == IDLE, client.through is not None))

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def complete(self) -> bool:
        return len(self.outputs) == len(self.task_names)

    @property
    def revision(self) -> str:
        """It changes whenever the result does."""
        return f"{self.submitted}-{self.changes}"

    @property
    def stage(self) -> str | None:
        """What it is doing at the moment, in a few words."""
        return stage_of(self.partial_outputs.copy().values())

    @property
    def wants_rough(self) -> bool:
        """Whether the task ROUGH is waiting. It is not among `task_names`, and is never saved."""
        return False

    def may_overtake(self, name: str) -> bool:
        """An equation of state's tasks are short, but there are many. Only its rough map may."""
        if (owner := self.owner).through:
            return not self.earlier and name in self.task_names[: self.FIRST_TASKS]
        return owner != IDLE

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

    def unpacked(self) -> dict[str, Output]:
        """Partial outputs too. Copied in this order, no task is missed."""
        outputs = self.partial_outputs.copy()
        for name, packed in self.outputs.copy().items():
            outputs[name] = _unpack(packed)
        return outputs


class Run(Job):
    KIND = "run"
    parameters: Parameters

    def __post_init__(self) -> None:
        super().__post_init__()
        self._rough: Output | None = None
        self._rough_would_help = has_rough_task(self.parameters)  # until a replica has every level
        self.rough_seconds = rough_seconds(self.parameters) if self._rough_would_help else 0.0

    def _costs(self) -> dict[str, float]:
        names = effort.task_names(self.parameters)
        return dict.fromkeys(names, effort.task_seconds(self.parameters))

    @property
    def wants_rough(self) -> bool:
        """Nobody looks at the curves of a scan's runs."""
        return self._rough_would_help and ROUGH not in self.taken and not self.owner.through

    @property
    def stage(self) -> str | None:
        stage = super().stage
        return ". ".join(filter(None, [ROUGH_STAGE, stage])) if self._rough else stage

    def result(self, status: Status | None = None) -> ResultJson:
        rough, status = self._rough, status or self.status  # first, lest a poll find neither curve
        return estimates.summarise(self.parameters, self.unpacked(), status, self.error, rough)

    def add_rough(self, output: Output | None) -> None:
        """None if the task failed."""
        self.partial_outputs.pop(ROUGH, None)
        self._rough = output if self._rough_would_help else None
        self.changes += 1

    def add_partial_output(self, name: str, output: Output) -> None:
        super().add_partial_output(name, output)
        self._retire_rough(output)

    def add_output(self, name: str, packed: bytes) -> None:
        super().add_output(name, packed)
        if self._rough_would_help:
            self._retire_rough(_unpack(packed))

    def _retire_rough(self, output: Output) -> None:
        if self._rough_would_help and len(output.get("levels", ())) == self.parameters.levels:
            self._rough_would_help, self._rough = False, None
            self.changes += 1
