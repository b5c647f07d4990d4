"""The first screen: the fluctuation at each level, and the relaxation of CMC."""

from collections.abc import Sequence

from layouts.curves import Curve, curves_of
from layouts.figures.fluctuation import fluctuation_figure
from layouts.figures.relaxation import relaxation_figure
from layouts.panels.panel import Panel, Plot, nothing_yet
from layouts.state.look import Look
from layouts.state.scene import Scene


def results_panel(scene: Scene) -> Panel:
    curves = curves_of(scene)
    if not curves:
        return nothing_yet(scene, "results")
    relaxation = Plot(
        "relaxation",
        "Relaxation [R] under [CMC]",
        "A quick fall means that cell counts describe the fluid well. The area is [tau].",
        relaxation_figure(curves, scene.look),
    )
    return Panel(plots=[fluctuation_plot(curves, scene.look), relaxation])


def fluctuation_plot(curves: Sequence[Curve], look: Look) -> Plot:
    return Plot(
        "fluctuation",
        "Fluctuation [nu] in cells of length [V]",
        "Open points come from the particles, filled ones from a [CP].",
        fluctuation_figure(curves, look),
    )
