"""Problems, warnings and the lesson's notes, shown above every panel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from layouts.state.lessons import LESSONS, describes, lesson_view
from layouts.state.scene import Scene
from layouts.state.view import RunRef
from layouts.widgets import button, view_link
from layouts.words.glossary import rich
from layouts.words.labels import distinguish, unusual_verdict
from mlmc_engine.parameters.effort import long_run_notice

CANCELLED = "Cancelled. What had been measured is still shown."


def notices(scene: Scene) -> list[Any]:
    found = [_notice("error", problem) for problem in scene.problems]
    return [
        *found,
        *_cut_short(scene),
        *_damaged(scene),
        *_absent(scene),
        *_stopped(scene),
        *_long(scene),
        *_verdict(scene),
        *_warnings(scene),
        *_imported(scene),
    ]


def lesson_notes(scene: Scene) -> list[Any]:
    if scene.view.lesson is None:
        return []
    lesson = LESSONS[scene.view.lesson]
    words = [
        html.P([html.Strong(f"{lesson.title}. "), *rich(lesson.look_for)]),
        html.P(lesson.question, className="question"),
    ]
    buttons: list[Any] = [
        button("Close", "go", scene.href(replace(scene.view, lesson=None)), "small")
    ]
    if not describes(scene.view):
        again = scene.href(lesson_view(scene.view.lesson))
        buttons.append(view_link("Start over", again, "button small", id="lesson-again"))
    return [_notice("lesson", words, html.Div(buttons, className="lesson-buttons"))]


def _notice(kind: str, words: Any, *actions: Any) -> html.Div:
    return html.Div([html.Div(words), *actions], className=f"notice {kind}")


def _recompute() -> html.Button:
    return button("Recompute", "restart", kind="primary small")


def _cut_short(scene: Scene) -> list[Any]:
    if scene.or_else is None:
        return []
    edited = scene.href(replace(scene.view, run=RunRef(scene.or_else)))
    words = "The link seems cut short, so this is the run that its id names."
    return [_notice("info", words, button("I edited it: run that", "go", edited, "small"))]


def _damaged(scene: Scene) -> list[Any]:
    """One notice for each damaged file, however many times the link names it."""
    with_recipe = {run.damage for run in scene.runs if run.ref.parameters}
    return [
        _notice("error", damage, *([_recompute()] if damage in with_recipe else []))
        for damage in dict.fromkeys(run.damage for run in scene.runs if run.damage)
    ]


def _absent(scene: Scene) -> list[Any]:
    absent = [
        run.ref
        for run in scene.overlay
        if run.ref.run_id and not (run.result or run.damage or run.unavailable)
    ]
    found = [
        _notice(
            "error",
            f"This server does not have run {ref.run_id}, and the link does not say "
            "how it was made.",
        )
        for ref in absent
        if ref.parameters is None
    ]
    if count := sum(ref.parameters is not None for ref in absent):
        text = (
            f"This server does not have {'a run' if count == 1 else f'{count} runs'} that the link "
            "names, but the link holds the parameters."
        )
        found.append(_notice("info", text, _recompute()))
    return found


def _stopped(scene: Scene) -> list[Any]:
    results = [run.result for run in scene.runs if run.result]
    failed = [result for result in results if result["status"] == "failed"]
    again = button("Start again", "restart", kind="small")
    if failed:
        return [_notice("error", f"A run failed: {failed[0]['error']}", again)]
    if any(result["status"] == "cancelled" for result in results):
        return [_notice("info", CANCELLED, again)]
    if scene.equation and scene.equation.stopped and (data := scene.equation.result):
        if data["status"] == "failed":
            return [_notice("error", f"The equation of state failed: {data['warnings'][0]}", again)]
        return [_notice("info", CANCELLED, again)]
    return []


def _long(scene: Scene) -> list[Any]:
    """A link or a slider starts a run without the form, which would have said so."""
    live = scene.run is not None and scene.run.live
    notice = long_run_notice(scene.parameters) if live and scene.parameters else None
    return [_notice("info", notice)] if notice else []


def _verdict(scene: Scene) -> list[Any]:
    """Where the headline has no ν∞, say why. A lesson or the map says so itself."""
    result = scene.result
    if result is None or result["status"] != "done":
        return []
    if result["nu_inf"]["value"] is not None and not unusual_verdict(result):
        return []
    return (
        [] if scene.view.lesson or scene.equation else [_notice("info", result["phase"]["reason"])]
    )


def run_warnings(scene: Scene) -> list[tuple[str, str]]:
    """A phase diagram goes by verdicts alone, so its runs warn only when they are opened.

    Each is a pair: whose warning it is, and its text.
    """
    results = [run.result for run in scene.asked if run.result]
    names = distinguish([result["parameters"] for result in results])
    return [
        (f"Warning for {name}: " if len(results) > 1 else "Warning: ", text)
        for name, result in zip(names, results, strict=True)
        for text in result["warnings"]
    ]


def _warnings(scene: Scene) -> list[Any]:
    warnings = [[html.Strong(whose), text] for whose, text in run_warnings(scene)]
    return [_notice("warning", _first_and_more(warnings))] if warnings else []


def _first_and_more(items: Sequence[Any]) -> list[Any]:
    """Eight pinned runs can carry enough warnings to push the plots off the screen."""
    first, *others = [html.P(item) for item in items]
    if not others:
        return [first]
    return [first, html.Details([html.Summary(f"{len(others)} more"), *others], id="more-warnings")]


def _imported(scene: Scene) -> list[Any]:
    remove = button("Remove", "forget", kind="small")
    if scene.equation and scene.equation.file:
        said = f"{scene.equation.file} is the map under Phases, and was not computed here."
        return [_notice("info", [html.Strong("Imported: "), said], remove)]
    if scene.imported is None:
        return []
    words = [
        html.Strong("Imported: "),
        f"{scene.imported.name} is drawn with crosses, and was not computed here. ",
        " ".join(scene.imported.result["warnings"]),
    ]
    return [_notice("info", words, remove)]
