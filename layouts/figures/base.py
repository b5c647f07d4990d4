"""The frame, axes and trace styles that all figures share."""

import math
from collections.abc import Sequence
from typing import Any

from layouts.state.look import Look
from layouts.words.amounts import LONG_COUNT, MEASURES, amount
from layouts.words.labels import dimension_of
from layouts.words.units import with_unit
from mlmc_engine.result.schema import ResultJson

Figure = dict[str, Any]
Trace = dict[str, Any]
Axis = dict[str, Any]
Numbers = Sequence[float | None]

FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif"
CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "pan2d", "zoom2d", "autoScale2d"]],
    "doubleClick": "autosize",
}
MARGIN, FEWEST_TICKS = 1.03, 4  # beyond the values of a logarithmic axis; and within that
TICK_STEPS = (
    (1,),
    (1, 2, 5),
    (1, 1.5, 2, 3, 5, 7),
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    *(tuple(step / parts for step in range(parts, 10 * parts)) for parts in (2, 5, 10, 20, 50)),
)
NU = "ν<sub>k</sub>"
NU_INF = "ν<sub>∞</sub>"


def axis(title: str, **settings: Any) -> Axis:
    return {"title": {"text": title, "standoff": 8}, **settings}


def log_axis(title: str, values: Sequence[float], **settings: Any) -> Axis:
    """Round numbers over a short range, and powers of ten over a long one."""
    if values and max(values) <= 2000 * min(values) and max(values) < 10_000:
        ticks = log_ticks(min(values) / MARGIN, max(values) * MARGIN)
        return axis(title, type="log", tickvals=ticks, tickformat="~g", **settings)
    decades = math.log10(max(values) / min(values)) if values else 0
    return axis(title, type="log", exponentformat="power", dtick=1 + decades // 7, **settings)


def log_ticks(low: float, high: float) -> list[float]:
    """The roundest numbers of which enough lie in that range."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for steps in TICK_STEPS:
        ticks = [float(f"{step}e{power}") for power in powers for step in steps]
        if len(ticks := [tick for tick in ticks if low <= tick <= high]) >= FEWEST_TICKS:
            break
    return ticks


def volume_axis(volumes: Sequence[float], results: Sequence[ResultJson]) -> Axis:
    """For runs of one dimension."""
    title = f"Cell {MEASURES[dimension_of(results[0])]} V<sub>k</sub>"
    return log_axis(with_unit(title, results, "volume"), volumes)


def count_axis(
    title: str, counts: Sequence[float], origin: float, mean: float, **settings: Any
) -> tuple[Axis, list[float]]:
    """The axis, and the places on it of `counts`, which are measured from `origin`."""
    if mean < LONG_COUNT:
        return axis(title, tickformat=",~f", **settings), list(counts)
    shift = round(mean - origin)
    relative = axis(f"{title} − {amount(mean)}", exponentformat="power", **settings)
    return relative, [count - shift for count in counts]


def figure(traces: list[Trace], x: Axis, y: Axis, look: Look, subject: str) -> Figure:
    """Zoom and legend choices survive every update that has the same `subject`."""
    palette = look.palette
    frame = {
        "automargin": True,
        "gridcolor": palette.grid,
        "linecolor": palette.muted,
        "showline": True,
        "tickcolor": palette.muted,
        "ticks": "outside",
        "zeroline": False,
        "zerolinecolor": palette.muted,
    }
    layout = {
        "uirevision": subject,
        "font": {"family": FONT, "size": look.font, "color": palette.ink},
        "paper_bgcolor": palette.paper,
        "plot_bgcolor": palette.paper,
        "margin": {"l": 4 * look.font, "r": 14, "t": 8, "b": 3.5 * look.font},
        "xaxis": frame | x,
        "yaxis": frame | y,
        "showlegend": True,
        # Hung from the top edge: set on the axes, it slips over them when the window widens.
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "tracegroupgap": 0,
        },
        "hovermode": "closest",
        "modebar": {
            "orientation": "v",
            "bgcolor": palette.paper,
            "color": palette.muted,
            "activecolor": palette.ink,
        },
    }
    return {"data": traces, "layout": layout}


def line(uid: str, x: Numbers, y: Numbers, style: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "lines", "uid": uid, "x": x, "y": y, "line": style, **more}


def level_line(
    uid: str, x: Numbers, value: float | None, style: dict[str, Any], name: str
) -> Trace:
    """One value, from the first of `x` to the last."""
    return line(uid, [x[0], x[-1]], [value] * 2, style, name=name, hoverinfo="skip")


def points(uid: str, x: Numbers, y: Numbers, marker: dict[str, Any], **more: Any) -> Trace:
    trace = {"type": "scatter", "mode": "markers", "uid": uid, "x": x, "y": y, "marker": marker}
    return trace | more


def stroke(colour: str, look: Look, **more: Any) -> dict[str, Any]:
    return {"color": colour, "width": look.line, **more}


def dashes(colour: str, look: Look, dash: str = "dash") -> dict[str, Any]:
    return stroke(colour, look, dash=dash, width=0.7 * look.line)


def dot(colour: str, symbol: str | list[str], look: Look) -> dict[str, Any]:
    return {"color": colour, "symbol": symbol, "size": look.marker, "line": stroke(colour, look)}


def error_bars(errors: Numbers, colour: str, look: Look) -> dict[str, Any]:
    sizes = [error or 0 for error in errors]
    return {"array": sizes, "color": colour, "thickness": look.line, "width": look.marker / 3}


def hover(texts: Sequence[str]) -> dict[str, Any]:
    return {"hovertext": texts, "hoverinfo": "text"}
