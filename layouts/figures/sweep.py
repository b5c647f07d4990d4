"""ν∞ and τ_eq against density or temperature."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from layouts.expected import known_limit
from layouts.figures import base
from layouts.figures.base import NU_INF, Figure, Numbers, Trace
from layouts.state.look import Look
from layouts.words.labels import PHASES, measured, quantity_mark, relaxation_time, unusual_verdict
from layouts.words.numbers import pressure_of
from layouts.words.units import with_unit
from mlmc_engine.exact.curves import limit_curve
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import Measured, ResultJson

SWEPT = {"nu_inf": "Bulk fluctuation", "pressure": "Pressure", "energy": "Energy"}
# By a run's verdict, where that is not one phase: its marker, and its place in the palette.
DOUBTFUL = {"two-phase": ("square", 2), "undecided": ("diamond-open", 3)}


def swept_figure(results: Sequence[ResultJson], field: str, quantity: str, look: Look) -> Figure:
    """`quantity` is one of SWEPT."""
    traces, title = _known_curves(results, field, look), f"Bulk fluctuation {NU_INF}"
    values: list[Measured] = [result["nu_inf"] for result in results]
    if quantity == "pressure":
        traces, title = [], with_unit("Pressure P", results, "pressure")
        values = [pressure_of(result) for result in results]
    elif quantity == "energy":
        traces, title = [], with_unit("Energy u", results, "energy")
        values = [result["energy"] for result in results]
    by_verdict = defaultdict(list)
    for result, value in zip(results, values, strict=True):
        by_verdict[unusual_verdict(result)].append((result["parameters"][field], value))
    for verdict, points in by_verdict.items():
        x, found = zip(*points, strict=True)
        symbol, place = DOUBTFUL.get(verdict or "", ("circle", 0))
        marker = base.dot(look.palette.series[place], symbol, look)
        name = PHASES[verdict].capitalize() if verdict in DOUBTFUL else "Simulation"
        if verdict == "two-phase" and quantity == "nu_inf":
            traces.append(_without_value(x, f"{name}: no {NU_INF}", marker))
        else:
            traces.append(
                _estimates(name[:3], x, found, marker, look) | {"name": name, "legendrank": 1}
            )
    figure = _figure(traces, results, field, title, look)
    figure["layout"]["yaxis2"] = {
        "overlaying": "y",
        "range": [0, 1],
        "visible": False,
        "fixedrange": True,
    }
    return figure


def _known_curves(results: Sequence[ResultJson], field: str, look: Look) -> list[Trace]:
    """The exact or published ν∞, and the particles' own."""
    x, fits = [r["parameters"][field] for r in results], [r["nu_inf"] for r in results]
    traces = []
    for kind in {limit.kind for limit in map(known_limit, fits) if limit}:
        curve = limit_curve(Parameters.from_mapping(results[0]["parameters"]), field, x[-1])
        style = base.stroke(look.palette.muted, look)
        traces.append(base.line("known", *curve, style, name=kind, hoverinfo="skip"))
    alone = [fit["particles"] for fit in fits]
    if any(fit["value"] is not None for fit in alone):
        marker = base.dot(look.palette.series[1], "diamond-open", look)
        traces.append(_estimates("particles", x, alone, marker, look) | {"name": "Particles alone"})
    return traces


def _without_value(x: Numbers, name: str, marker: dict[str, Any]) -> Trace:
    """Along the plot's top edge, whatever its scale."""
    marker = marker | {"symbol": "triangle-up"}
    more = {"name": name, "yaxis": "y2", **base.hover([name] * len(x))}
    return base.points("without", x, [0.97] * len(x), marker, **more)


def _estimates(
    uid: str, x: Numbers, fits: Sequence[Measured], marker: dict[str, Any], look: Look
) -> Trace:
    return base.points(
        uid,
        x,
        [fit["value"] for fit in fits],
        marker,
        error_y=base.error_bars([fit["error"] for fit in fits], marker["color"], look),
        **base.hover([measured(fit) for fit in fits]),
    )


def time_figure(results: Sequence[ResultJson], field: str, look: Look) -> Figure:
    """A line joins only times of one size and one quantity."""
    series = defaultdict(list)
    for result in results:
        for cmc in result["cmc"]:
            series[cmc["cells"], cmc["quantity"]].append((result["parameters"][field], cmc))
    sizes = sorted({cells for cells, _ in series})
    traces = []
    for (cells, quantity), found in sorted(series.items()):
        x, times = zip(*found, strict=True)
        colour = look.palette.series[sizes.index(cells)]
        symbol = "circle" if cells == sizes[0] else "triangle-up"
        traces.append(
            base.points(
                f"{quantity}{cells}",
                x,
                [cmc["tau"] for cmc in times],
                base.dot(colour, symbol if quantity == "energy" else f"{symbol}-open", look),
                name=f"{cells} cells{quantity_mark(times[0])}",
                mode="lines+markers",
                line=base.stroke(colour, look, dash="dot"),
                error_y=base.error_bars([cmc["tau_error"] for cmc in times], colour, look),
                **base.hover([relaxation_time(cmc) for cmc in times]),
            )
        )
    return _figure(traces, results, field, "τ<sub>eq</sub>, in sweeps", look)


def _figure(
    traces: list[Trace], results: Sequence[ResultJson], field: str, title: str, look: Look
) -> Figure:
    values = [result["parameters"][field] for result in results]
    x = base.axis(with_unit("Density ρ", results, "density"))
    if field == "temperature":
        x = base.log_axis(with_unit("Temperature T", results, "temperature"), values)
    subject = " ".join([title, *(result["id"] for result in results)])
    return base.figure(traces, x, base.axis(title, rangemode="tozero"), look, subject)
