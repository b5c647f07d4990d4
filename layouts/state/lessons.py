"""The one-click lessons. Their names appear in links, so a name is never removed."""

from dataclasses import dataclass, replace
from typing import Any

from layouts.state.presets import PRESETS
from layouts.state.view import RunRef, Sweep, View
from mlmc_engine.parameters import Parameters


@dataclass(frozen=True)
class Lesson:
    title: str
    look_for: str  # [name] marks a symbol of the glossary
    question: str
    view: View
    plots: tuple[str, ...] = ()  # how the names begin of those that it shows, if not all


def _rods(density: float, **more: Any) -> RunRef:
    return RunRef(Parameters("hard-rods", density, **more))


def _lennard_jones(temperature: float) -> RunRef:
    return RunRef(Parameters("lennard-jones", 0.2, temperature))


def _disks(density: float) -> RunRef:
    return RunRef(Parameters("hard-disks", density))


def _plane(temperature: float) -> RunRef:
    return RunRef(Parameters("lennard-jones-shifted", 0.35, temperature, dimension=2))


def _overlay(*runs: RunRef, panel: str = "compare") -> View:
    return View(runs[-1], pins=runs, panel=panel)


LESSONS = {
    "figure-1": Lesson(
        "Figure 1: how fast CMC settles",
        "The plot of [tau] shows how long [CMC] takes to forget its start in a Lennard-Jones "
        "fluid. Cooling slows it, but a system sixteen times larger is hardly slower. That is what "
        "makes cell counts a good coarse description.",
        "Why does the size of the system not matter here, when it does for ordinary Monte Carlo?",
        View(_lennard_jones(1), sweep=Sweep("temperature", (0.3, 0.5, 1.0, 2.0)), panel="sweep"),
    ),
    "figure-2": Lesson(
        "Figure 2: hard rods",
        "Rods cannot overlap, so a denser fluid leaves less room for its counts to vary. Each "
        "curve of [nu] falls to its dashed limit [nu_inf] within about five levels.",
        "Read off the four limits. Which simple formula in ρ gives them all?",
        _overlay(*(_rods(density) for density in (0.1, 0.2, 0.4, 0.6))),
    ),
    "figure-3": Lesson(
        "Figure 3: Lennard-Jones",
        "At high [T] the attraction hardly matters, and [nu] falls with the cell's length as it "
        "does for rods. At low [T] it rises instead, to above the ideal gas's value of 1.",
        "At about which temperature does this fluid fluctuate just as much as an ideal gas?",
        _overlay(*(_lennard_jones(temperature) for temperature in (2, 1, 0.5, 0.3))),
    ),
    "nearest": Lesson(
        "Why nearest neighbours are not enough",
        "Both runs simulate the same dense rods. The adaptive [CP] sees as many cells as matter, "
        "and the nearest one a single cell on each side of a pair. That run drifts away from the "
        "exact curve, by far more than its error bars.",
        "Would more samples cure it? Try the standard effort.",
        _overlay(_rods(0.8), _rods(0.8, neighbourhood="nearest")),
    ),
    "clustering": Lesson(
        "Clustering on cooling",
        "Follow the zoom down to the particles of a cold Lennard-Jones fluid. They gather in "
        "chains with wide gaps between, so some cells are crowded and others empty. [nu_inf] is "
        "then well above 1.",
        "Run it again at T = 2. What happens to the chains, and to ν∞?",
        View(RunRef(Parameters("lennard-jones", 0.4, 0.25, cell=5)), panel="zoom"),
    ),
    "billion": Lesson(
        "A billion particles",
        "Each level doubles the cell, so after thirty levels one cell stands for a billion rods. "
        "No level costs much more than another, since a move shifts counts and not particles. "
        "Watch [nu] stay close to the exact line.",
        "By how many particles does the count in one top-level cell typically vary?",
        View(_rods(0.5, levels=30, cell=4)),
        plots=("fluctuation",),
    ),
    "disks": Lesson(
        "Hard disks",
        "Nothing attracts these disks, yet [g] shows them gathering in shells as they fill more of "
        "the plane. Meanwhile [S_k] sinks at small k, down to [nu_inf]: order nearby goes with "
        "calm on large scales. The packing fractions [eta] are 0.24, 0.43 and 0.63.",
        "Rods obey ν∞ = (1 − η)². Do disks? Read off the three values under Compare.",
        _overlay(*(_disks(density) for density in (0.3, 0.55, 0.8)), panel="structure"),
    ),
    "mole": Lesson(
        "A mole",
        "In three dimensions each level holds eight times as many spheres, so a cell has nine at "
        "level 1 and passes a mole at level 27. [nu] falls as the cell's surface matters less, and "
        "then stays at the [nu_inf] that a few thousand particles had already given.",
        "By what share of itself does the count in a top-level cell typically vary?",
        View(RunRef(Parameters("hard-spheres", 0.6, levels=28))),
        plots=("fluctuation",),
    ),
    "boiling": Lesson(
        "Boiling",
        "This fluid is too dense to be a gas and too thin to be a liquid, so it is both. Step up "
        "through the levels: [p] splits into two peaks, and the maps show droplets among bubbles.",
        "Run it again at ρ = 0.5. Do the two peaks move, or only change their heights?",
        View(RunRef(PRESETS[2]["Two phases"]), panel="distributions", level=4),
        plots=("distribution-level", "maps"),
    ),
    "maxwell": Lesson(
        "Van der Waals and Maxwell",
        "Below [T_c] a small cell's pressure goes round the dotted loop, as van der Waals's does. "
        "A large fluid splits into gas and liquid instead, and follows Maxwell's flat line.",
        "Click the map inside the binodal at two densities of one T. Does the pressure change?",
        View(RunRef(Parameters("lennard-jones-shifted", 0.32, 0.9, dimension=3)), panel="phases"),
        plots=("map", "isotherms"),
    ),
    "opalescence": Lesson(
        "Critical opalescence",
        "Above [T_c] the cumulant [U] flows to 0 and [nu] levels off, ever later and higher as the "
        "fluid cools. Below it [U] rises and [nu] has no limit. Fluctuations as large as a light "
        "wave make a fluid milky.",
        "Between which two temperatures is the critical point? What does ν∞ do on the way there?",
        _overlay(*map(_plane, (0.44, 0.6, 0.5, 0.47)), panel="phases"),
        plots=("cumulant", "fluctuation"),
    ),
}


