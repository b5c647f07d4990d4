"""ν_k against V_k, and its residual against the exact curve."""

from collections.abc import Sequence

from layouts.curves import Curve
from layouts.figures import base
from layouts.figures.base import NU, Figure, Numbers, Trace
from layouts.state.look import Look
from layouts.words.labels import amount
from mlmc_engine.result.digits import with_error

# The ν axis spans at least this share of ν, lest noise on a flat curve look like a failure.
MIN_SPAN = 0.1


def fluctuation_figure(curves: Sequence[Curve], look: Look) -> Figure:
    alone = len(curves) == 1 and curves[0].run is not None
    bulk = [curve.result["nu_inf"]["exact"] for curve in curves]
    traces = []
    for curve, limit in zip(curves, bulk, strict=True):
        levels = curve.result["levels"]
        nu, errors = [row["nu"] for row in levels], [row["nu_error"] for row in levels]
        simulated = _simulated(curve, nu, errors, look)
        neutral = alone or bulk.count(limit) > 1  # runs of one state share their exact curve
        references = _references(curve, look.palette.muted if neutral else curve.colour, look)
        if alone:
            traces += [*references, simulated | {"name": "Simulation", "legendrank": 1}]
        else:
            group = {"legendgroup": curve.key}
            traces += [trace | group | {"showlegend": False} for trace in references]
            traces.append(simulated | group)
    span = [nu * (1 + side * MIN_SPAN / 2) for nu in bulk if nu for side in (-1, 1)]
    y = base.axis(f"Fluctuation {NU}", autorangeoptions={"include": span})
    return base.figure(traces, _volume_axis(curves), y, look, _subject("nu", curves))


def residual_figure(curves: Sequence[Curve], look: Look) -> Figure:
    traces = []
    for curve in curves:
        levels = curve.result["levels"]
        ratios = [_per_cent(row["nu"], row["nu_exact"]) for row in levels]
        residuals = [None if ratio is None else ratio - 100 for ratio in ratios]
        errors = [_per_cent(row["nu_error"], row["nu_exact"]) for row in levels]
        joined = {"mode": "lines+markers", "line": base.stroke(curve.colour, look, dash="dot")}
        traces.append(_simulated(curve, residuals, errors, look) | joined)
    y = base.axis(
        f"{NU} against exact",
        ticksuffix="%",
        zeroline=True,
        zerolinewidth=look.line,
        autorangeoptions={"include": [-1, 1]},
    )
    return base.figure(traces, _volume_axis(curves), y, look, _subject("residual", curves))


def _simulated(curve: Curve, values: Numbers, errors: Numbers, look: Look) -> Trace:
    levels = curve.result["levels"]
    symbols = [curve.symbol + ("-open" if row["source"] == "particles" else "") for row in levels]
    texts = [
        f"Level {row['level']}, V = {amount(row['volume'])}<br>"
        f"{NU} = {with_error(row['nu'], row['nu_error'])}"
        for row in levels
    ]
    return base.points(
        curve.key,
        [row["volume"] for row in levels],
        values,
        base.dot(curve.colour, symbols, look),
        name=curve.name,
        error_y=base.error_bars(errors, curve.colour, look),
        **base.hover(texts),
    )


def _references(curve: Curve, colour: str, look: Look) -> list[Trace]:
    """The exact curve and its limit."""
    levels = curve.result["levels"]
    volumes = [row["volume"] for row in levels]
    exact = [row["nu_exact"] for row in levels]
    if len(levels) == 1:  # a line needs two ends
        volumes, exact = [volumes[0] / 1.1, volumes[0] * 1.1], exact * 2
    return [
        base.line(
            f"{curve.key}-exact",
            volumes,
            exact,
            base.stroke(colour, look, shape="spline"),
            name="Exact",
            hoverinfo="skip",
        ),
        base.line(
            f"{curve.key}-bulk",
            [volumes[0], volumes[-1]],
            [curve.result["nu_inf"]["exact"]] * 2,
            base.stroke(colour, look, dash="dash", width=0.7 * look.line),
            name="Exact ν<sub>∞</sub>",
            hoverinfo="skip",
        ),
    ]


def _per_cent(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else 100 * part / whole


def _volume_axis(curves: Sequence[Curve]) -> base.Axis:
    return base.volume_axis([row["volume"] for curve in curves for row in curve.result["levels"]])


def _subject(name: str, curves: Sequence[Curve]) -> str:
    return " ".join([name, *(curve.key for curve in curves)])
