"""The two forms. assets/scripts/form/ reads and fills them."""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from layouts.frame.draft import MEASURED, help_text, note_id
from layouts.frame.surface import surface_box
from layouts.state.examples import EXAMPLES
from layouts.state.links import sweep_text
from layouts.state.view import SWEEP_FIELDS
from layouts.widgets import attributes, button
from layouts.words.glossary import TERMS, explained
from layouts.words.labels import MAIN_FIELDS
from mlmc_engine.inputs.parsing import number_text
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM_ONLY, FIELDS, HARD_CORES, THERMAL
from mlmc_engine.parameters.kinds import ChoiceField, TextField
from mlmc_engine.potentials.table.table import MAX_BYTES

SYMBOLS = {"density": TERMS["rho"][0], "temperature": TERMS["T"][0], "cell": "h₁"}
DIMENSIONS = {"1": "1D: a line", "2": "2D: a plane", "3": "3D: space"}
# In 2D and 3D a run costs more, and these stay clear of freezing and of condensation.
SUGGESTED_SWEEPS: Mapping[int, Mapping[str, tuple[float, ...]]] = {
    1: {"density": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6), "temperature": (0.3, 0.5, 0.7, 1)},
    2: {"density": (0.1, 0.3, 0.5, 0.7), "temperature": (0.8, 1, 1.5, 3)},
    3: {"density": (0.2, 0.4, 0.6, 0.8), "temperature": (1.6, 2, 3, 5)},
}


def run_form() -> html.Form:
    usual = Parameters().to_texts()
    advanced = [name for name in FIELDS if name not in (*MAIN_FIELDS, *CUSTOM_ONLY)]
    potential, dimension, density, temperature, *others = map(_parameter, MAIN_FIELDS)
    state = html.Div([density, temperature, surface_box()], id="state")
    buttons = [
        html.Button("Run", id="run", type="submit", className="button primary"),
        button("Cancel", "cancel", id="cancel", disabled=True),
    ]
    return html.Form(
        [
            html.Div([potential, _custom_fields(), dimension, state, *others], className="fields"),
            html.Details(
                [
                    html.Summary(["Advanced", html.Span(id="advanced-changes")]),
                    html.Div(list(map(_parameter, advanced)), className="fields"),
                ],
                id="advanced",
                **attributes(data_defaults=json.dumps({name: usual[name] for name in advanced})),
            ),
            html.P(id="duration-note", className="hint", role="status"),
            html.Div(buttons, className="run-buttons"),
        ],
        id="run-form",
        **attributes(
            aria_label="Parameters",
            data_thermal=" ".join(THERMAL),
            data_dimensions=json.dumps(_by_dimension()),
        ),
    )


def _custom_fields() -> html.Fieldset:
    """While it is disabled, the form leaves its values out."""
    titles = {"": "Choose…"} | {name: example.title for name, example in EXAMPLES.items()}
    texts = {
        name: {"formula": formula, "cutoff": cutoff, "core": core}
        for name, (_, formula, cutoff, core) in EXAMPLES.items()
    }
    examples = html.Select(
        _options(titles), id="example", **attributes(data_examples=json.dumps(texts))
    )
    back = button("Use it", "use-table", kind="small", id="use-table")
    fields = [
        _parameter("formula"),
        _field("example", "Example", examples),
        _parameter("table"),
        html.P([html.Span(id="table-name"), back], id="table-file", role="status", hidden=True),
        *map(_parameter, ("section", "columns", "units", "core")),
        html.P(id="reading-notes", className="hint", role="status"),
    ]
    return html.Fieldset(
        fields, id="custom", hidden=True, disabled=True, **attributes(aria_label="Custom potential")
    )


def sweep_form() -> html.Form:
    choices = {name: FIELDS[name].label for name in SWEEP_FIELDS}
    suggested = sweep_text(SUGGESTED_SWEEPS[1]["density"])
    values = dcc.Input(id="sweep-values", name="sweep-values", value=suggested)
    return html.Form(
        [
            _field("sweep-field", "Vary", _select("sweep-field", choices)),
            _field("sweep-values", "Over the values", values),
            html.Button("Sweep", id="start-sweep", type="submit", className="button primary"),
        ],
        id="sweep-form",
        hidden=True,
        **attributes(aria_label="Sweep"),
    )


def _by_dimension() -> dict[int, dict[str, Any]]:
    """What the forms change to when the dimension does."""
    return {
        dimension: {
            "core": core,
            "state": Parameters(dimension=dimension).to_texts(),
            "sweeps": {
                name: sweep_text(SUGGESTED_SWEEPS[dimension][name]) for name in SWEEP_FIELDS
            },
        }
        for core, dimension in HARD_CORES.items()
    }


def _parameter(name: str) -> html.Div:
    field = FIELDS[name]
    control: Any
    if isinstance(field, ChoiceField):
        # A select starts on its first option.
        control = _select(name, {field.default: field.choices[field.default], **field.choices})
    elif name == "dimension":
        control = _select(name, DIMENSIONS)
    elif name == "section":
        control = _select(name, {})
    elif name == "table":
        control = button("Upload…", "upload", str(MAX_BYTES), id=name)
    elif isinstance(field, TextField):
        control = dcc.Input(id=name, name=name, type="text", value="", spellCheck=False)
    else:
        # type="number" would turn a typed "0,25" into 25.
        control = dcc.Input(
            id=name,
            name=name,
            type="text",
            inputMode="numeric" if field.whole else "decimal",  # type: ignore[arg-type]
            value="" if field.default is None else number_text(field.default),
        )
    symbol = explained(SYMBOLS.get(name, "?"), help_text(field), id=f"{name}-help")
    box = _field(name, field.label, control, symbol)
    if name in MEASURED:
        box.children.append(html.Span(id=note_id(name), className="field-note"))
    if name in SWEEP_FIELDS:
        box.children.insert(2, html.Div(id=f"{name}-slot"))  # see form/sliders.js
    return box


def _select(name: str, choices: Mapping[str, str]) -> html.Select:
    """The browser's own select, which works by keyboard and on phones."""
    return html.Select(_options(choices), id=name, name=name)


def _options(choices: Mapping[str, str]) -> list[html.Option]:
    return [html.Option(label, value=value) for value, label in choices.items()]


def _field(name: str, label: str, control: Any, symbol: Any = None) -> html.Div:
    return html.Div(
        [
            html.Div([html.Label(label, htmlFor=name), symbol], className="field-name"),
            control,
            html.P(id=f"{name}-error", className="field-error", role="alert"),
        ],
        className=f"field field-{name}",
        hidden=name in ("section", "columns"),  # until a file has some
    )