def describes(view: View) -> bool:
    """Whether the runs that the view's lesson speaks of are all there."""
    if view.lesson is None:
        return False
    own = LESSONS[view.lesson].view
    shown, wanted = ({ref.parameters for ref in (v.run, *v.pins) if ref} for v in (view, own))
    return wanted <= shown and own.sweep in (None, view.sweep)


def chosen_plots(view: View) -> tuple[str, ...]:
    """A lesson leaves out the plots of its own panel that it does not speak of."""
    lesson = LESSONS[view.lesson] if view.lesson else None
    return lesson.plots if lesson and lesson.view.panel == view.panel else ()


def wants_map(view: View) -> bool:
    return view.panel == "phases" and "map" in (chosen_plots(view) or ["map"])


def own_pins(view: View) -> tuple[RunRef, ...]:
    """Without those that a lesson brought."""
    pinned = {pin.parameters for pin in view.pins}
    taught = [{pin.parameters for pin in lesson.view.pins} for lesson in LESSONS.values()]
    current = LESSONS[view.lesson].view.pins if view.lesson else ()
    brought = {pin.parameters for pin in current}.union(*(own for own in taught if own <= pinned))
    return tuple(pin for pin in view.pins if pin.parameters not in brought)


def lesson_view(name: str) -> View:
    return replace(LESSONS[name].view, lesson=name)
