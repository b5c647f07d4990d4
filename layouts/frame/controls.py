"""The two forms. assets/scripts/forms.js reads and fills them."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from layouts.state.links import sweep_text
from layouts.widgets import attributes, button
from layouts.words.glossary import TERMS, explained
from layouts.words.labels import MAIN_FIELDS
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, ChoiceField
from mlmc_engine.parameters.parsing import number_text

SYMBOLS = {"density": TERMS["rho"][0], "temperature": TERMS["T"][0], "cell": "h₁"}
SUGGESTED_SWEEPS = {"density": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6), "temperature": (0.3, 0.5, 0.7, 1)}


def run_form() -> html.Form:
    advanced = [_parameter(name) for name in FIELDS if name not in MAIN_FIELDS]
    buttons = [
        html.Button("Run", id="run", type="submit", className="button primary"),
        button("Cancel", "cancel", id="cancel", disabled=True),
    ]
    return html.Form(
        [
            html.Div([_parameter(name) for name in MAIN_FIELDS], className="fields"),
            html.Details(
                [html.Summary("Advanced"), html.Div(advanced, className="fields")], id="advanced"
            ),
            html.Div(buttons, className="run-buttons"),
        ],
        id="run-form",
        **attributes(aria_label="Parameters", data_thermal=" ".join(CUTOFFS)),
    )


def sweep_form() -> html.Form:
    suggestions = {f"data_{name}": sweep_text(values) for name, values in SUGGESTED_SWEEPS.items()}
    choices = {name: FIELDS[name].label for name in SUGGESTED_SWEEPS}
    values = dcc.Input(id="sweep-values", name="sweep-values", value=suggestions["data_density"])
    return html.Form(
        [
            _field("sweep-field", "Vary", _select("sweep-field", choices)),
            _field("sweep-values", "Over the values", values),
            html.Button("Sweep", id="start-sweep", type="submit", className="button primary"),
        ],
        id="sweep-form",
        hidden=True,
        **attributes(aria_label="Sweep", **suggestions),
    )


def _parameter(name: str) -> html.Div:
    field = FIELDS[name]
    control: Any
    if isinstance(field, ChoiceField):
        # A select starts on its first option.
        control = _select(name, {field.default: field.choices[field.default], **field.choices})
        explanation = field.help
    else:
        # type="number" would turn a typed "0,25" into 25.
        control = dcc.Input(
            id=name,
            name=name,
            type="text",
            inputMode="numeric" if field.whole else "decimal",  # type: ignore[arg-type]
            value="" if field.default is None else number_text(field.default),
            placeholder="default" if field.default is None else None,
        )
        explanation = f"{field.help} Use {field.allowed}."
    return _field(name, field.label, control, explained(SYMBOLS.get(name, "?"), explanation))


def _select(name: str, choices: Mapping[str, str]) -> html.Select:
    """The browser's own select, which works by keyboard and on phones."""
    options = [html.Option(label, value=value) for value, label in choices.items()]
    return html.Select(options, id=name, name=name)


def _field(name: str, label: str, control: Any, symbol: Any = None) -> html.Div:
    return html.Div(
        [
            html.Div([html.Label(label, htmlFor=name), symbol], className="field-name"),
            control,
            html.P(id=f"{name}-error", className="field-error", role="alert"),
        ],
        className=f"field field-{name}",
    )
