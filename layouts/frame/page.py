"""The page's fixed frame. `screen` fills it."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from layouts.figures.base import CONFIG
from layouts.frame.controls import run_form, sweep_form
from layouts.frame.fluid import fluid_card
from layouts.frame.tabs import tabs
from layouts.widgets import attributes, button
from layouts.words.glossary import rich

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>Multilevel Monte Carlo for fluids</title>
{%favicon%}
{%css%}
{%modules%}
</head>
<body>
<noscript>This dashboard needs JavaScript.</noscript>
{%app_entry%}
{%config%}
{%scripts%}
<script id="_dash-renderer" type="module" src="{%main%}"></script>
</body>
</html>"""

SLOTS = ("left", "right", "third")
# The browser writes a request to one of these stores, and a callback answers it.
CHANNELS = ("poll", "draft", "run", "sweep", "cancel", "restart", "save", "load", "table")


def index(main: str, modules: Iterable[str]) -> str:
    """The module at `main` starts Dash. Naming the rest lets the browser fetch them all at once."""
    preloads = "\n".join(f'<link rel="modulepreload" href="{module}">' for module in modules)
    return _INDEX.replace("{%modules%}", preloads).replace("{%main%}", main)


def _header() -> html.Header:
    title = html.H1(["Multilevel Monte Carlo ", html.Span("for fluids, from particles to a mole")])
    buttons = [
        button("Copy link", "copy", id="copy-link"),
        button("Projector", "toggle", "projector", id="projector"),
        button("Dark", "toggle", "dark", id="dark"),
    ]
    return html.Header([title, html.Div(buttons, className="toolbar")])


def _sidebar() -> html.Aside:
    thumbnail = dcc.Graph(id="potential-plot", config={"staticPlot": True}, responsive=True)
    potential = html.Figure(
        [
            html.Figcaption(rich("Pair potential [phi]")),
            html.P(id="preview-note", className="hint", role="status"),
            html.Div(thumbnail, className="graph notranslate"),
        ],
        className="potential",
    )
    states = html.Div(id="presets", role="group", **attributes(aria_label="Presets"))
    recent = html.Details([html.Summary("Recent runs"), html.Ul(id="recent")], id="recent-runs")
    return html.Aside([states, run_form(), potential, recent])


def _summary() -> html.Div:
    others = html.Details([html.Summary("Other values"), html.Dl(id="other-values")], id="others")
    status = [
        html.P(id="status", role="status"),
        html.Progress(id="progress", max=1, value="0", **attributes(aria_label="Progress")),
    ]
    return html.Div(
        [
            html.Div(
                [html.P("Loading…", id="headline"), others],
                className="result",
            ),
            html.Div(status, className="status"),
            html.Div(id="pin-slot", className="toolbar"),
            html.P(id="subtitle"),
            html.Dl(id="readings"),
        ],
        className="summary",
    )


def _player() -> html.Div:
    position = html.Div(id="position-slot")  # Dash has no plain range input; see player.js
    return html.Div(
        [
            button("Play", "play", kind="primary", id="play"),
            button("Step", "step", id="step"),
            button("Next level", "skip", id="skip"),
            html.Label("Position", htmlFor="position", className="unseen"),
            position,
            html.P(id="frame-caption"),
        ],
        id="player",
        className="toolbar",
        hidden=True,
    )


def _plot_card(slot: str) -> html.Section:
    saves = [
        button(kind.upper(), "image", f"{slot} {kind}", "small quiet", id=f"{slot}-{kind}")
        for kind in ("svg", "png")
    ]
    graph = dcc.Graph(id=f"{slot}-plot", config=CONFIG, responsive=True)
    return html.Section(
        [
            html.Div([html.H2(id=f"{slot}-title"), *saves], className="plot-head"),
            html.Div(graph, id=f"{slot}-graph", className="graph notranslate"),
            html.P(id=f"{slot}-caption", className="hint"),
        ],
        id=f"{slot}-card",
        className="card plot",
        hidden=True,
    )


def _stage() -> list[Any]:
    plots = [_plot_card(slot) for slot in SLOTS]
    return [
        sweep_form(),
        html.Div(id="above"),
        _player(),
        html.Div(id="zoom", className="card", hidden=True),
        html.Div([fluid_card(), html.Div(plots, id="plots", hidden=True)], id="stage"),
    ]


def _main() -> html.Main:
    notes = [
        html.Div(id="connection", role="alert"),
        html.Div(id="message", role="alert"),
        html.Div(id="lesson"),
        html.P(id="map-cursor", className="unseen", role="status"),
        html.Div(id="notices", **attributes(aria_live="polite")),
    ]
    first_screen = html.Div([_summary(), tabs(), *notes, *_stage()], className="first-screen")
    return html.Main([first_screen, html.Div(id="below")])


layout = html.Div(
    [
        _header(),
        _sidebar(),
        _main(),
        *(dcc.Store(id=f"{channel}-request") for channel in CHANNELS),
        dcc.Store(id="poll-reply"),
        dcc.Store(id="draft-reply"),
        dcc.Store(id="outcome"),
    ],
    id="page",
)
