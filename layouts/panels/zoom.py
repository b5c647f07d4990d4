"""The descent from the top lattice to the particles. assets/scripts/film/zoom.js plays it."""

from dash import html

from layouts.messages import ZoomFilm
from layouts.panels.panel import Panel, nothing_yet
from layouts.state.scene import Scene
from layouts.words.amounts import amount, particles
from layouts.words.glossary import rich
from layouts.words.labels import dimension_of
from layouts.words.units import unit_after
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.reduced import diameter
from mlmc_engine.result.schema import ResultJson

_COLOURS = "Blue cells hold more than the mean, and orange ones fewer."
HINTS = {
    1: "Each row halves the middle cells of the row above, and [CMC] shuffles each pair. "
    "Bars show a count's distance from the mean.",
    2: "Each map splits the framed cells of the last into four, and [CMC] shuffles the particles "
    f"within each four. {_COLOURS}",
    3: "Each map is a slice, one cell thick, through a cube of counts. It splits the framed cells "
    f"of the last into eight, of which four show, and [CMC] shuffles each eight. {_COLOURS}",
}
OWN_CELL = (
    "No lattice leads down to particles here, so this is the particles' own periodic cell, counted "
    f"in ever finer cells. {_COLOURS}"
)


def zoom_panel(scene: Scene) -> Panel:
    result = scene.result
    if result is None or (film := zoom_film(result)) is None:
        return nothing_yet(scene, "zoom", "It needs a lattice whose counts particles can have.")
    sizes = {len(step["frames"][0]) for step in film["steps"]}
    hint = OWN_CELL if len(sizes) > 1 else HINTS[film["dimension"]]
    if len(sizes) > 1 and film["dimension"] == 3:
        hint += " Each map is a slice, one cell thick."
    return Panel(above=[html.P(rich(hint), className="hint")], film=film)


def zoom_film(result: ResultJson) -> ZoomFilm | None:
    if result["descent"] is None:
        return None
    dimension, density = dimension_of(result), result["parameters"]["density"]
    side = "length" if dimension == 1 else "side"
    levels = [result["levels"][step["level"] - 1] for step in result["descent"]["steps"]]
    unit = unit_after(result["parameters"], "length")
    return ZoomFilm(
        kind="zoom",
        density=density,
        dimension=dimension,
        diameter=diameter(Parameters.from_mapping(result["parameters"])),
        sizes=[
            f"Level {row['level']}: cells of {side} {amount(row['cell'])}{unit}" for row in levels
        ],
        means=[particles(density * row["volume"]) for row in levels],
        **result["descent"],
    )
