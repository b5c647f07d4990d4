"""The whole fluid: the map of its equation of state, its isotherms, and the cumulant's flow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from layouts.curves import Curve, curves_of
from layouts.figures.binodal import binodal_traces
from layouts.figures.cumulant import cumulant_figure
from layouts.figures.eos import isotherms_figure, map_figure, present_state
from layouts.panels.panel import Panel, Plot, nothing_yet, placeholder
from layouts.panels.phase_tables import phase_tables
from layouts.panels.results import fluctuation_plot
from layouts.state.look import SYMBOLS, Look
from layouts.state.scene import Run, Scene
from layouts.state.surfaces import Fitted, fitted, fluid_of
from layouts.state.view import QUANTITIES, RunRef
from layouts.widgets import chips
from layouts.words.glossary import rich, unexplained
from layouts.words.labels import describe, measured
from layouts.words.numbers import limit_text
from layouts.words.units import unit_after
from mlmc_engine.analysis.binodal import CriticalPoint, critical_point
from mlmc_engine.analysis.phase_scan import without_diagram
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.result.digits import UNKNOWN, with_error
from mlmc_engine.result.eos.regions import OffTheMap
from mlmc_engine.result.eos.schema import EosJson, StateJson
from mlmc_engine.result.eos.states import at_density
from mlmc_engine.result.result import Mean
from mlmc_engine.result.schema import ResultJson

FANNED = 6  # runs of a scan whose cumulants are drawn: those nearest the critical point
ISOTHERMS = 3  # besides the run's own
ABOVE_BINODAL = 1.25  # times the temperature of its highest tie line: clear of T_c
APART = 0.03  # in ln T: an isotherm nearer than this to the run's gives way to it


def phases_panel(scene: Scene) -> Panel:
    curves, data = curves_of(scene), scene.equation.result if scene.equation else None
    if data is None and not curves:
        return nothing_yet(scene, "results")
    if data is None:
        return Panel(
            plots=[_cumulant_plot(curves, scene.look), fluctuation_plot(curves, scene.look)]
        )
    fluid, found = fluid_of(data), fitted(data)
    state = scene.parameters if scene.is_on_map else None
    here, words = _at_present_state(scene, found, state, data)
    plots = [_map_plot(scene, data, found, fluid, here)] if found or scene.diagram else []
    if found:
        plots.append(_isotherms_plot(data, found, state, here, scene.look))
    if plots and (fanned := _fan(scene.diagram, scene.look) or curves):
        plots.append(_cumulant_plot(fanned, scene.look))
    choices = {name: unexplained(label) for name, label in QUANTITIES.items()}
    above: list[Any] = [chips("show", ["Colour by"], choices, scene.view.show)]
    above.append(html.P(rich(words[0]) + words[1:], id="map-reading", role="status"))
    if not found:
        above = [placeholder(_why_no_map(scene))]
    tables = phase_tables(scene, data, here)
    href = _click_address(scene, fluid) if found else None
    return Panel([html.Div(above, className="toolbar")], plots, tables, click_address=href)


def _why_no_map(scene: Scene) -> str:
    if scene.equation and scene.equation.live:
        return "Small cells are being simulated over the whole ρ–T plane. A rough map comes first."
    return "This equation of state ended before it had a surface."


def _at_present_state(
    scene: Scene, found: Fitted | None, state: Parameters | None, data: EosJson
) -> tuple[StateJson | None, list[Any]]:
    """What the surface says of the run's state, and a sentence that sets the two side by side."""
    if not (found and state and scene.result):
        return None, ["Click the map to run the hierarchy at a state."]
    try:
        here = at_density(found.regions, state.density, state.temperature)
    except OffTheMap as problem:
        return None, ["This run is off the map. ", problem.reason]
    known = {"two-phase": "two phases", "near-critical": "near-critical"}
    surface = known.get(here["phase"] or "") or measured(here["nu_inf"])
    whose = "rough surface" if data["progress"] < 1 else "surface"
    run = limit_text(scene.result).replace(UNKNOWN, "…").removeprefix("none: ")
    tail = " without the tail" * data["parameters"]["tail"]
    return here, ["[nu_inf] here: ", f"{whose}, {surface}; hierarchy{tail}, {run}"]


