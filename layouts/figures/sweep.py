"""ν∞ and τ_eq against density or temperature."""

from collections import defaultdict
from collections.abc import Sequence

from layouts.figures import base
from layouts.figures.base import Figure, Trace
from layouts.state.look import Look
from layouts.words.labels import measured, quantity_mark, relaxation_time
from mlmc_engine.result.schema import ResultJson


def bulk_figure(results: Sequence[ResultJson], field: str, look: Look) -> Figure:
    x = [result["parameters"][field] for result in results]
    fits = [result["nu_inf"] for result in results]
    colour = look.palette.series[0]
    exact = base.line(
        "exact",
        x,
        [fit["exact"] for fit in fits],
        base.stroke(look.palette.muted, look, shape="spline"),
        name="Exact",
        hoverinfo="skip",
    )
    simulated = base.points(
        "simulated",
        x,
        [fit["value"] for fit in fits],
        base.dot(colour, "circle", look),
        name="Simulation",
        legendrank=1,
        error_y=base.error_bars([fit["error"] for fit in fits], colour, look),
        **base.hover([measured(fit) for fit in fits]),
    )
    return _figure([exact, simulated], results, field, "Bulk fluctuation ν<sub>∞</sub>", look)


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
    x = base.axis("Density ρ") if field == "density" else base.log_axis("Temperature T", values)
    subject = " ".join([title, *(result["id"] for result in results)])
    return base.figure(traces, x, base.axis(title, rangemode="tozero"), look, subject)
