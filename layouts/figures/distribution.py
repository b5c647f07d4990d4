"""The probability p(n) of finding n particles in a cell or a window."""

import math
from statistics import NormalDist

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from layouts.words.labels import FORMULA, is_formula
from layouts.words.units import with_unit
from mlmc_engine.result.schema import Distribution, ResultJson

MOST_LEVELS = 5  # on one plot; those above only sharpen


def distribution_figure(found: Distribution, result: ResultJson, look: Look, name: str) -> Figure:
    palette = look.palette
    mean = result["parameters"]["density"] * found["volume"]
    ticks = min(6, len(found["n"]) + 1)
    x, n = base.count_axis("Particles n", found["n"], found["origin"], mean, nticks=ticks)
    row = next((row for row in result["levels"] if row["volume"] == found["volume"]), None)
    by_formula = row is not None and is_formula(row)
    traces = [
        {
            "type": "bar",
            "uid": "measured",
            "x": n,
            "y": found["p"],
            "name": FORMULA if by_formula else "Simulation",
            "marker": {"color": palette.series[0], "opacity": 0.35 if by_formula else 0.75},
            "hovertemplate": "p(%{x}) = %{y:.2g}<extra></extra>",
        }
    ]
    style = base.stroke(palette.ink, look)
    if found["p_exact"] is not None:
        marker = {"color": palette.ink, "size": 0.6 * look.marker}
        exact = base.line("exact", n, found["p_exact"], style, name="Exact", marker=marker)
        traces.append(exact | {"mode": "lines+markers"})
    elif row and (nu := row["nu_exact"] or row["nu"]) and not by_formula:
        title = f"Gaussian of {'exact' if row['nu_exact'] else 'measured'} width"
        dashed = style | {"dash": "dash"}
        traces.append(base.line("gaussian", n, _gaussian(found, mean, nu), dashed, name=title))
    y = base.axis("Probability p(n)", exponentformat="power")
    return base.figure(traces, x, y, look, f"{name} {result['id']} {found['level']}")


def levels_figure(result: ResultJson, look: Look) -> Figure:
    """Against the density, where levels can be compared. Each curve is scaled to a height of 1."""
    traces = []
    for found, colour in zip(
        result["distributions"][:MOST_LEVELS], look.palette.series, strict=False
    ):
        density = [(found["origin"] + n) / found["volume"] for n in found["n"]]
        height = max(found["p"]) or 1
        p, style = [p / height for p in found["p"]], base.stroke(colour, look)
        name = f"Level {found['level']}"
        if is_formula(result["levels"][found["level"] - 1]):
            name, style = f"{name}, by formula", style | {"dash": "dot"}
        traces.append(
            base.line(f"level{found['level']}", density, p, style, name=name, hoverinfo="name")
        )
    y = base.axis("Probability, over its highest", rangemode="tozero")
    x = base.axis(with_unit("Density of a cell n/V", [result], "density"))
    return base.figure(traces, x, y, look, f"levels {result['id']}")


def _gaussian(found: Distribution, mean: float, nu: float) -> list[float]:
    """The normal law, averaged over each bar."""
    below, width = NormalDist(mean - found["origin"], math.sqrt(nu * mean)).cdf, found["width"]
    return [(below(n + width / 2) - below(n - width / 2)) / width for n in found["n"]]
