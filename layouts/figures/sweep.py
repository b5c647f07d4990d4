"""ν∞ and τ_eq against density or temperature."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from layouts.expected import known_limit
from layouts.figures import base
from layouts.figures.base import NU_INF, Figure, Numbers, Trace
from layouts.state.look import Look
from layouts.words.labels import measured, quantity_mark, relaxation_time
from layouts.words.units import with_unit
from mlmc_engine.exact.curves import limit_curve
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import Measured, ResultJson


def bulk_figure(results: Sequence[ResultJson], field: str, look: Look) -> Figure:
    x = [result["parameters"][field] for result in results]
    fits = [result["nu_inf"] for result in results]
    known = [known_limit(fit) for fit in fits]
    traces = []
    for kind in {limit.kind for limit in known if limit}:
        curve = limit_curve(Parameters.from_mapping(results[0]["parameters"]), field, x[-1])
        style = base.stroke(look.palette.muted, look)
        traces.append(base.line("known", *curve, style, name=kind, hoverinfo="skip"))
    alone = [fit["particles"] for fit in fits]
    if any(fit["value"] is not None for fit in alone):
        marker = base.dot(look.palette.series[1], "diamond-open", look)
        traces.append(_estimates("particles", x, alone, marker, look) | {"name": "Particles alone"})
    marker = base.dot(look.palette.series[0], "circle", look)
    traces.append(
        _estimates("simulated", x, fits, marker, look) | {"name": "Simulation", "legendrank": 1}
    )
    return _figure(traces, results, field, f"Bulk fluctuation {NU_INF}", look)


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
