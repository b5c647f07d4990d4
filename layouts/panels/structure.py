"""How the particles are arranged: g(r) and S(k), for the current run and the pinned ones."""

from layouts.curves import curves_of
from layouts.figures.structure import pair_figure, wave_figure
from layouts.panels.panel import Panel, Plot, nothing_yet
from layouts.state.scene import Scene


def structure_panel(scene: Scene) -> Panel:
    curves = curves_of(scene)
    if not any(curve.result["structure"] for curve in curves):
        return nothing_yet(scene, "structure", "It was stored before g(r) and S(k) were measured.")
    pairs = Plot(
        "pair-distribution",
        "Pair distribution [g]",
        "Each peak is a shell of neighbours. Far away, a fluid's tends to 1.",
        pair_figure(curves, scene.look),
    )
    has_star = any(
        c.result["structure"] and c.result["nu_inf"]["value"] is not None for c in curves
    )
    waves = Plot(
        "structure-factor",
        "Structure factor [S_k]",
        "Only waves that fit the particles' box are measured."
        + " The star at k = 0 is [nu_inf]." * has_star,
        wave_figure(curves, scene.look),
    )
    return Panel(plots=[pairs, waves])
