"""The race of multilevel Monte Carlo against two kinds of particle run."""

from dash import html

from layouts.expected import is_solved
from layouts.figures.race import (
    METHODS,
    Course,
    limit_figure,
    reach_figure,
    standings,
    standings_figure,
)
from layouts.messages import RaceFilmFrame
from layouts.panels.panel import Panel, Plot, nothing_yet, placeholder
from layouts.state.scene import Scene
from layouts.widgets import card
from layouts.words.glossary import rich
from layouts.words.race import has_limit, missing_answers

ADVICE = {
    "Particles alone": "Use them if [nu_inf] is all that you want. Away from a critical point they "
    "give it sooner and sharper, since the coarse levels only carry what the particles measured.",
    "Multilevel": "Use it for [nu] and the distribution [p] in cells of sizes that no particle run "
    "reaches. Each further level costs about the same, however many particles it stands for.",
    "Conventional": "It moves one particle at a time and counts them in cells, which is sound for "
    "small cells. Large ones do not fit in its box, or still remember the start.",
}


def race_panel(scene: Scene) -> Panel:
    result, race = scene.result, scene.race
    if scene.racing:
        return Panel(above=[placeholder("The server is running each method for a few seconds…")])
    if result is None or race is None:
        return nothing_yet(scene, "race")
    if scene.run and scene.run.live and not is_solved(result):
        return Panel(
            above=[placeholder("The race is judged against the full run, once that ends…")]
        )
    course = Course(race, result)
    finish = standings_figure(course, scene.look)
    yardstick = "the exact curve"
    if not is_solved(result):
        yardstick = "the full run, within two of its errors if they are larger"
    plots = [
        Plot(
            "race",
            "[nu] after equal CPU time",
            "With one-particle moves, large cells are the last to come right.",
            finish,
        )
    ]
    if has_limit(course):
        caption = "The multilevel run shares its time between the particles and the coarse levels."
        figure = limit_figure(course, scene.look)
        plots.append(Plot("race-limit", "Which finds [nu_inf] first", caption, figure))
    if any(any(course.reached(method)) for method in METHODS):
        caption = (
            f"Each is judged against {yardstick}. The race was timed on this server just now, so "
            "it varies from one machine to the next."
        )
        figure = reach_figure(course, scene.look)
        plots.append(Plot("race-reach", "How far each has got", caption, figure))
    missing = " ".join(missing_answers(course))
    advice = [html.P([html.Strong(f"{name}. "), *rich(text)]) for name, text in ADVICE.items()]
    frames = [
        RaceFilmFrame(seconds=frame["seconds"], values=standings(frame)) for frame in race["frames"]
    ]
    return Panel(
        above=[html.P(rich(missing), className="hint")] if missing else [],
        plots=plots,
        below=[card("When each is the right tool", html.Div(advice, className="cards"))],
        film={"kind": "race", "figure": finish, "frames": frames},
    )
