"""The link to this view, as text and as a QR code, and the view's files."""

from dataclasses import replace
from ipaddress import ip_address
from urllib.parse import urlsplit

import segno
from dash import html

from layouts.panels.export import files_card, run_cards
from layouts.panels.panel import Panel
from layouts.panels.results import results_panel
from layouts.state.scene import Scene
from layouts.widgets import button, card


def share_panel(scene: Scene) -> Panel:
    address = scene.origin + scene.href(replace(scene.view, panel=scene.shared_panel))
    words = [
        html.P("The link holds the parameters, the pinned runs and the panel you came from."),
        html.Code(address, id="share-address", className="block"),
        button("Copy this link", "copy", address, "primary"),
    ]
    if is_loopback(scene.origin):
        words.append(
            html.P(
                [
                    html.Strong("This address works only on this computer. "),
                    "For a class, start the server with ",
                    html.Code("--host 0.0.0.0"),
                    " and open this page by the computer's network address.",
                ],
                id="share-warning",
                className="notice warning",
            )
        )
    cards = html.Div([card("Share this view", *words), files_card(scene)], className="stack")
    # Under its older name, `export`, the panel had the plots too, to save as images.
    plots = results_panel(scene).plots if scene.view.panel == "export" else ()
    return Panel([html.Div([_code(address), cards], className="share")], plots, run_cards(scene))


def _code(address: str) -> html.Img | html.P:
    try:
        code = segno.make_qr(address, error="l")
    except segno.DataOverflowError:
        return html.P("This link is too long for a QR code. Unpin some runs.", id="qr")
    # Dark on light in either theme, since many phones cannot read an inverted code.
    image = code.svg_data_uri(light="#fff", omitsize=True)
    return html.Img(src=image, alt="QR code of the link", id="qr")


def is_loopback(origin: str) -> bool:
    host = urlsplit(origin).hostname or ""
    try:
        address = ip_address(host)
    except ValueError:
        return host.rstrip(".").split(".")[-1] == "localhost"
    return address.is_loopback or address.is_unspecified
