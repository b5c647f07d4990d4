"""The link to this view, as text and as a QR code."""

from dataclasses import replace
from ipaddress import ip_address
from urllib.parse import urlsplit

import segno
from dash import html

from layouts.panels.panel import Panel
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
    return Panel(
        above=[html.Div([_code(address), card("Share this view", *words)], className="share")]
    )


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
