"""An equation of state as Matplotlib plots, and as a notebook shows it."""

import math
from contextlib import suppress
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.result.display import SIZE, html_image, html_table
from mlmc_engine.result.eos import export, states
from mlmc_engine.result.eos.regions import OffTheMap, Regions
from mlmc_engine.result.eos.schema import EosJson

POINTS, MAP_POINTS = 120, (60, 45)  # along an isotherm; and of the map, in ρ and T
MOST_ISOTHERMS, MOST_ROWS = 8, 12  # that are drawn, and that a notebook lists
LOGARITHMIC = ("nu_inf", "compressibility", "pressure")
CRITICAL = "0.75"  # the grey of the critical region
PRESSURES = -1.2, 3  # times the loops' height: the span of the isotherms' plot


def draw(data: EosJson, regions: Regions, kind: str, axes: Axes) -> None:
    if kind == "isotherms":
        _isotherms(data, regions, axes)
    elif regions.thermal:
        _map(data, regions, kind, axes)
    else:
        densities = _densities(regions, POINTS)
        axes.plot(densities, _along(regions, kind, densities, 1.0)[0])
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


def _densities(regions: Regions, count: int) -> Doubles:
    return (np.arange(count) + 0.5) * regions.stored["densities"][-1] / count


def _along(
    regions: Regions, kind: str, densities: Doubles, temperature: float
) -> tuple[Doubles, Any]:
    """The quantity, which is NaN where it is not known, and each state's phase."""
    values, phases = np.full(len(densities), np.nan), np.full(len(densities), None)
    for index, density in enumerate(densities.tolist()):
        with suppress(OffTheMap):
            state: Any = states.at_density(regions, density, temperature)
            values[index], phases[index] = state[kind]["value"], state["phase"]
    return values, phases


def _isotherms(data: EosJson, regions: Regions, axes: Axes) -> None:
    """Between two phases, the fluid's own pressure is Maxwell's line."""
    temperatures = [row["temperature"] for row in data["second_virial"]]
    boiling = []
    for temperature in temperatures[:: math.ceil(len(temperatures) / MOST_ISOTHERMS)]:
        with suppress(OffTheMap):
            tie = regions.isotherm(temperature).tie
            densities = np.union1d(_densities(regions, POINTS), tie[:2] if tie else [])
            pressures, _ = _along(regions, "pressure", densities, temperature)
            (line,) = axes.plot(densities, pressures, label=regions.name(temperature))
            inside, loop = _small_cells(regions, temperature)
            axes.plot(inside, loop, ".:", color=line.get_color(), lw=1)
            boiling += loop[np.isfinite(loop)].tolist()
    if boiling:
        axes.set_ylim(*np.multiply(PRESSURES, np.abs(boiling).max()))
        axes.plot([], [], "k.:", lw=1, label="A small cell's, not the fluid's")
    axes.set_ylabel(export.title(data, "pressure"))
    axes.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))


def _small_cells(regions: Regions, temperature: float) -> tuple[Doubles, Doubles]:
    """The densities and pressures of the simulated cells, where those are not the fluid's."""
    stored = regions.stored
    densities, by_isochore = np.array(stored["densities"]), np.array(stored["cell_z"], float).T
    z = [np.interp(temperature, stored["temperatures"], each) for each in by_isochore]
    phases = _along(regions, "z", densities, temperature)[1]
    inside = (phases == "two-phase") | (phases == "near-critical")
    return densities[inside], (densities * z * states.pressure_unit(regions, temperature))[inside]


def _map(data: EosJson, regions: Regions, kind: str, axes: Axes) -> None:
    (low, *_, high), densities = regions.stored["temperatures"], _densities(regions, MAP_POINTS[0])
    temperatures = np.linspace(low, high, MAP_POINTS[1])
    rows = [_along(regions, kind, densities, each) for each in temperatures.tolist()]
    values, phases = map(np.array, zip(*rows, strict=True))
    norm = LogNorm() if kind in LOGARITHMIC else None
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
