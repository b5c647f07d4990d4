"""A drawing as the browser receives it. assets/scripts/messages.js has the same types."""

from typing import Any, Literal, TypedDict

import pydantic_core

from mlmc_engine.result.schema import Descent

Texts = dict[str, str]  # by the name of a form's field
Parts = dict[str, dict[str, Any]]  # component id -> properties


class Form(TypedDict):
    values: Texts
    errors: Texts


class RecentRun(TypedDict):
    """An entry in the browser's list of recent runs."""

    label: str
    link: str


class ZoomFilm(Descent):
    kind: Literal["zoom"]
    density: float
    dimension: int
    diameter: float
    sizes: list[str]  # of each step's cells, in words
    means: list[str]  # their mean count, in words


class RaceFilmFrame(TypedDict):
    seconds: float
    values: list[list[float | None]]  # [method][level], for the figure's first traces


class RaceFilm(TypedDict):
    kind: Literal["race"]
    figure: dict[str, Any]
    frames: list[RaceFilmFrame]


class Screen(TypedDict):
    parts: Parts
    film: ZoomFilm | RaceFilm | None
    panel: str
    link: str | None  # None leaves a faulty link in the address bar, where it can be corrected
    forms: dict[str, Form]  # by id
    recent: RecentRun | None


def to_json(screen: Screen) -> str:
    """The same as Plotly's encoder would give, in half the time."""
    encoded = pydantic_core.to_json(
        screen, inf_nan_mode="null", fallback=lambda component: component.to_plotly_json()
    )
    return encoded.decode()
