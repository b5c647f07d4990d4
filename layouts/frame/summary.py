"""The headline, and how far the runs on screen have got."""

from collections.abc import Sequence
from typing import Any

from dash import html

from layouts.state.scene import Run, Scene
from layouts.state.view import MAX_PINS
from layouts.widgets import button
from layouts.words.glossary import term
from layouts.words.labels import amount, exact_beside, full_name, measured


def headline(scene: Scene) -> list[Any]:
    if scene.result is None:
        return ["No result to show"]
    fit = scene.result["nu_inf"]
    exact = html.Span(f"exact {exact_beside(fit)}", className="exact")
    if fit["value"] is None:
        waiting = scene.run is not None and scene.run.live
        return [term("nu_inf"), " = …, " if waiting else " not measured, ", exact]
    return [term("nu_inf"), f" = {measured(fit)}, ", exact]


def subtitle(scene: Scene) -> str:
    if scene.parameters is None:
        return "Choose the parameters and press Run."
    parameters = scene.parameters
    particles = amount(parameters.density * parameters.volumes[-1])
    noun = "particle" if particles == "1" else "particles"
    return (
        f"{full_name(parameters)}. "
        f"One cell of level {parameters.levels} stands for {particles} {noun}."
    )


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
        return f"Running, {run.result['progress']:.0%}"
    if status == "done":
        return f"Done, {replicas} replicas"
    return status.capitalize()


def overall_status(scene: Scene) -> str:
    live = [run for run in scene.runs if run.live]
    if live and scene.compiling:
        return "Compiling the kernels, on the first start only"
    if live and live != [scene.run]:
        return (
            f"{len(scene.runs) - len(live)} of {len(scene.runs)} runs ready. {status_text(live[0])}"
        )
    return status_text(scene.run) if scene.run else ""


def progress(runs: Sequence[Run]) -> float:
    shares = [run.result["progress"] for run in runs if run.result]
    return sum(shares) / len(shares) if shares else 0


def pin_button(scene: Scene) -> list[Any]:
    view = scene.view
    if view.run is None or scene.result is None:
        return []
    if view.run not in view.pins and len(view.pins) == MAX_PINS:
        return [button(f"{MAX_PINS} pinned: unpin one", "set", "panel=compare", id="pin")]
    label = "Unpin this run" if view.run in view.pins else "Pin this run"
    return [button(label, "go", scene.href(view.toggle_pin(view.run)), id="pin")]
