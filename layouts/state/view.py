"""The state of the page. A link holds all of it; see `links`."""

from dataclasses import dataclass, replace
from typing import Any

from mlmc_engine.parameters import Parameters

# More curves than this cannot be told apart by colour.
MAX_PINS = 8
# Each point of a sweep is a whole run.
MAX_SWEEP_POINTS = 12
SWEEP_FIELDS = ("density", "temperature")

# By its name in a link, each panel's tab and its own title. The first is open unless the link says
# otherwise.
PANELS = {
    "results": ("results", "Results"),
    "compare": ("results", "Compare"),
    "structure": ("structure", "Structure"),
    "sweep": ("sweep", "Sweep"),
    "phases": ("phases", "Phases"),
    "zoom": ("method", "Zoom"),
    "tables": ("method", "CP tables"),
    "distributions": ("method", "Distributions"),
    "race": ("method", "Race"),
    "lessons": ("lessons", "Lessons"),
    "share": ("share", "Share"),
    "export": ("share", "Share"),
}
# What the map can be coloured by, with [name] for a symbol of the glossary. A sweep has some.
QUANTITIES = {
    "nu_inf": "[nu_inf]",
    "pressure": "[P]",
    "z": "[Z]",
    "energy": "[u]",
    "mu_excess": "[mu]",
    "heat_capacity": "[C_v]",
    "compressibility": "[kappa]",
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
    diagram: bool = False  # whether the map's scan has the run's own levels, if that is stored
    eos: str | None = None  # the id of the map's equation of state
    show: str = "nu_inf"  # the quantity of the map or the sweep

    def toggle_pin(self, run: RunRef) -> "View":
        others = tuple(pin for pin in self.pins if pin != run)
        return replace(self, pins=others if run in self.pins else (*others, run))
