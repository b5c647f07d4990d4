"""ν∞ and τ_eq against density or temperature."""

from collections.abc import Sequence

from layouts.figures import base
from layouts.figures.base import Figure, Trace
from layouts.labels import measured, relaxation_time
from layouts.look import Look
from mlmc_engine.schema import ResultJson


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
    found = [(result["parameters"][field], cmc) for result in results for cmc in result["cmc"]]
    sizes = sorted({cmc["cells"] for _, cmc in found})
    traces = []
    for cells, colour, symbol in zip(
        sizes, look.palette.series, ("circle", "triangle-up"), strict=False
    ):
        x, times = zip(*[(x, cmc) for x, cmc in found if cmc["cells"] == cells], strict=True)
        traces.append(
            base.points(
                f"cells{cells}",
                x,
                [cmc["tau"] for cmc in times],
                base.dot(colour, symbol, look),
                name=f"{cells} cells",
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
