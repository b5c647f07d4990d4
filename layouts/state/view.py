"""The state of the page. A link holds all of it; see `links`."""

from dataclasses import dataclass, replace
from typing import Any

from mlmc_engine.parameters import Parameters

# More curves than this cannot be told apart by colour.
MAX_PINS = 8
# Each point of a sweep is a whole run.
MAX_SWEEP_POINTS = 12
SWEEP_FIELDS = ("density", "temperature")

# The name in a link -> the title of its tab. The first is open unless the link says otherwise.
PANELS = {
    "results": "Results",
    "structure": "Structure",
    "compare": "Compare",
    "sweep": "Sweep",
    "phases": "Phases",
    "zoom": "Zoom",
    "tables": "CP tables",
    "distributions": "Distributions",
    "race": "Race",
    "lessons": "Lessons",
    "share": "Share",
    "export": "Export",
}


@dataclass(frozen=True)
class RunRef:
    """A run as a link names it: by id, by parameters, or both.

    Parameters alone ask for the run to be started. An id asks for a stored result, and the
    parameters beside it are the recipe for a server that lacks it.
    """

    parameters: Parameters | None = None
    run_id: str | None = None


@dataclass(frozen=True)
class Sweep:
    field: str
    values: tuple[float, ...]

    def points(self, base: Parameters) -> list[Parameters]:
        changes: list[dict[str, Any]] = [{self.field: value} for value in self.values]
        return [replace(base, **change) for change in changes]


@dataclass(frozen=True)
class View:
    run: RunRef | None = None  # None when the link's parameters could not be read
    pins: tuple[RunRef, ...] = ()
    sweep: Sweep | None = None
    panel: str = "results"
    lesson: str | None = None
    level: int | None = None  # in the table and distribution viewers
    slice: int | None = None  # of a CP table, counted from 1
    diagram: bool = False  # whether the temperature scan for the run's fluid is wanted

    def toggle_pin(self, run: RunRef) -> "View":
        others = tuple(pin for pin in self.pins if pin != run)
        return replace(self, pins=others if run in self.pins else (*others, run))
