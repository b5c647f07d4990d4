"""One run for each density or temperature. The form above it is in `controls`."""

from dataclasses import replace
from typing import Any

from layouts.figures.sweep import bulk_figure, time_figure
from layouts.frame.summary import status_text
from layouts.panels.panel import Panel, Plot, placeholder
from layouts.state.scene import Run, Scene
from layouts.widgets import card, table, view_link
from layouts.words.glossary import rich
from layouts.words.labels import citation, describe, relaxation_time
from layouts.words.numbers import BULK_HEADER, bulk_cells
from mlmc_engine.result.digits import UNKNOWN
from mlmc_engine.result.schema import ResultJson


def sweep_panel(scene: Scene) -> Panel:
    results = [run.result for run in scene.sweep if run.result]
    if scene.view.sweep is None or not results:
        text = "A sweep makes one run for each of these values, with the other parameters as set."
        return Panel(above=[placeholder(text)])
    field = scene.view.sweep.field
    symbol = "[rho]" if field == "density" else "[T]"
    plots = [
        Plot(
            f"bulk-fluctuation-by-{field}",
            f"Bulk fluctuation [nu_inf] against {symbol}",
            f"Each point is a whole run. {citation(results[0]['nu_inf'])}".strip(),
            bulk_figure(results, field, scene.look),
        ),
        Plot(
            f"relaxation-time-by-{field}",
            f"Relaxation time [tau] against {symbol}",
            "[CMC] in a small system and in a much larger one.",
            time_figure(results, field, scene.look),
        ),
    ]
    header = [rich(text) for text in ("Run", *BULK_HEADER, "[tau], small", "[tau], large", "State")]
    rows = [_row(run, run.result, field, scene) for run in scene.sweep if run.result]
    return Panel(plots=plots, below=[card("Runs of the sweep", table("Sweep", header, rows))])


def _row(run: Run, result: ResultJson, field: str, scene: Scene) -> list[Any]:
    href = scene.href(replace(scene.view, run=run.ref, panel="results"))
    times = [relaxation_time(cmc) for cmc in result["cmc"]]
    return [
        view_link(describe(result["parameters"], [field]), href),
        *bulk_cells(result),
        *[*times, UNKNOWN, UNKNOWN][:2],
        status_text(run),
    ]
