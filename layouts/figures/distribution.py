"""The probability p(n) of finding n particles in a cell or a window."""

import math
from statistics import NormalDist

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from mlmc_engine.result.schema import Distribution, ResultJson


def distribution_figure(found: Distribution, result: ResultJson, look: Look, name: str) -> Figure:
    palette = look.palette
    n = found["n"]
    traces = [
        {
            "type": "bar",
            "uid": "measured",
            "x": n,
            "y": found["p"],
            "name": "Simulation",
            "marker": {"color": palette.series[0], "opacity": 0.75},
            "hovertemplate": "p(%{x}) = %{y:.2g}<extra></extra>",
        }
    ]
    style = base.stroke(palette.ink, look)
    if found["p_exact"] is not None:
        marker = {"color": palette.ink, "size": 0.6 * look.marker}
        exact = base.line("exact", n, found["p_exact"], style, name="Exact", marker=marker)
        traces.append(exact | {"mode": "lines+markers"})
    elif gaussian := _gaussian(found, result):
        dashed = style | {"dash": "dash"}
        traces.append(base.line("gaussian", n, gaussian, dashed, name="Gaussian of exact width"))
    x = base.axis("Particles n", tickformat=",~f", nticks=min(6, len(n) + 1))
    y = base.axis("Probability p(n)", exponentformat="power")
    return base.figure(traces, x, y, look, f"{name} {result['id']} {found['level']}")


def _gaussian(found: Distribution, result: ResultJson) -> list[float]:
    """The normal law with the exact mean and variance, averaged over each bar, if ν is known."""
    nu = {row["volume"]: row["nu_exact"] for row in result["levels"]}.get(found["volume"])
    if not nu:
        return []
    mean = result["parameters"]["density"] * found["volume"]
    below, width = NormalDist(mean, math.sqrt(nu * mean)).cdf, found["width"]
    return [(below(n + width / 2) - below(n - width / 2)) / width for n in found["n"]]
