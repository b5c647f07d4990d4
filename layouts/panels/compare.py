"""Pinned runs on one plot, with their residuals and a table."""

from dataclasses import replace
from typing import Any

from dash import html

from layouts.curves import Curve, curves_of
from layouts.figures.fluctuation import baseline_name, residual_figure
from layouts.frame.summary import status_text
from layouts.panels.panel import Panel, Plot, nothing_yet
from layouts.panels.results import fluctuation_plot
from layouts.state.scene import Run, Scene
from layouts.state.view import MAX_PINS, RunRef
from layouts.widgets import button, card, table, view_link
from layouts.words.glossary import rich
from layouts.words.labels import describe, relaxation_time
from layouts.words.numbers import BULK_HEADER, bulk_cells
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.digits import UNKNOWN


def compare_panel(scene: Scene) -> Panel:
    curves = curves_of(scene)
    if not curves:
        return nothing_yet(scene, "results")
    baseline = baseline_name(curves)
    caption = "Points that miss zero by several error bars show a bias, not noise."
    if baseline != "exact":
        caption += (
            " Where nothing is exact, the curve is the published [nu_inf], or else the "
            "particles', plus the fitted surface terms."
        )
    residuals = Plot(
        "residuals",
        f"Residuals against the {baseline} curve",
        caption,
        residual_figure(curves, scene.look),
    )
    header = ["Run", "Actions", *map(rich, BULK_HEADER), rich("[tau]"), "State"]
    rows = [_row(curve, scene) for curve in curves]
    rows += [_absent_row(run, scene) for run in scene.pins if run.result is None]
    hint = f"Pin a run to keep it on the plots while you try others, up to {MAX_PINS}."
    runs = card(
        "Runs on the plots",
        table("Runs", header, rows),
        html.P(hint, className="hint"),
        kind="pins",
    )
    return Panel(plots=[fluctuation_plot(curves, scene.look), residuals], below=[runs])


def _row(curve: Curve, scene: Scene) -> list[Any]:
    result = curve.result
    times = [relaxation_time(cmc) for cmc in result["cmc"]]
    swatch = html.Span(className="swatch", style={"background": curve.colour})
    name: Any = curve.name
    if curve.run:
        name = view_link(curve.name, scene.href(replace(scene.view, run=curve.run.ref)))
        state, actions = status_text(curve.run), _unpin(curve.run, scene)
    else:
        recipe = RunRef(Parameters.from_mapping(result["parameters"]))
        compute = view_link("Compute here", scene.href(replace(scene.view, run=recipe)))
        state = "Imported, not computed here"
        actions = [compute, " ", button("Remove", "forget", kind="small")]
    numbers = [*bulk_cells(result), (times or [UNKNOWN])[-1]]
    return [[swatch, name], actions, *numbers, state]


def _absent_row(run: Run, scene: Scene) -> list[Any]:
    parameters = run.ref.parameters
    name = describe(parameters.to_dict()) if parameters else run.ref.run_id
    return [name, _unpin(run, scene), *[UNKNOWN] * len(BULK_HEADER), UNKNOWN, status_text(run)]


def _unpin(run: Run, scene: Scene) -> list[Any]:
    if run.ref not in scene.view.pins:
        return ["Not pinned"]
    return [view_link("Unpin", scene.href(scene.view.toggle_pin(run.ref)))]
