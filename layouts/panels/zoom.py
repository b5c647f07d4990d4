"""The descent from the top lattice to the particles. assets/scripts/film/zoom.js draws it."""

from dash import html

from layouts.messages import ZoomFilm
from layouts.panels.panel import Panel, nothing_yet
from layouts.state.scene import Scene
from layouts.words.glossary import rich


def zoom_panel(scene: Scene) -> Panel:
    result = scene.result
    if result is None or result["descent"] is None:
        return nothing_yet(scene, "zoom")
    film = ZoomFilm(kind="zoom", density=result["parameters"]["density"], **result["descent"])
    text = (
        "Each row halves the middle cells of the row above, and [CMC] shuffles each pair. "
        "Bars show a count's distance from the mean."
    )
    return Panel(above=[html.P(rich(text), className="hint")], film=film)
