"""The first screen: the fluctuation at each level, and the relaxation of CMC."""

from collections.abc import Sequence
from dataclasses import replace

from layouts.curves import Curve, curves_of, is_alone, shared_dimension
from layouts.expected import is_solved
from layouts.figures.fluctuation import fluctuation_figure
from layouts.figures.relaxation import relaxation_figure
from layouts.messages import PlottedRun
from layouts.panels.panel import Panel, Plot, nothing_yet
from layouts.state.look import Look
from layouts.state.models import fluid_key
from layouts.state.scene import Scene
from layouts.words.amounts import MEASURES
from layouts.words.labels import citation
from mlmc_engine.exact.solution import why_unsolved
from mlmc_engine.parameters import Parameters


def results_panel(scene: Scene) -> Panel:
    curves = curves_of(scene)
    if not curves:
        return replace(nothing_yet(scene, "results"), has_fluid=scene.parameters is not None)
    relaxation = Plot(
        "relaxation",
        "Relaxation [R] under [CMC]",
        "A quick fall means that cell counts describe the fluid well. The area is [tau].",
        relaxation_figure(curves, scene.look),
    )
    fluctuation = fluctuation_plot(curves, scene.look)
    return Panel(
        plots=[fluctuation, relaxation],
        has_fluid=True,
        plotted=_plotted(scene, curves, fluctuation),
    )


def _plotted(scene: Scene, curves: Sequence[Curve], plot: Plot) -> PlottedRun | None:
    if scene.result is None or (state := scene.parameters) is None:
        return None
    return PlottedRun(
        fluid=fluid_key(state),
        density=state.density,
        temperature=state.temperature,
        cell=state.cell,
        sizes=(state.volumes if shared_dimension(curves) else state.cells)[:2],
        subject=plot.figure["layout"]["uirevision"],
    )


def fluctuation_plot(curves: Sequence[Curve], look: Look) -> Plot:
    dimension = shared_dimension(curves)
    size = f"{MEASURES[dimension]} [V]" if dimension else "side [h]"
    caption = "Open points come from the particles, filled ones from a [CP]."
    if any(row["source"] == "two-phase-formula" for c in curves for row in c.result["levels"]):
        caption += " Asterisks come from the formula for two phases."
    # A caption is read for symbols, so no text from an imported file goes into it.
    sources = dict.fromkeys(citation(curve.result["nu_inf"]) for curve in curves if curve.run)
    if is_alone(curves) and dimension == 1 and not is_solved(curves[0].result):
        caption += f" {why_unsolved(Parameters.from_mapping(curves[0].result['parameters']))}"
    return Plot(
        "fluctuation",
        f"Fluctuation [nu] in cells of {size}",
        " ".join([caption, *filter(None, sources)]),
        fluctuation_figure(curves, look),
    )
