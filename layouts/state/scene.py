"""Everything that one drawing of the page depends on."""

from dataclasses import dataclass, field

from layouts.state.links import format_link
from layouts.state.look import Look
from layouts.state.surfaces import same_fluid
from layouts.state.view import RunRef, View
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.schema import Race, ResultJson


@dataclass(frozen=True)
class Run:
    """What the server knows of a run that the view names."""

    ref: RunRef
    result: ResultJson | None  # None if the server lacks it, or cannot read it
    place: int | None = None  # in the queue
    damage: str | None = None  # why its stored result cannot be opened
    unavailable: bool = False  # the disk did not answer, or the run's table is missing
    stage: str | None = None  # what it is doing at the moment

    @property
    def live(self) -> bool:
        return self.result is not None and self.result["status"] in ("queued", "running")


@dataclass(frozen=True)
class Equation:
    """What the server knows of the map's equation of state."""

    result: EosJson | None  # None if the server lacks it
    revision: str | None = None
    place: int | None = None  # in the queue
    stage: str | None = None  # what it is doing at the moment
    work_done: float | None = None  # as a share, while it is unfinished
    file: str | None = None  # the name of the one that it was loaded from

    @property
    def live(self) -> bool:
        unfinished = self.result is not None and self.result["status"] in ("queued", "running")
        return unfinished and self.file is None

    @property
    def stopped(self) -> bool:
        ended = self.result is not None and self.result["status"] in ("cancelled", "failed")
        return ended and self.file is None


@dataclass(frozen=True)
class Imported:
    """A result from a file. It lives in one browser tab and never reaches the store."""

    name: str
    result: ResultJson


@dataclass(frozen=True)
class Scene:
    view: View
    look: Look = field(default_factory=Look)
    origin: str = ""  # scheme and host, as the browser sees them
    root: str = "/"  # the path prefix
    shared_panel: str = "results"  # the one open before Share, which is what a class should see
    run: Run | None = None
    pins: tuple[Run, ...] = ()
    sweep: tuple[Run, ...] = ()
    diagram: tuple[Run, ...] = ()  # the finished runs of the map's multilevel scan
    equation: Equation | None = None
    imported: Imported | None = None
    race: Race | None = None
    racing: bool = False
    compiling: bool = False
    problems: tuple[str, ...] = ()
    or_else: Parameters | None = None  # the other reading of a link that seems cut short

    @property
    def result(self) -> ResultJson | None:
        return self.run.result if self.run else None

    @property
    def parameters(self) -> Parameters | None:
        return self.run.ref.parameters if self.run else None

    @property
    def overlay(self) -> tuple[Run, ...]:
        """The pins, then the current run unless it is one of them: pinning keeps its colour."""
        if self.run is None or self.view.run in self.view.pins:
            return self.pins
        return (*self.pins, self.run)

    @property
    def asked(self) -> tuple[Run, ...]:
        """Those that the link names."""
        return (*self.overlay, *(run for run in self.sweep if run not in self.overlay))

    @property
    def runs(self) -> tuple[Run, ...]:
        asked = self.asked
        return (*asked, *(run for run in self.diagram if run not in asked))

    @property
    def live(self) -> bool:
        return self.racing or self.may_cancel

    @property
    def may_cancel(self) -> bool:
        return any(each and each.live for each in (*self.runs, self.equation))

    @property
    def is_on_map(self) -> bool:
        """Whether the run is of the map's fluid. A file may hold any other."""
        data = self.equation and self.equation.result
        return bool(data and self.parameters and same_fluid(data, self.parameters))

    def href(self, view: View) -> str:
        return self.root + format_link(view)
