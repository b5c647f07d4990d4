"""The Binder cumulant's flow with the level."""

from collections.abc import Sequence

from layouts.curves import Curve, subject
from layouts.figures import base
from layouts.figures.base import Figure
from layouts.figures.fluctuation import formula_key
from layouts.state.look import Look
from layouts.words.labels import SOURCES

TWO_PEAKS = 2 / 3  # the cumulant of two sharp peaks of equal weight


def cumulant_figure(curves: Sequence[Curve], look: Look) -> Figure:
    traces = []
    for curve in curves:
        levels = curve.result["levels"]
        traces.append(
            base.points(
                curve.key,
                [row["level"] for row in levels],
                [row["cumulant"] for row in levels],
                base.dot(curve.colour, curve.symbols(), look),
                name=curve.legend,
                mode="lines+markers",
                line=base.stroke(curve.colour, look),
                text=[SOURCES.get(row["source"] or "") or "" for row in levels],
                hovertemplate="Level %{x}: U = %{y:.3f}<br>From %{text}",
            )
        )
    traces += formula_key(curves, look)
    most = max(len(curve.result["levels"]) for curve in curves)
    x = base.axis("Level k", dtick=1 + most // 13)
    y = base.axis("Cumulant U<sub>k</sub>", zeroline=True, autorangeoptions={"include": [0, 0.75]})
    figure = base.figure(traces, x, y, look, subject("cumulant", curves))
    figure["layout"]["shapes"] = [
        {
            "type": "line",
            **{"x0": 0, "x1": 1, "xref": "paper", "y0": TWO_PEAKS, "y1": TWO_PEAKS},
            "line": base.dashes(look.palette.muted, look, "dot"),
            "label": {"text": "two equal phases", "textposition": "start", "yanchor": "bottom"},
        }
    ]
    return figure
