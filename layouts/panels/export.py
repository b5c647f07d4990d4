"""Files out and in, the lines that reproduce a run, and its numbers."""

from typing import Any

from dash import html

from layouts.panels.panel import Panel
from layouts.panels.results import results_panel
from layouts.state.scene import Scene
from layouts.widgets import button, card, table
from layouts.words.glossary import rich
from layouts.words.numbers import all_levels, level_notes
from mlmc_engine.parameters import Parameters
from mlmc_engine.result import export
from mlmc_engine.result.loading import MAX_BYTES
from mlmc_engine.result.schema import ResultJson

FILES = {
    "csv": "CSV",
    "csv-commas": "CSV with decimal commas",
    "json": "JSON",
    "html": "offline page",
}


def export_panel(scene: Scene) -> Panel:
    load = button("Load a JSON file…", "load", str(MAX_BYTES), id="load")
    if scene.result is None or scene.parameters is None:
        return Panel(above=[html.Div(load, className="toolbar")])
    saves = [
        button(f"Save {label}", "save", name, id=f"save-{name}") for name, label in FILES.items()
    ]
    if scene.parameters.table:
        saves.append(button("Save table", "save", "table", id="save-table"))
    cards = [_reproduce(scene.parameters), _numbers(scene.result)]
    words = "For an image, press SVG or PNG on any plot."
    if len(scene.runs) > 1:
        words = f"The CSV holds every run of the view, and the JSON the current one. {words}"
    hint = html.P(words, className="hint")
    return Panel(
        above=[html.Div([*saves, load, hint], className="toolbar")],
        plots=results_panel(scene).plots,
        below=[html.Div(cards, className="stack")],
    )


def _reproduce(parameters: Parameters) -> html.Section:
    blocks: list[Any] = []
    for name, text in (
        ("Python", export.python_lines(parameters)),
        ("Command line", export.command_line(parameters)),
    ):
        copy = button("Copy", "copy", text, "small", aria_label=f"Copy: {name}")
        blocks.append(html.Div([html.H3([name, copy]), html.Code(text, className="block")]))
    notes = [html.P("Both read the file from Save table.", className="hint")] * bool(
        parameters.table
    )
    return card(
        "Reproduce this run", html.Div(blocks, className="columns"), *notes, kind="reproduce"
    )


def _numbers(result: ResultJson) -> html.Section:
    notes = [html.P(rich(note)) for note in level_notes(result)]
    if result["notes"]:
        read = " ".join(
            ["How this run's potential was read when it was started:", *result["notes"]]
        )
        notes.append(html.P(read, id="result-notes"))
    return card("Numbers", table("Levels", *all_levels(result)), *notes)