def _map_plot(
    scene: Scene, data: EosJson, found: Fitted | None, fluid: Parameters, here: StateJson | None
) -> Plot:
    show, look, thermal = scene.view.show, scene.look, fluid.potential in THERMAL
    runs = {
        scene.href(replace(scene.view, run=run.ref, panel="results")): run.result
        for run in scene.diagram
        if run.result
    }
    critical = _critical_point(data, list(runs.values()))
    marks = binodal_traces(data, runs, critical, look)
    if scene.is_on_map and (state := scene.parameters):
        values: Any = here
        height = state.temperature if thermal else values and values[show]["value"]
        marks.append(present_state(state.density, height, look))
    title = (
        f"{QUANTITIES[show]} over the [rho]–[T] plane"
        if thermal
        else f"{QUANTITIES[show]} against [rho]"
    )
    words = _critical_words(scene, data, fluid, critical)
    caption = f"Click a state to run it, or use the arrow keys. {words}".strip()
    return Plot(f"map-{show}", title, caption, map_figure(found, show, marks, fluid, look))


def _critical_point(data: EosJson, runs: Sequence[ResultJson]) -> CriticalPoint:
    own = CriticalPoint(Mean(**data["critical_temperature"]), Mean(**data["critical_density"]))
    return own if own.temperature.value or not runs else critical_point(runs)


def _critical_words(scene: Scene, data: EosJson, fluid: Parameters, found: CriticalPoint) -> str:
    if never := without_diagram(fluid):
        return never
    if found.temperature.value is not None:
        units = [unit_after(fluid.to_dict(), name) for name in ("temperature", "density")]
        temperature, density = (
            with_error(*each) + unit for each, unit in zip(found, units, strict=True)
        )
        return f"The multilevel scan gives [T_c] = {temperature} and [rho_c] = {density}."
    if data["parameters"]["tail"]:
        return "With a tail, the critical region is only marked."
    if scene.equation and scene.equation.live:
        return "The multilevel scan is looking for [T_c]." if data["progress"] == 1 else ""
    if data["status"] != "done":
        return "It was stopped before it found [T_c]."
    return "The multilevel scan found no critical point." if scene.diagram else ""


def _click_address(scene: Scene, fluid: Parameters) -> str:
    """Of a run of this fluid. The page puts in the state, and a custom one's cell follows that."""
    template = scene.parameters if scene.is_on_map else fluid
    return scene.href(replace(scene.view, run=RunRef(template)))


def _isotherms_plot(
    data: EosJson, found: Fitted, state: Parameters | None, here: StateJson | None, look: Look
) -> Plot:
    temperatures = _usual_isotherms(data, found)
    present = None
    if state and here:
        others = [t for t in temperatures if abs(np.log(t / state.temperature)) > APART]
        temperatures = sorted([*others, state.temperature])
        present = present_state(state.density, here["pressure"]["value"], look)
    caption = "The pressure rises with the density everywhere, so there is one phase."
    if any(len(each.loop_density) for each in found.isotherms(tuple(temperatures))):
        caption = (
            "Maxwell's line joins a gas and a liquid of equal pressure and chemical potential. The "
            "dotted loop is the small cell's, and not the fluid's."
        )
    figure = isotherms_figure(found, tuple(temperatures), present, look)
    return Plot("isotherms", "Isotherms of the pressure [P]", caption, figure)


def _usual_isotherms(data: EosJson, found: Fitted) -> list[float]:
    """Two with a tie line and one above them, if there is a binodal."""
    low, *_, high = found.regions.stored["temperatures"] * 2
    wanted = np.geomspace(low, high, 2 * ISOTHERMS + 1)[1::2].tolist()
    rows = [row for row in data["coexistence"] if row["source"] == "surface"]
    if ties := [row["temperature"] for row in rows if row["gas"]["value"]]:
        wanted = [ties[len(ties) // 4], ties[-1], ties[-1] * ABOVE_BINODAL]
    return sorted({min(max(float(f"{each:.3g}"), low), high) for each in wanted})


def _cumulant_plot(curves: Sequence[Curve], look: Look) -> Plot:
    caption = (
        "It flows to 0 in one phase, and to 2/3 in two of equal volume. "
        "At the critical point it stays in between."
    )
    return Plot("cumulant", "Cumulant [U] at each level", caption, cumulant_figure(curves, look))


def _fan(runs: Sequence[Run], look: Look) -> list[Curve]:
    done = [(run, run.result) for run in runs if run.result]
    done.sort(key=lambda pair: -pair[1]["parameters"]["temperature"])
    uniform = sum(result["phase"]["state"] == "one-phase" for _, result in done)
    shown = done[max(uniform - FANNED // 2, 0) :][:FANNED]
    return [
        Curve(result, describe(result["parameters"], ["temperature"]), colour, symbol, run)
        for (run, result), colour, symbol in zip(shown, look.palette.series, SYMBOLS, strict=False)
    ]
