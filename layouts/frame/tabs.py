"""The tabs, with the method's inner views. assets/scripts/address.js marks the open one."""

from dash import html

from layouts.state.view import PANELS
from layouts.widgets import attributes, button


def tabs() -> html.Div:
    panels: dict[str, list[str]] = {}
    for name, (tab, _) in PANELS.items():
        panels.setdefault(tab, []).append(name)
    outer = [
        button(
            tab.capitalize(),
            "set",
            f"panel={names[0]}",
            "panel-tab",
            id=f"tab-{tab}",
            data_panels=" ".join(names),
        )
        for tab, names in panels.items()
    ]
    inner = [
        button(PANELS[name][1], "set", f"panel={name}", "small", id=f"view-{name}")
        for name in panels["method"]
    ]
    views = html.Div(
        inner, id="method-views", role="group", **attributes(aria_label="Views of the method")
    )
    return html.Div([html.Nav(outer, **attributes(aria_label="Panels")), views], id="tabs")
