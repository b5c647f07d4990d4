"""The card of the live fluid, which assets/scripts/fluid/ simulates."""

import json

from dash import html

from layouts.state.models import built_in_models
from layouts.state.presets import WELCOME
from layouts.widgets import attributes, button
from layouts.words.glossary import rich

SWITCHES = {
    "frozen": ("Freeze counts", "Compatible Monte Carlo: no particle may leave its cell."),
    "small": ("Small steps", "No jumps to far places, so the counts change slowly."),
}


def fluid_card() -> html.Section:
    switches = [
        button(label, "moves", name, "small", id=f"fluid-{name}", title=tip, aria_pressed="false")
        for name, (label, tip) in SWITCHES.items()
    ]
    pause = button("Pause", "pause", kind="small", id="fluid-pause")
    return html.Section(
        [
            html.Div([html.H2(rich("Live [nu]")), _readings()], id="fluid-head"),
            html.Div(id="fluid-stage"),
            html.Div([html.P(id="fluid-caption"), _key()], id="fluid-legend", className="hint"),
            html.Div([pause, *switches], className="toolbar"),
        ],
        id="fluid",
        className="card",
        hidden=True,
        **attributes(
            aria_label="The live fluid",
            data_built_in=json.dumps(built_in_models(), separators=(",", ":")),
            data_welcome=json.dumps(WELCOME.to_texts()),
        ),
    )


def _readings() -> html.P:
    def number(name: str) -> html.Span:
        return html.Span(id=name, className="notranslate")

    return html.P(
        [
            html.Span(["ν₁ = ", number("live-nu")]),
            html.Span(["ν₂ = ", number("live-nu-2")]),
            html.Span([number("live-sweeps"), " sweeps"], className="hint"),
        ],
        id="fluid-readings",
    )


def _key() -> html.P:
    return html.P(
        ["Count: low", html.Span(className="ramp"), "high"],
        id="fluid-key",
        role="img",
        **attributes(aria_label="Cells are orange below the mean count, and blue above it."),
    )
