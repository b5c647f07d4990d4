"""What the map draws over its colours: the binodal, the runs of the scan and the critical point."""

from collections.abc import Mapping
from typing import Any

from layouts.figures import base
from layouts.figures.base import Trace
from layouts.state.look import Look
from mlmc_engine.analysis.binodal import CriticalPoint
from mlmc_engine.result.digits import with_error
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.export import coexisting, verdict_words
from mlmc_engine.result.schema import Measured, ResultJson

T_C, RHO_C = "T<sub>c</sub>", "ρ<sub>c</sub>"
SCAN = "Scan"


def _surface_binodal(data: EosJson) -> tuple[list[float | None], list[float | None]]:
    """The densities and temperatures of its two branches. They end where the surface is marked."""
    rows = [
        row for row in data["coexistence"] if row["source"] == "surface" and row["gas"]["value"]
    ]
    gas, liquid = [row["gas"]["value"] for row in rows], [row["liquid"]["value"] for row in rows]
    temperatures: list[float | None] = [row["temperature"] for row in rows]
    return ([*gas, None, *liquid], [*temperatures, None, *temperatures]) if rows else ([], [])


def binodal_traces(
    data: EosJson | None, runs: Mapping[str, ResultJson], critical: CriticalPoint, look: Look
) -> list[Trace]:
    """`runs` are keyed by the address that a click on their points opens."""
    ink, traces = look.palette.ink, []
    if data and (branches := _surface_binodal(data))[0]:
        style = base.stroke(ink, look)
        traces.append(base.line("binodal", *branches, style, name="Binodal", hoverinfo="skip"))
    points = _of_runs(runs) if runs or not data else _of_rows(data)
    if points:
        densities, temperatures, symbols, words, hrefs = zip(*points, strict=True)
        marker = outlined(look.palette.paper, list(symbols), look) | {"size": 0.8 * look.marker}
        x = [each["value"] for each in densities]
        errors = base.error_bars([each["error"] for each in densities], ink, look)
        more = {"name": SCAN, "customdata": hrefs, "error_x": errors, **base.hover(words)}
        traces.append(base.points("scan", x, temperatures, marker, **more))
    temperature, density = critical
    if temperature.value is not None:
        traces.append(
            base.points(
                "critical",
                [density.value],
                [temperature.value],
                base.dot(ink, "star", look),
                name="Critical",
                error_x=base.error_bars([density.error], ink, look),
                error_y=base.error_bars([temperature.error], ink, look),
                **base.hover(
                    [f"{T_C} = {with_error(*temperature)}<br>{RHO_C} = {with_error(*density)}"]
                ),
            )
        )
    return traces


def outlined(colour: str, symbol: str | list[str], look: Look) -> dict[str, Any]:
    """A marker that shows on any of the map's colours."""
    return base.dot(colour, symbol, look) | {"line": {"color": look.palette.ink, "width": 1.5}}


Point = tuple[Measured, float, str, str, str | None]  # ρ, T, a symbol, words and an address


def _of_runs(runs: Mapping[str, ResultJson]) -> list[Point]:
    points: list[Point] = []
    for href, result in sorted(runs.items(), key=lambda run: run[1]["parameters"]["temperature"]):
        phase, temperature = result["phase"], result["parameters"]["temperature"]
        own = Measured(value=result["parameters"]["density"], error=None)
        symbol = {"two-phase": "circle", "one-phase": "square"}.get(phase["state"], "diamond")
        words = f"T = {temperature:g}<br>{verdict_words(result)}"
        for density in coexisting(phase) if phase["densities"] else [own]:
            points.append((density, temperature, symbol, words, href))
    return points


def _of_rows(data: EosJson) -> list[Point]:
    """Where the runs themselves are not here, as for a file."""
    return [
        (end, row["temperature"], "circle", f"T = {row['temperature']:g}<br>Two phases", None)
        for row in data["coexistence"]
        if row["source"] == "hierarchy"
        for end in (row["gas"], row["liquid"])
    ]
