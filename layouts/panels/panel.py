"""What a panel puts on the stage."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import html

from layouts.figures.base import Figure
from layouts.messages import PlottedRun, RaceFilm, ZoomFilm
from layouts.state.scene import Scene


@dataclass(frozen=True)
class Plot:
    name: str  # of the saved image
    title: str  # here and in the caption, [name] marks a symbol of the glossary
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Panel:
    """All panels share the page's three graphs, so a closed panel costs the browser nothing."""

    above: Sequence[Any] = ()
    plots: Sequence[Plot] = ()
    below: Sequence[Any] = ()
    film: ZoomFilm | RaceFilm | None = None  # for assets/scripts/film/player.js
    click_address: str | None = None  # of the run that a click on the map changes the state of
    has_fluid: bool = False  # the live one
    plotted: PlottedRun | None = None  # for assets/scripts/fluid/marks.js


def placeholder(text: str) -> html.P:
    return html.P(text, className="placeholder")


def nothing_yet(scene: Scene, what: str, hint: str = "") -> Panel:
    """Say why `what` is not there."""
    if scene.run is None or scene.result is None:
        text = "There is no run to show. Choose the parameters and press Run."
    elif scene.run.live:
        text = f"The {what} will appear here as the run goes on."
    elif scene.result["status"] == "done":
        text = f"This run has no {what}. {hint}"
    else:
        text = f"The run ended before it reached its {what}."
    return Panel(above=[placeholder(text)])


def nearest(wanted: int | None, choices: Sequence[int]) -> int:
    return min(choices, key=lambda choice: abs(choice - (wanted or 0)))


def substitution(name: str, wanted: int | None, shown: int) -> list[Any]:
    """Say so when the link asks for a level or slice that this run lacks."""
    if wanted in (None, shown):
        return []
    return [
        html.P(f"There is no {name} {wanted} here, so this is {name} {shown}.", className="hint")
    ]
