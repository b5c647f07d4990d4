"""p_k(n) by level, beside the particle number in fine-level windows."""

from dash import html

from layouts.figures.distribution import distribution_figure, levels_figure
from layouts.figures.maps import maps_figure
from layouts.panels.panel import Panel, Plot, nearest, nothing_yet, substitution
from layouts.state.look import Look
from layouts.state.scene import Scene
from layouts.widgets import chips
from layouts.words.amounts import MEASURES, amount, particles
from layouts.words.labels import dimension_of, is_formula
from layouts.words.units import unit_after
from mlmc_engine.result.schema import LevelMap, ResultJson

MOST_MAPS = 8  # around the chosen level


def distributions_panel(scene: Scene) -> Panel:
    result = scene.result
    if result is None or not result["distributions"]:
        return nothing_yet(scene, "distributions")
    found = {distribution["level"]: distribution for distribution in result["distributions"]}
    level = nearest(scene.view.level, list(found))
    measure, volume = MEASURES[dimension_of(result)], found[level]["volume"]
    unit = unit_after(result["parameters"], "volume")
    by_formula = {row["level"] for row in result["levels"] if is_formula(row)}
    shape = "In one phase, the shape tends to a Gaussian as the cells grow."
    if level in by_formula:
        shape = "This level was not simulated: it comes from the formula for two phases."
    plots = [
        Plot(
            f"distribution-level-{level}",
            f"Distribution [p] in cells of {measure} {amount(volume)}{unit}",
            f"The mean is {particles(result['parameters']['density'] * volume)}. The variance over "
            f"the mean is [nu]. {shape}",
            distribution_figure(found[level], result, scene.look, "cell"),
        )
    ]
    if window := result["window_distribution"]:
        plots.append(
            Plot(
                "distribution-in-windows",
                f"Particles in windows of {measure} {amount(window['volume'])}{unit}",
                "The coarser levels act as a reservoir, as in the grand canonical ensemble.",
                distribution_figure(window, result, scene.look, "window"),
            )
        )
    elif dimension_of(result) > 1:
        plots.append(
            Plot(
                "distributions-of-density",
                "The density of a cell, at each level",
                "In one phase the peak narrows with each level. In two it splits.",
                levels_figure(result, scene.look),
            )
        )
    if result["maps"]:
        start = min(max(level - MOST_MAPS // 2, 0), max(len(result["maps"]) - MOST_MAPS, 0))
        plots.append(_maps_plot(result["maps"][start:][:MOST_MAPS], result, scene.look))
    choices = chips("level", ["Level"], {k: f"{k}{'*' * (k in by_formula)}" for k in found}, level)
    if by_formula:
        choices.children.append(html.Span("* by formula", className="hint"))
    return Panel(above=[choices, *substitution("level", scene.view.level, level)], plots=plots)


def _maps_plot(maps: list[LevelMap], result: ResultJson, look: Look) -> Plot:
    caption = (
        "Blue cells hold more than the mean, and orange ones fewer. Each map has its own scale."
    )
    if dimension_of(result) == 3:
        caption += " It is a slice, one cell thick."
    if result["phase"]["state"] == "two-phase":
        caption += " The droplets are young: in time they would merge into one."
    return Plot(
        "maps", "The counts at each simulated level", caption, maps_figure(maps, result, look)
    )
