"""The pair distribution g(r) and the structure factor S(k)."""

from collections.abc import Iterator, Sequence

from layouts.curves import Curve, is_alone, subject
from layouts.figures import base
from layouts.figures.base import NU_INF, Figure, Trace
from layouts.state.look import Look
from layouts.words.labels import measured
from layouts.words.units import with_unit
from mlmc_engine.result.schema import Structure

LAST = 1001  # in the legend, where Plotly's default rank is 1000


def pair_figure(curves: Sequence[Curve], look: Look) -> Figure:
    traces = []
    for curve, found, name in _structures(curves):
        r, g, group = found["r"], found["g"], {"legendgroup": curve.key}
        if found["g_error"]:
            traces.append(_band(curve, r, g, found["g_error"]) | group)
        template = "g(%{x:.3f}) = %{y:.3f}<extra></extra>"
        style = base.stroke(curve.colour, look)
        traces.append(base.line(curve.key, r, g, style, name=name, hovertemplate=template) | group)
    title = with_unit("Distance r", (curve.result for curve in curves), "length")
    return _figure(traces, title, "g(r)", look, subject("g", curves))


def wave_figure(curves: Sequence[Curve], look: Look) -> Figure:
    """Points and no line, since a periodic cell has no waves between its own."""
    traces = []
    for curve, found, name in _structures(curves):
        small = {"color": curve.colour, "symbol": curve.symbol, "size": 0.6 * look.marker}
        bars = base.error_bars(found["S_error"] or [], curve.colour, look)
        waves = base.points(
            curve.key,
            found["k"],
            found["S"],
            small,
            name=name,
            legendgroup=curve.key,
            error_y=bars | {"width": 0, "thickness": look.line / 2},
            hovertemplate="S(%{x:.3g}) = %{y:.3g}<extra></extra>",
        )
        traces += [waves, *_limit(curve, is_alone(curves), look)]
    title = with_unit("Wavenumber k", (curve.result for curve in curves), "wavenumber")
    return _figure(traces, title, "S(k)", look, subject("S", curves))


def _structures(curves: Sequence[Curve]) -> Iterator[tuple[Curve, Structure, str]]:
    for curve in curves:
        if found := curve.result["structure"]:
            yield curve, found, "Simulation" if is_alone(curves) else curve.legend


def _band(curve: Curve, x: list[float], y: list[float], errors: list[float]) -> Trace:
    low, high = (
        [round(value + side * error, 4) for value, error in zip(y, errors, strict=True)]
        for side in (-1, 1)
    )
    outline = base.line(f"{curve.key}-band", x + x[::-1], high + low[::-1], {"width": 0})
    filled = {"fill": "toself", "fillcolor": curve.colour, "opacity": 0.25}
    return outline | filled | {"showlegend": False, "hoverinfo": "skip"}


def _limit(curve: Curve, alone: bool, look: Look) -> list[Trace]:
    fit = curve.result["nu_inf"]
    if fit["value"] is None:
        return []
    colour = look.palette.series[1] if alone else curve.colour
    mark = base.points(
        f"{curve.key}-limit",
        [0],
        [fit["value"]],
        base.dot(colour, "star", look),
        name=f"{NU_INF} from the hierarchy",
        error_y=base.error_bars([fit["error"]], colour, look),
        **base.hover([f"{NU_INF} = {measured(fit)}"]),
    )
    return [mark if alone else mark | {"legendgroup": curve.key, "showlegend": False}]


def _figure(traces: list[Trace], x: str, y: str, look: Look, name: str) -> Figure:
    ends = [0, max((max(trace["x"], default=0) for trace in traces), default=1)]
    ideal = base.level_line("ideal", ends, 1, base.dashes(look.palette.muted, look), "Ideal gas")
    up = base.axis(y, autorangeoptions={"include": [0]})
    return base.figure([ideal | {"legendrank": LAST}, *traces], base.axis(x), up, look, name)
