"""One run for each density or temperature. The form above it is in `controls`."""

from dataclasses import replace
from typing import Any

from dash import html

from layouts.figures.sweep import SWEPT, swept_figure, time_figure
from layouts.frame.summary import status_text
from layouts.panels.panel import Panel, Plot, placeholder
from layouts.state.scene import Run, Scene
from layouts.state.view import QUANTITIES
from layouts.widgets import card, chips, table, view_link
from layouts.words.glossary import rich
from layouts.words.labels import citation, describe, measured, relaxation_time
from layouts.words.numbers import BULK_HEADER, bulk_cells, pressure_of
from mlmc_engine.result.digits import UNKNOWN
from mlmc_engine.result.schema import ResultJson


def sweep_panel(scene: Scene) -> Panel:
    results = [run.result for run in scene.sweep if run.result]
    if scene.view.sweep is None or not results:
        text = "A sweep makes one run for each of these values, with the other parameters as set."
        return Panel(above=[placeholder(text)])
    field = scene.view.sweep.field
    symbol = "[rho]" if field == "density" else "[T]"
    show = scene.view.show if scene.view.show in SWEPT else "nu_inf"
    name = SWEPT[show]
    source = citation(results[0]["nu_inf"]) if show == "nu_inf" else ""
    plots = [
        Plot(
            f"{name.lower().replace(' ', '-')}-by-{field}",
            f"{name} {QUANTITIES[show]} against {symbol}",
            f"Each point is a whole run. {source}".strip(),
            swept_figure(results, field, show, scene.look),
        ),
        Plot(
            f"relaxation-time-by-{field}",
            f"Relaxation time [tau] against {symbol}",
            "[CMC] in a small system and in a much larger one.",
            time_figure(results, field, scene.look),
        ),
    ]
    titles = "Run", *BULK_HEADER, "[P]", "[u]", "[tau], small", "[tau], large", "State"
    rows = [_row(run, run.result, field, scene) for run in scene.sweep if run.result]
    choices = chips("show", ["Show"], SWEPT, show)
    listed = card("Runs of the sweep", table("Sweep", list(map(rich, titles)), rows))
    # A lesson speaks of the relaxation time, and needs the room.
    return Panel([] if scene.view.lesson else [html.Div(choices)], plots, [listed])


def _row(run: Run, result: ResultJson, field: str, scene: Scene) -> list[Any]:
    href = scene.href(replace(scene.view, run=run.ref, panel="results"))
    times = [relaxation_time(cmc) for cmc in result["cmc"]]
    return [
        view_link(describe(result["parameters"], [field]), href),
        *bulk_cells(result),
        measured(pressure_of(result)),
        measured(result["energy"]),
        *[*times, UNKNOWN, UNKNOWN][:2],
        status_text(run),
    ]
