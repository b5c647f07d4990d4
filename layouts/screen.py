"""One drawing of the page: the properties of every part that can change."""

from dataclasses import replace
from html import escape
from textwrap import wrap

from layouts.frame import summary
from layouts.frame.draft import readable_part
from layouts.frame.notices import lesson_notes, notices, run_warnings
from layouts.frame.page import SLOTS
from layouts.frame.presets import presets
from layouts.messages import Form, Parts, RecentRun, Screen, Texts
from layouts.panels import BUILDERS
from layouts.panels.panel import Panel
from layouts.state.lessons import chosen_plots, wants_map
from layouts.state.links import Link, format_link, sweep_text
from layouts.state.scene import Scene
from layouts.state.surfaces import fluid_of
from layouts.state.view import View
from layouts.words.glossary import rich
from layouts.words.labels import fluid_name, full_name
from mlmc_engine.parameters import FIELDS, Parameters
from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.parameters import field_of
from mlmc_engine.parameters.reading import proper_name

# A legend with more entries would squeeze its plot, so the plot is made taller.
SHORT_LEGEND = 4
LINE_LENGTH = 100  # of a note, across a saved figure
OVERLAYS = ("results", "compare", "structure", "phases")  # the panels that draw pinned runs too
MAP_KEYS = "The map. The arrow keys choose a state, and Enter runs it."


def screen(scene: Scene, link: Link) -> Screen:
    """What assets/scripts/screen.js applies."""
    panel = BUILDERS[scene.view.panel](scene)
    if names := chosen_plots(scene.view):
        panel = replace(panel, plots=[plot for plot in panel.plots if plot.name.startswith(names)])
    return {
        "parts": _frame(scene) | _stage(panel),
        "film": panel.film,
        "plotted": panel.plotted,
        "notes": _figure_notes(scene),
        "panel": scene.view.panel,
        "link": None if link.problems else format_link(scene.view),
        "forms": {"run-form": _run_form(scene, link), "sweep-form": _sweep_form(scene.view)},
        "recent": _recent(scene),
    }


def _frame(scene: Scene) -> Parts:
    others = summary.other_values(scene)
    return {
        "headline": {"children": summary.headline(scene)},
        "others": {"hidden": not others},
        "other-values": {"children": others},
        "subtitle": {"children": summary.subtitle(scene)},
        "readings": {"children": summary.readings(scene)},
        "status": {"children": summary.overall_status(scene)},
        "progress": {"value": f"{summary.progress(scene):.3f}"},
        "pin-slot": {"children": summary.pin_buttons(scene)},
        "presets": {"children": presets(scene)},
        "cancel": {"disabled": not scene.may_cancel},
        "lesson": {"children": lesson_notes(scene)},
        "notices": {"children": notices(scene)},
        "sweep-form": {"hidden": scene.view.panel != "sweep"},
    }


def _stage(panel: Panel) -> Parts:
    parts: Parts = {
        "above": {"children": list(panel.above)},
        "below": {"children": list(panel.below)},
        "fluid": {"hidden": not panel.has_fluid},
        "player": {"hidden": panel.film is None},
        "zoom": {"hidden": panel.film is None or panel.film["kind"] != "zoom"},
        "plots": {"hidden": not panel.plots, "className": "crowded" if _crowded(panel) else ""},
    }
    parts["left-graph"] = {
        "data-address": panel.click_address or "",
        "role": "application" if panel.click_address else "group",
        "tabIndex": 0 if panel.click_address else -1,
        "aria-label": MAP_KEYS if panel.click_address else "Plot",
    }
    parts |= {f"{slot}-card": {"hidden": True} for slot in SLOTS}
    for slot, plot in zip(SLOTS, panel.plots, strict=False):
        parts[f"{slot}-card"] = {"hidden": False, "data-name": plot.name}
        parts[f"{slot}-title"] = {"children": rich(plot.title)}
        parts[f"{slot}-caption"] = {"children": rich(plot.caption)}
        parts[f"{slot}-plot"] = {"figure": plot.figure}
    return parts


def _figure_notes(scene: Scene) -> list[str]:
    """What a saved figure is of, and its runs' warnings."""
    shown = scene.overlay if scene.view.panel in OVERLAYS else filter(None, [scene.run])
    texts = [full_name(run.ref.parameters) for run in shown if run.ref.parameters]
    if scene.view.panel == "sweep" and scene.view.sweep and scene.parameters:
        texts = [full_name(scene.parameters, without=scene.view.sweep.field)]
    if wants_map(scene.view) and scene.equation and (data := scene.equation.result):
        rough = "Rough surface" if data["progress"] < 1 else "Surface"
        texts = [f"{rough} of {fluid_name(fluid_of(data), data['parameters']['tail'])}"]
        texts += [
            f"This run: {full_name(run)}" for run in [scene.parameters] if run and scene.is_on_map
        ]
        texts += [f"Warning: {text}" for text in data["warnings"]]
    texts += [whose + text for whose, text in run_warnings(scene)]
    if scene.imported:
        texts += [f"Warning for the import: {text}" for text in scene.imported.result["warnings"]]
    return [escape(line, quote=False) for text in texts for line in wrap(text, LINE_LENGTH)]


def _crowded(panel: Panel) -> bool:
    return any(
        sum(trace.get("showlegend", True) for trace in plot.figure["data"]) > SHORT_LEGEND
        for plot in panel.plots
    )


def _run_form(scene: Scene, link: Link) -> Form:
    if scene.parameters:
        return {"values": _texts(scene.parameters), "errors": {}}
    if scene.equation and scene.equation.result and not link.typed:
        return {"values": _texts(fluid_of(scene.equation.result)), "errors": {}}
    typed = {proper_name(key): text for key, text in link.typed if proper_name(key) in FIELDS}
    good, errors = readable_part(typed)
    bad = {name: typed[name] for name in typed if name in errors}
    if typed.get("formula") or typed.get("table"):  # its other values can be read only with it
        bad = {"density": "", "temperature": "", "cell": "", "cutoff": ""} | typed
        bad["potential"] = CUSTOM
    return {"values": _texts(good) | bad, "errors": errors}


def _texts(parameters: Parameters) -> Texts:
    """A link names no dimension in 1D, but the form always does.

    What a custom potential implies stays blank, so that it follows an edit of the potential.
    """
    blank = {"cutoff": "", "formula": "", "core": "", "units": "reduced"}
    texts = {"dimension": str(parameters.dimension), **blank, **parameters.to_texts()}
    for name in ("cell", "cutoff", "core") if parameters.potential == CUSTOM else ():
        if getattr(parameters, name) == field_of(name, parameters).default:
            texts[name] = ""
    return texts


def _sweep_form(view: View) -> Form:
    if view.sweep is None:
        return {"values": {}, "errors": {}}
    values = {"sweep-field": view.sweep.field, "sweep-values": sweep_text(view.sweep.values)}
    return {"values": values, "errors": {}}


def _recent(scene: Scene) -> RecentRun | None:
    if scene.result is None or scene.parameters is None:
        return None
    label = f"{full_name(scene.parameters)}, levels: {scene.parameters.levels}"
    return {"label": label, "link": format_link(View(scene.view.run))}
