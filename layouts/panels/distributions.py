"""p_k(n) by level, beside the particle number in fine-level windows."""

from layouts.figures.distribution import distribution_figure
from layouts.panels.panel import Panel, Plot, nearest, nothing_yet, substitution
from layouts.state.scene import Scene
from layouts.widgets import chips
from layouts.words.amounts import MEASURES, amount, particles
from layouts.words.labels import dimension_of


def distributions_panel(scene: Scene) -> Panel:
    result = scene.result
    if result is None or not result["distributions"]:
        return nothing_yet(scene, "distributions")
    found = {distribution["level"]: distribution for distribution in result["distributions"]}
    level = nearest(scene.view.level, list(found))
    measure, volume = MEASURES[dimension_of(result)], found[level]["volume"]
    plots = [
        Plot(
            f"distribution-level-{level}",
            f"Distribution [p] in cells of {measure} {amount(volume)}",
            f"The mean is {particles(result['parameters']['density'] * volume)}. The variance over "
            "the mean is [nu], and the shape tends to a Gaussian as the cells grow.",
            distribution_figure(found[level], result, scene.look, "cell"),
        )
    ]
    if window := result["window_distribution"]:
        plots.append(
            Plot(
                "distribution-in-windows",
                f"Particles in windows of {measure} {amount(window['volume'])}",
                "The coarser levels act as a reservoir, as in the grand canonical ensemble.",
                distribution_figure(window, result, scene.look, "window"),
            )
        )
    choices = chips("level", ["Level"], {k: str(k) for k in found}, level)
    return Panel(above=[choices, *substitution("level", scene.view.level, level)], plots=plots)
