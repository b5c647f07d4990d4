"""Files out and in, the lines that reproduce a run, and its numbers."""

from typing import Any

from dash import html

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


def files_card(scene: Scene) -> html.Section:
    saves = []
    if scene.result or scene.imported:
        kinds = [name for name in FILES if scene.result or name.startswith("csv")]
        saves = [button(f"Save {FILES[name]}", "save", name, id=f"save-{name}") for name in kinds]
    if scene.result and scene.parameters and scene.parameters.table:
        saves.append(button("Save table", "save", "table", id="save-table"))
    load = button("Load a JSON file…", "load", str(MAX_BYTES), id="load")
    words = "For an image, press SVG or PNG on any plot."
    if len(scene.runs) + bool(scene.imported) > 1:
        words = f"The CSV holds every run of the view, and the JSON the current one. {words}"
    return card(
        "Files", html.Div([*saves, load], className="toolbar"), html.P(words, className="hint")
    )


def run_cards(scene: Scene) -> list[html.Div]:
    if scene.result is None or scene.parameters is None:
        return []
    return [html.Div([_reproduce(scene.parameters), _numbers(scene.result)], className="stack")]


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
