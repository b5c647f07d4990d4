"""ν_k against the cell's size, and its residual against the expected curve."""

from collections.abc import Sequence
from typing import Any, Literal

from layouts.curves import Curve, is_alone, shared_dimension, subject
from layouts.expected import exact_line, expected_curve, fitted_line, is_solved, known_limit
from layouts.figures import base
from layouts.figures.base import NU, NU_INF, Figure, Numbers, Trace
from layouts.state.look import Look
from layouts.words.amounts import MOLE, amount, particles
from layouts.words.labels import FORMULA, SOURCES, dimension_of, is_formula
from layouts.words.units import unit_after, with_unit
from mlmc_engine.result.digits import with_error

# The ν axis spans at least this share of ν, lest noise on a flat curve look like a failure.
MIN_SPAN = 0.1
LARGEST_LINEAR = 100  # ν; between two phases it grows with V, and only a log axis holds it

Size = Literal["volume", "cell"]


def fluctuation_figure(curves: Sequence[Curve], look: Look) -> Figure:
    alone = is_alone(curves)
    size, x = _size_axis(curves)
    known = [known_limit(curve.result["nu_inf"]) for curve in curves]
    traces, span = [], []
    for curve, limit in zip(curves, known, strict=True):
        levels = curve.result["levels"]
        nu, errors = [row["nu"] for row in levels], [row["nu_error"] for row in levels]
        simulated, *by_formula = _by_source(curve, size, nu, errors, look)
        # Runs of one state share their exact curve.
        neutral = alone or (limit is not None and known.count(limit) > 1)
        references = _references(curve, size, look.palette.muted if neutral else curve.colour, look)
        if alone:
            references += _particles_alone(curve, size, look)
            traces += [*references, simulated | {"name": "Simulation", "legendrank": 1}]
        else:
            group = {"legendgroup": curve.key}
            traces += [trace | group | {"showlegend": False} for trace in references]
            traces.append(simulated | group)
        traces += [trace if alone else trace | {"legendgroup": curve.key} for trace in by_formula]
        if bulk := limit.value if limit else curve.result["nu_inf"]["value"]:
            span += [bulk * (1 + side * MIN_SPAN / 2) for side in (-1, 1)]
    traces += formula_key(curves, look)
    y = base.axis(f"Fluctuation {NU}", autorangeoptions={"include": span})
    measured = [row["nu"] for curve in curves for row in curve.result["levels"] if row["nu"]]
    if grows := max(measured, default=0) > LARGEST_LINEAR:
        y = base.log_axis(f"Fluctuation {NU}", measured)
    figure = base.figure(traces, x, y, look, subject("log nu" if grows else "nu", curves))
    figure["layout"]["shapes"] = _mole_mark(curves[0], look) if alone else []
    return figure


def residual_figure(curves: Sequence[Curve], look: Look) -> Figure:
    size, x = _size_axis(curves)
    traces = []
    for curve in curves:
        pairs = list(zip(curve.result["levels"], expected_curve(curve.result), strict=True))
        ratios = [_per_cent(row["nu"], expected) for row, expected in pairs]
        residuals = [None if ratio is None else ratio - 100 for ratio in ratios]
        errors = [_per_cent(row["nu_error"], expected) for row, expected in pairs]
        joined = {"mode": "lines+markers", "line": base.stroke(curve.colour, look, dash="dot")}
        simulated, *by_formula = _by_source(curve, size, residuals, errors, look)
        traces += [simulated | joined, *by_formula]
    y = base.axis(
        f"{NU} against {baseline_name(curves)}",
        ticksuffix="%",
        zeroline=True,
        zerolinewidth=look.line,
        autorangeoptions={"include": [-1, 1]},
    )
    return base.figure(traces, x, y, look, subject("residual", curves))


def baseline_name(curves: Sequence[Curve]) -> str:
    return "exact" if all(is_solved(curve.result) for curve in curves) else "expected"


def formula_key(curves: Sequence[Curve], look: Look) -> list[Trace]:
    """One entry in the legend for every curve's levels that were not simulated."""
    if not any(is_formula(row) for curve in curves for row in curve.result["levels"]):
        return []
    colour = curves[0].colour if len(curves) == 1 else look.palette.muted
    marker = base.dot(colour, "asterisk-open", look)
    return [
        base.points(
            "formula", [None], [None], marker, name=FORMULA, legendgroup="formula", legendrank=2
        )
    ]


