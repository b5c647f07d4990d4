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


class PairTable(TypedDict):
    """φ is infinite below the first r, zero beyond the last, and linear in r² between rows."""

    r: list[float]
    energy: list[float]  # φ/k_B, in the unit of temperature


class FieldRange(TypedDict):
    low: float
    high: float
    usual: float | None  # what a blank stands for, if one is allowed
    slider: list[float]  # its two ends


class FluidModel(TypedDict):
    """All that the live fluid needs but its state, in the user's units."""

    fluid: str  # names the potential and the dimension
    spellings: dict[str, list[str]]  # it holds while each of these fields has one of its texts
    dimension: int
    diameter: float
    table: PairTable
    density: FieldRange
    temperature: FieldRange | None  # None where it has no effect
    cells: list[tuple[float, FieldRange]]  # each at a density; the nearest holds for any other
    readings: dict[str, float]  # the typed numbers, by their texts


class Draft(TypedDict):
    parts: Parts
    model: FluidModel | None  # None while the potential is faulty


class PlottedRun(TypedDict):
    """The current run on the plot of ν, which a live fluid in the same state may mark."""

    fluid: str  # as in FluidModel
    density: float
    temperature: float
    cell: float
    sizes: list[float]  # the places of levels 1 and 2 along the axis
    subject: str  # the figure's `uirevision`, which tells when Plotly has drawn it


class SmallMap(TypedDict):
    density: list[float]  # the ends of its range
    temperature: list[float]
    coexistence: list[list[float]]  # ρ and T, round the region
    critical: list[list[float]]


class SurfaceReading(TypedDict):
    """What the surface says of one state, as text."""

    phase: str
    pressure: str
    nu: str
    note: str
    map: SmallMap | None
    final: bool  # if not, the surface may yet come, or sharpen


class Screen(TypedDict):
    parts: Parts
    film: ZoomFilm | RaceFilm | None
    plotted: PlottedRun | None
    notes: list[str]  # lines for a saved figure, in Plotly's markup
    panel: str
    link: str | None  # None leaves a faulty link in the address bar, where it can be corrected
    forms: dict[str, Form]  # by id
    recent: RecentRun | None


def to_json(screen: Screen) -> str:
    """The same as Plotly's encoder would give, in half the time."""
    parts = {name: _with_own_elements(props) for name, props in screen["parts"].items()}
    encoded = pydantic_core.to_json(
        {**screen, "parts": parts}, inf_nan_mode="null", fallback=_plain
    )
    return encoded.decode()


def _plain(component: Any) -> dict[str, Any]:
    plain: dict[str, Any] = component.to_plotly_json()
    return plain | {"props": _with_own_elements(plain["props"])}


def _with_own_elements(props: dict[str, Any]) -> dict[str, Any]:
    """Put each text alone in an element, where React replaces all that the element holds.

    Otherwise it writes to the old text node, which a browser's translation has taken off the page.
    """
    if not isinstance(children := props.get("children"), list):
        return props
    span = {"type": "Span", "namespace": "dash_html_components"}
    wrapped = [{**span, "props": {"children": c}} if isinstance(c, str) else c for c in children]
    return {**props, "children": wrapped}
