"""Files out and in, the lines that reproduce a run, and its numbers."""

from typing import Any

from dash import html

from layouts.glossary import rich
from layouts.labels import exact_beside, measured
from layouts.numbers import HEADER, level_rows
from layouts.panels.panel import Panel
from layouts.scene import Scene
from layouts.widgets import button, card, table
from mlmc_engine import export
from mlmc_engine.loading import MAX_BYTES
from mlmc_engine.parameters import Parameters
from mlmc_engine.schema import ResultJson


def export_panel(scene: Scene) -> Panel:
    load = card(
        "Load",
        html.P("Overlay a JSON file saved from here or by mlmc run. It stays in this tab."),
        button("Load a JSON file…", "load", str(MAX_BYTES), id="load"),
    )
    if scene.result is None or scene.parameters is None:
        return Panel(above=[load])
    files = html.Div([_save(), load], className="stack")
    top = html.Div([files, _reproduce(scene.parameters)], className="columns")
    return Panel(above=[top, _numbers(scene.result)])


def _save() -> html.Section:
    formats = {"csv": "CSV", "json": "JSON", "html": "Offline page"}
    buttons = [button(label, "save", name, id=f"save-{name}") for name, label in formats.items()]
    return card(
        "Save",
        html.P("The offline page holds the plots and tables. Each plot has SVG and PNG buttons."),
        html.Div(buttons, className="toolbar"),
    )


def _reproduce(parameters: Parameters) -> html.Section:
    blocks: list[Any] = []
    for name, text in (
        ("Python", export.python_lines(parameters)),
        ("Command line", export.command_line(parameters)),
    ):
        copy = button("Copy", "copy", text, "small", aria_label=f"Copy: {name}")
        blocks += [html.H3([name, copy]), html.Code(text, className="block")]
    return card("Reproduce", *blocks, kind="reproduce")


def _numbers(result: ResultJson) -> html.Section:
    fit = result["C"]
    edge = f"[C] = {measured(fit['value'], fit['error'])}, exact {exact_beside(fit)}"
    return card("Numbers", table("Levels", HEADER, level_rows(result)), html.P(rich(edge)))
