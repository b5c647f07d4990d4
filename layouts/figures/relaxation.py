"""The relaxation function R(τ) of compatible Monte Carlo."""

from collections.abc import Sequence

from layouts.curves import Curve, is_alone, subject
from layouts.figures import base
from layouts.figures.base import Figure, Trace
from layouts.state.look import Look
from layouts.words.labels import quantity_mark, relaxation_time
from mlmc_engine.result.schema import Relaxation

# The axis opens on this many relaxation times, since the rest of the record is flat.
TIMES_SHOWN = 8
MIN_SWEEPS_SHOWN = 12


def relaxation_figure(curves: Sequence[Curve], look: Look) -> Figure:
    """One run shows every CMC it made; an overlay shows the larger cell of each run."""
    if is_alone(curves):
        traces = _lattices(curves[0], look) + _particles(curves[0], look)
    else:
        traces = [
            _trace(
                curve.key, cmc, curve.legend + quantity_mark(cmc), base.stroke(curve.colour, look)
            )
            for curve in curves
            for cmc in curve.result["cmc"][-1:]
        ]
    if not traces:  # Plotly gives an empty plot axes from −1 to 6
        style = base.stroke(look.palette.grid, look)
        traces = [base.line("frame", [0, MIN_SWEEPS_SHOWN], [0, 0], style, showlegend=False)]
    slowest = max((cmc["tau"] for curve in curves for cmc in curve.result["cmc"]), default=0)
    shown = max(MIN_SWEEPS_SHOWN, round(TIMES_SHOWN * slowest))
    x = base.axis("Sweeps τ", autorangeoptions={"clipmax": shown, "minallowed": 0})
    y = base.axis("Relaxation R(τ)", zeroline=True, autorangeoptions={"include": [-0.05, 1.05]})
    return base.figure(traces, x, y, look, subject("cmc", curves))


def _particles(curve: Curve, look: Look) -> list[Trace]:
    traces = []
    styles = zip(look.palette.series, ("circle", "triangle-up"), strict=False)
    for cmc, (colour, symbol) in zip(curve.result["cmc"], styles, strict=False):
        name = f"{cmc['cells']} cells, τ<sub>eq</sub> = {relaxation_time(cmc)}"
        marker = base.dot(colour, symbol, look) | {"size": 0.55 * look.marker}
        trace = _trace(f"cells{cmc['cells']}", cmc, name, base.stroke(colour, look))
        traces.append(trace | {"mode": "lines+markers", "marker": marker, "legendrank": 1})
    return traces


def _lattices(curve: Curve, look: Look) -> list[Trace]:
    style = base.stroke(look.palette.muted, look, dash="dot", width=0.6 * look.line)
    return [
        _trace(f"lattice{cmc['level']}", cmc, f"Lattice of level {cmc['level']}", style)
        | {"name": "Lattices", "legendgroup": "lattices", "showlegend": index == 0}
        for index, cmc in enumerate(curve.result["lattice_cmc"])
    ]


def _trace(uid: str, cmc: Relaxation, name: str, style: dict[str, object]) -> Trace:
    template = name + "<br>R(%{x}) = %{y:.2f}<extra></extra>"
    return base.line(
        uid, cmc["sweeps"], cmc["relaxation"], style, name=name, hovertemplate=template
    )