def _by_source(
    curve: Curve, size: Size, values: Numbers, errors: Numbers, look: Look
) -> list[Trace]:
    """The simulated levels, and then any that come from the formula for two phases."""
    levels, density = curve.result["levels"], curve.result["parameters"]["density"]
    unit = unit_after(curve.result["parameters"], "volume")
    texts = [
        f"Level {row['level']}, V = {amount(row['volume'])}{unit}<br>"
        f"{particles(density * row['volume'])}<br>"
        f"{NU} = {with_error(row['nu'], row['nu_error'])}"
        + (f"<br>From {SOURCES[row['source']]}" if row["source"] else "")
        for row in levels
    ]

    def trace(uid: str, by_formula: bool, **more: Any) -> Trace:
        return base.points(
            uid,
            [row[size] for row in levels],
            [
                y if is_formula(row) == by_formula else None
                for row, y in zip(levels, values, strict=True)
            ],
            base.dot(curve.colour, curve.symbols(), look),
            error_y=base.error_bars(errors, curve.colour, look),
            **base.hover(texts),
            **more,
        )

    traces = [trace(curve.key, False, name=curve.legend)]
    if any(map(is_formula, levels)):
        traces.append(trace(f"{curve.key}-formula", True, legendgroup="formula", showlegend=False))
    return traces


def _references(curve: Curve, size: Size, colour: str, look: Look) -> list[Trace]:
    """The exact curve or else the fit, and the limit if it is known."""
    result, sizes = curve.result, _line_ends(curve, size)
    name, line = ("Exact", exact_line) if is_solved(result) else ("Fit", fitted_line)
    volumes, nu = line(result)
    traces = []
    if nu:
        x = (
            [volume ** (1 / dimension_of(result)) for volume in volumes]
            if size == "cell"
            else volumes
        )
        if len(sizes) > len(result["levels"]):  # a single level
            x, nu = sizes, nu * 2
        style = base.stroke(colour, look)
        traces.append(base.line(f"{curve.key}-curve", x, nu, style, name=name, hoverinfo="skip"))
    if limit := known_limit(result["nu_inf"]):
        style, name = base.dashes(colour, look), f"{limit.kind} {NU_INF}"
        traces.append(base.level_line(f"{curve.key}-bulk", sizes, limit.value, style, name))
    return traces


def _particles_alone(curve: Curve, size: Size, look: Look) -> list[Trace]:
    value = curve.result["nu_inf"]["particles"]["value"]
    if value is None:
        return []
    style = base.dashes(look.palette.series[1], look, "dot")
    line = base.level_line("particles", _line_ends(curve, size), value, style, "Particles alone")
    return [line | {"visible": "legendonly"}]


def _line_ends(curve: Curve, size: Size) -> list[float]:
    """Each level's size, but a line needs two ends."""
    sizes = [row[size] for row in curve.result["levels"]]
    return sizes if len(sizes) > 1 else [sizes[0] / 1.1, sizes[0] * 1.1]


def _mole_mark(curve: Curve, look: Look) -> list[dict[str, Any]]:
    volume = MOLE / curve.result["parameters"]["density"]
    if volume > curve.result["levels"][-1]["volume"]:
        return []
    label = {"text": "a mole", "textposition": "end", "textangle": 0, "padding": 6}
    return [
        {
            "type": "line",
            **{"x0": volume, "x1": volume, "y0": 0, "y1": 1, "yref": "paper"},
            "line": base.dashes(look.palette.muted, look, "dot"),
            "label": label | {"xanchor": "right", "yanchor": "top"},
        }
    ]


def _per_cent(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else 100 * part / whole


def _size_axis(curves: Sequence[Curve]) -> tuple[Size, base.Axis]:
    """An area cannot be set beside a volume, so runs of different dimensions go by the side."""
    levels = [row for curve in curves for row in curve.result["levels"]]
    results = [curve.result for curve in curves]
    if shared_dimension(curves):
        return "volume", base.volume_axis([row["volume"] for row in levels], results)
    title = with_unit("Cell side h<sub>k</sub>", results, "length")
    return "cell", base.log_axis(title, [row["cell"] for row in levels])
