"""Small components that several parts of the page share."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html


def attributes(**values: Any) -> dict[str, Any]:
    """Keyword arguments for hyphenated attributes: aria_label becomes aria-label."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def button(label: Any, action: str, value: str = "", kind: str = "", **more: Any) -> html.Button:
    """A button that runs `ACTIONS[action](value)` in assets/scripts/main.js."""
    return html.Button(
        label,
        type="button",
        className=f"button {kind}",
        **attributes(data_action=action, data_value=value, **more),
    )


def view_link(label: Any, href: str, kind: str = "", **more: Any) -> html.A:
    """A link to another view, followed without loading the page again."""
    return html.A(label, href=href, className=kind, **attributes(data_view="", **more))


def chips(name: str, title: Sequence[Any], choices: Mapping[Any, Any], chosen: object) -> html.Div:
    """A row of buttons that set the link parameter `name`."""
    buttons = [
        button(
            label,
            "set",
            f"{name}={value}",
            "chip",
            id=f"{name}-{value}",
            aria_pressed=str(value == chosen).lower(),
        )
        for value, label in choices.items()
    ]
    return html.Div(
        [html.Span(title, id=f"{name}-title", className="chips-title"), *buttons],
        className="chips",
        role="group",
        **attributes(aria_labelledby=f"{name}-title"),
    )


def table(title: str, header: Sequence[Any], rows: Sequence[Sequence[Any]]) -> html.Div:
    """A table that scrolls sideways, by keyboard too, on a narrow screen."""
    head = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(
        html.Table([head, body]),
        className="table",
        role="region",
        tabIndex=0,
        **attributes(aria_label=title),
    )


def card(title: Any, *children: Any, kind: str = "") -> html.Section:
    return html.Section([html.H2(title), *children], className=f"card {kind}")
