"""The headline, and how far the runs on screen have got."""

from typing import Any

from dash import html

from layouts.state.scene import Equation, Run, Scene
from layouts.state.surfaces import fluid_of
from layouts.state.view import MAX_PINS
from layouts.widgets import button
from layouts.words.amounts import particles
from layouts.words.glossary import explained, rich, term
from layouts.words.labels import (
    PHASES,
    citation,
    dimension_of,
    fluid_name,
    full_name,
    known_beside,
    measured,
    unusual_verdict,
)
from layouts.words.numbers import particle_readings
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.export import verdict_words


def headline(scene: Scene) -> list[Any]:
    """One value. The others are in `other_values`."""
    if scene.run is None or scene.result is None:
        return ["Equation of state" if _only_equation(scene) else "No result to show"]
    fit = scene.result["nu_inf"]
    if unusual_verdict(scene.result) or (fit["value"] is None and scene.result["status"] == "done"):
        verdict, colon, densities = verdict_words(scene.result).partition(":")
        return [verdict + colon, html.Span(densities, className="densities notranslate")]
    if fit["value"] is None:
        return [term("nu_inf"), html.Span(" = …" if scene.run.live else " not measured")]
    return [term("nu_inf"), html.Span(f" = {measured(fit)}", className="notranslate")]


def other_values(scene: Scene) -> list[html.Div]:
    """Of ν∞."""
    if scene.result is None:
        return []
    fit, rows = scene.result["nu_inf"], list[tuple[Any, str]]()
    if unusual_verdict(scene.result) and fit["value"] is not None:
        rows.append(("The hierarchy, if it is one phase", measured(fit)))
    if fit["particles"]["value"] is not None:
        rows.append((term("alone"), measured(fit["particles"])))
    if known := known_beside(fit):
        kind, _, value = known.capitalize().partition(" ")
        rows.append(
            (explained(kind, citation(fit), words=True) if fit["reference"] else kind, value)
        )
    return [
        html.Div([html.Dt(name), html.Dd(value, className="notranslate")]) for name, value in rows
    ]


def subtitle(scene: Scene) -> str:
    if data := _only_equation(scene):
        return f"{fluid_name(fluid_of(data), data['parameters']['tail'])}."
    if scene.parameters is None:
        return "Choose the parameters and press Run."
    parameters = scene.parameters
    count = particles(parameters.density * parameters.volumes[-1])
    return f"{full_name(parameters)}. One cell of level {parameters.levels} stands for {count}."


def readings(scene: Scene) -> list[html.Div]:
    """A live run keeps their places, so that the plots do not jump when they arrive."""
    if scene.run is None or scene.result is None:
        return []
    verdict = []
    if dimension_of(scene.result) > 1:
        phase = scene.result["phase"]
        word = explained(PHASES[phase["state"]], phase["reason"], words=True, id="verdict")
        verdict = [html.Div([html.Dt("Verdict"), html.Dd("…" if scene.run.live else word)])]
    return verdict + [
        html.Div([html.Dt(rich(label)), html.Dd(value or "…", className="notranslate")])
        for label, value in particle_readings(scene.result).items()
        if (value or scene.run.live) and "[nu_inf]" not in label
    ]


def status_text(run: Run) -> str:
    if run.damage:
        return "Damaged"
    if run.unavailable:
        return "Cannot be read at the moment"
    if run.result is None:
        return "Not on this server" if run.ref.run_id else "Not started"
    status, replicas = run.result["status"], run.result["replicas"]
    if status == "queued":
        return f"Queued, number {run.place} in line" if run.place else "Queued"
    if status == "running":
        return f"Running, {run.result['progress']:.0%}" + (f". {run.stage}" if run.stage else "")
    if status == "done":
        return f"Done, {replicas} replicas"
    return status.capitalize()


def overall_status(scene: Scene) -> str:
    live = [run for run in scene.runs if run.live]
    if scene.may_cancel and scene.compiling:
        return "Compiling the kernels, on the first start only"
    if live and live != [scene.run]:
        runs = len(scene.asked)
        return f"{runs - len(live)} of {runs} runs ready. {status_text(live[0])}"
    if scene.equation and scene.equation.live and not live:
        return _equation_status(scene.equation)
    return status_text(scene.run) if scene.run else ""


def _equation_status(equation: Equation) -> str:
    if equation.place:
        return f"The surface is queued, number {equation.place} in line"
    assert equation.result
    if (sampled := equation.result["progress"]) < 1:
        return f"Surface, {sampled:.0%}. {equation.stage or ''}".rstrip(". ")
    return equation.stage or "Running"


def _only_equation(scene: Scene) -> EosJson | None:
    return scene.equation.result if scene.equation and not scene.run else None


def progress(scene: Scene) -> float:
    """Of what the status speaks of."""
    if scene.equation and scene.equation.live and not any(run.live for run in scene.runs):
        return scene.equation.work_done or 0
    shares = [run.result["progress"] for run in scene.asked if run.result]
    return sum(shares) / len(shares) if shares else float(bool(_only_equation(scene)))


def pin_buttons(scene: Scene) -> list[Any]:
    view = scene.view
    if view.run is None or scene.result is None:
        return []
    comparing = view.panel == "compare"
    compare = button(
        f"Compare {len(scene.overlay)}" if len(scene.overlay) > 1 else "Compare",
        "set",
        "panel=results" if comparing else "panel=compare",
        id="view-compare",
        aria_pressed=str(comparing).lower(),
    )
    if view.run not in view.pins and len(view.pins) == MAX_PINS:
        return [button(f"{MAX_PINS} pinned: unpin one", "set", "panel=compare", id="pin"), compare]
    label = "Unpin this run" if view.run in view.pins else "Pin this run"
    return [button(label, "go", scene.href(view.toggle_pin(view.run)), id="pin"), compare]
