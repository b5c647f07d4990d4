"""The numbers beneath the map: the run's state, the binodal, and the runs of the scan."""

from dataclasses import replace
from typing import Any

from dash import html

from layouts.state.scene import Scene
from layouts.widgets import button, card, table, view_link
from layouts.words.glossary import rich
from layouts.words.labels import describe, measured
from mlmc_engine.result.eos import export
from mlmc_engine.result.eos.schema import EosJson, StateJson
from mlmc_engine.result.export import verdict_words

FILES = {"eos-json": "Save the surface as JSON", "eos-csv": "Save its states as CSV"}


def phase_tables(scene: Scene, data: EosJson, here: StateJson | None) -> list[Any]:
    scan = [card("Runs of the scan", _scan_table(scene))] if scene.diagram else []
    if not data["surface"]:
        return scan
    saves = [button(label, "save", kind, id=f"save-{kind}") for kind, label in FILES.items()]
    parts: list[Any] = [html.P(warning, className="hint") for warning in data["warnings"]]
    if here:
        parts.insert(0, table("The run's state", *export.state_table(data | {"states": [here]})))
    cards = [card("From the surface", *parts, html.Div(saves, className="toolbar"))]
    if data["coexistence"]:
        cards.append(card("Coexistence", table("Coexistence", *export.coexistence_table(data))))
    return [html.Div([*cards, *scan], className="stack")]


def _scan_table(scene: Scene) -> html.Div:
    runs = [(run, run.result) for run in scene.diagram if run.result]
    rows = [
        [
            view_link(
                describe(result["parameters"], ["temperature", "density"]),
                scene.href(replace(scene.view, run=run.ref, panel="results")),
            ),
            verdict_words(result),
            measured(result["nu_inf"]),
        ]
        for run, result in sorted(runs, key=lambda pair: -pair[1]["parameters"]["temperature"])
    ]
    return table("Runs of the scan", ["Run", "Verdict", rich("[nu_inf]")], rows)
