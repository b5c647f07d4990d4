"""An equation of state as Matplotlib plots, and as a notebook shows it."""

import math
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure

from mlmc_engine.result.display import SIZE, html_image, html_table
from mlmc_engine.result.eos import curves, export
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.eos.schema import EosJson

MOST_ISOTHERMS, MOST_ROWS = 8, 12  # that are drawn, and that a notebook lists
CRITICAL = "0.75"  # the grey of the critical region


def draw(data: EosJson, regions: Regions, kind: str, axes: Axes) -> None:
    if kind == "isotherms":
        _isotherms(data, regions, axes)
    elif regions.thermal:
        _map(data, curves.plane(regions), kind, axes)
    else:
        plane = curves.plane(regions)
        axes.plot(plane.density, plane.values[kind][0])
        axes.set_ylabel(export.title(data, kind))
    axes.set(xlabel=export.title(data, "density"), xlim=(0, regions.stored["densities"][-1]))


def as_html(data: EosJson, regions: Regions | None) -> str:
    """With plain images, which show without scripts wherever the notebook is published."""
    given = ", ".join(f"{k} = {v}" for k, v in data["parameters"].items() if v and k != "table")
    lines = [given, export.critical_words(data), *(f"Warning: {each}" for each in data["warnings"])]
    images = ""
    if regions:
        for kind, words in ("isotherms", "Isotherms"), ("z", "Z over the range"):
            draw(data, regions, kind, (figure := Figure(SIZE, layout="constrained")).subplots())
            images += html_image(figure, words)
    heading, rows = export.state_table(data)
    more = f"<p>The first {MOST_ROWS} of {len(rows)} states.</p>" * (len(rows) > MOST_ROWS)
    return (
        f"<p><b>Equation of state</b></p>{''.join(f'<p>{escape(x)}</p>' for x in lines if x)}"
        f"<div>{images}</div>{html_table(heading, rows[:MOST_ROWS])}{more}"
    )


def _isotherms(data: EosJson, regions: Regions, axes: Axes) -> None:
    temperatures = [row["temperature"] for row in data["second_virial"]]
    found = curves.isotherms(
        regions, temperatures[:: math.ceil(len(temperatures) / MOST_ISOTHERMS)]
    )
    for each in found:
        (line,) = axes.plot(each.density, each.pressure, label=regions.name(each.temperature))
        axes.plot(each.loop_density, each.loop_pressure, ".:", color=line.get_color(), lw=1)
    if span := curves.pressure_span(found):
        axes.set_ylim(*span)
        axes.plot([], [], "k.:", lw=1, label="A small cell's, not the fluid's")
    axes.set_ylabel(export.title(data, "pressure"))
    axes.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))


def _map(data: EosJson, plane: curves.Plane, kind: str, axes: Axes) -> None:
    (densities, temperatures, phases, _), values = plane, plane.values[kind]
    norm = LogNorm() if kind in curves.LOGARITHMIC else None
    mesh = axes.pcolormesh(densities, temperatures, values, norm=norm)
    axes.figure.colorbar(mesh, ax=axes, label=export.title(data, kind))
    if (critical := phases == "near-critical").any():
        grey = ListedColormap([CRITICAL])
        axes.pcolormesh(densities, temperatures, np.where(critical, 1, np.nan), cmap=grey)
        axes.fill([], [], color=CRITICAL, label="Near-critical")
    _binodal(data, axes)
    axes.set_ylabel(export.title(data, "temperature"))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", loc="upper left")


def _binodal(data: EosJson, axes: Axes) -> None:
    for source, style in ("surface", "k-"), ("hierarchy", "ko"):
        if rows := list[Any](row for row in data["coexistence"] if row["source"] == source):
            for end, label in ("gas", f"Binodal, from the {source}"), ("liquid", "_"):
                ends = np.array([row[end]["value"] for row in rows], float)
                axes.plot(ends, [row["temperature"] for row in rows], style, ms=3, label=label)
    temperature, density = data["critical_temperature"]["value"], data["critical_density"]["value"]
    if temperature and density:
        axes.plot(density, temperature, "k*", label="Critical point")
