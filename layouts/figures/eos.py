"""An equation of state: the ρ–T plane coloured by a quantity, and the isotherms of the pressure."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from layouts.figures import base
from layouts.figures.base import NU_INF, Figure, Trace
from layouts.figures.binodal import outlined
from layouts.state.look import Look
from layouts.state.surfaces import Fitted
from layouts.words.units import unit_after
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.potentials.units import Quantity
from mlmc_engine.result.eos import curves
from mlmc_engine.result.eos.export import TITLES

SYMBOLS = {"nu_inf": NU_INF, "energy": "u", "mu_excess": "βμ<sub>ex</sub>"}
SYMBOLS |= {"heat_capacity": "C<sub>v</sub>", "compressibility": "κ"}
# Where the map has no colour: each phase's words, and its shade from the paper to the ink.
BLANKS = {
    "two-phase": ("Two phases", 0.08),
    "near-critical": ("Near-critical: only a run can tell", 0.3),
    "frozen": ("Frozen, or about to freeze", 0.0),
    "poor": ("The surface fits poorly here", 0.0),
}
NAMED = {"two-phase": "two phases", "near-critical": "near-critical"}
NAMED_FROM = 0.02  # of the map
DIGITS = 3  # of a state that is clicked, and of a value under the pointer


def map_figure(
    found: Fitted | None, quantity: str, marks: list[Trace], fluid: Parameters, look: Look
) -> Figure:
    """Without a surface, only the `marks` are drawn. Hard cores have a curve, and no plane."""
    values = fluid.to_dict()
    x = base.axis(_titled("Density ρ", values, "density"), rangemode="nonnegative")
    y = base.axis(_titled("Temperature T", values, "temperature"))
    traces = []
    if found:
        stored = found.regions.stored
        x["range"] = [0, stored["densities"][-1]]
        if found.regions.thermal:
            traces = _colours(found, quantity, look)
            y = base.log_axis(y["title"]["text"], stored["temperatures"])
        else:
            traces, y = [_curve(found, quantity, look)], base.axis(_symbol(quantity, values))
    figure = base.figure([*traces, *marks], x, y, look, f"map {fluid.run_id} {y['title']['text']}")
    figure["layout"]["dragmode"] = False  # a press chooses a state
    has_star = any(mark["uid"] == "critical" for mark in marks)
    named = ["two-phase"] if has_star else NAMED  # the star would lie on the other name
    figure["layout"]["annotations"] = _region_names(found.plane, named, look) if found else []
    return figure


def present_state(x: float, y: float | None, look: Look) -> Trace:
    marker = outlined(look.palette.series[1], "x", look) | {"size": 1.4 * look.marker}
    return base.points("present", [x], [y], marker, name="This run", hoverinfo="skip")


def isotherms_figure(
    found: Fitted, temperatures: tuple[float, ...], present: Trace | None, look: Look
) -> Figure:
    values, isotherms = found.regions.fluid.to_dict(), found.isotherms(temperatures)
    unit, traces = unit_after(values, "temperature"), list[Trace]()
    for each, colour in zip(isotherms, look.palette.series, strict=False):
        name, group = f"{each.temperature:g}{unit}", f"T{each.temperature:g}".replace(".", "_")
        shared = {"legendgroup": group, "name": f"T = {name}", "showlegend": False}
        template = f"T = {name}<br>ρ = %{{x:.3g}}, P = %{{y:.3g}}<extra></extra>"
        x, y = _short(each.density, 4), _short(each.pressure, 4)
        curve = base.line(group, x, y, base.stroke(colour, look), hovertemplate=template)
        traces.append(curve | shared | {"showlegend": found.regions.thermal})
        if len(each.loop_density):
            x, y = _short(each.loop_density, 4), _short(each.loop_pressure, 4)
            loop = base.line(f"{group}-loop", x, y, base.dashes(colour, look, "dot"))
            traces.append(loop | shared | base.hover(["A small cell's, not the fluid's"] * len(x)))
        if each.tie:
            *ends, pressure = each.tie
            ties = base.points(
                f"{group}-maxwell", ends, [pressure] * 2, base.dot(colour, "circle", look)
            )
            traces.append(ties | shared | base.hover(["Maxwell's gas", "Maxwell's liquid"]))
    x_axis = base.axis(_titled("Density ρ", values, "density"), rangemode="tozero")
    y_axis = base.axis(_titled("Pressure P", values, "pressure"), zeroline=True)
    if span := curves.pressure_span(isotherms):
        y_axis["range"] = span
    traces += [present | {"showlegend": False}] if present else []
    return base.figure(traces, x_axis, y_axis, look, f"isotherms {found.regions.fluid.run_id}")


@functools.lru_cache(maxsize=32)
def _colours(found: Fitted, quantity: str, look: Look) -> list[Trace]:
    """The values, and over them a layer that shades the other cells and answers the pointer."""
    plane, values = found.plane, found.regions.fluid.to_dict()
    shown, symbol = plane.values[quantity], _symbol(quantity, values)
    bar: dict[str, Any] = {"title": {"text": symbol, "side": "right"}, "thickness": 12, "xpad": 4}
    z = shown
    if quantity in curves.LOGARITHMIC:
        z = np.log10(np.where(shown > 0, shown, np.nan))
        known = 10 ** z[np.isfinite(z)]
        ticks = base.log_ticks(known.min(), known.max()) if len(known) else []
        bar |= {"tickvals": np.log10(ticks).tolist(), "ticktext": [f"{t:g}" for t in ticks]}
    grid: Trace = {"type": "heatmap", "showlegend": False}
    grid |= {"x": _short(plane.density), "y": _short(plane.temperature)}
    has_value = np.isfinite(shown)
    shades = np.select(
        [plane.phases == name for name in BLANKS], [shade for _, shade in BLANKS.values()], 0
    )
    texts = [
        [_words(phase, value, symbol) for phase, value in zip(*row, strict=True)]
        for row in zip(plane.phases.tolist(), shown.tolist(), strict=True)
    ]
    ink = ",".join(map(str, bytes.fromhex(look.palette.ink[1:])))
    return [
        grid
        | {"uid": "values", "z": [_short(row) for row in z], "colorscale": "Viridis"}
        | {"colorbar": bar, "hoverinfo": "skip"},
        grid
        | {"uid": "states", "z": np.where(has_value, 0, shades).tolist(), "zmin": 0, "zmax": 1}
        | {"colorscale": [[0, f"rgba({ink},0)"], [1, f"rgba({ink},1)"]], "showscale": False}
        | {"text": texts, "hovertemplate": "ρ = %{x}, T = %{y}<br>%{text}<extra></extra>"},
    ]


def _region_names(plane: curves.Plane, phases: Iterable[str], look: Look) -> list[dict[str, Any]]:
    """In the middle of each region that has room for its name."""
    names = []
    for phase in phases:
        rows, columns = np.nonzero(plane.phases == phase)
        if len(rows) > NAMED_FROM * plane.phases.size and len(plane.temperature) > 1:
            row = np.sort(rows)[len(rows) // 2]
            x, y = np.median(plane.density[columns[rows == row]]), plane.temperature[row]
            text, font = NAMED[phase], {"size": 0.9 * look.font}
            names.append(
                {"text": text, "x": float(x), "y": math.log10(y), "showarrow": False, "font": font}
            )
    return names


def _curve(found: Fitted, quantity: str, look: Look) -> Trace:
    plane, colour = found.plane, look.palette.series[0]
    return base.line(
        "states",
        _short(plane.density),
        _short(plane.values[quantity][0], 4),
        base.stroke(colour, look),
        name="Surface",
        hovertemplate="ρ = %{x}: %{y:.3g}<extra></extra>",
    )


def _words(phase: str, value: float, symbol: str) -> str:
    words = [BLANKS[phase][0]] if phase in BLANKS else []
    return ". ".join(words + [f"{symbol} = {value:.{DIGITS}g}"] * math.isfinite(value))


def _symbol(quantity: str, fluid: Mapping[str, Any]) -> str:
    symbol, unit = TITLES[quantity]
    symbol = SYMBOLS.get(quantity, symbol)
    return _titled(symbol, fluid, unit) if unit else symbol


def _titled(title: str, fluid: Mapping[str, Any], quantity: Quantity) -> str:
    return f"{title} ({unit})" if (unit := unit_after(fluid, quantity).strip()) else title


def _short(values: Doubles, digits: int = DIGITS) -> Sequence[float | None]:
    return [float(f"{v:.{digits}g}") if math.isfinite(v) else None for v in values.tolist()]
