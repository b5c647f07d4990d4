"""The race of multilevel Monte Carlo against two kinds of particle run."""

from dash import html

from layouts.expected import is_solved
from layouts.figures.race import Course, limit_figure, reach_figure, standings, standings_figure
from layouts.messages import RaceFilmFrame
from layouts.panels.panel import Panel, Plot, nothing_yet, placeholder
from layouts.state.scene import Scene
from layouts.widgets import card
from layouts.words.glossary import rich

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
    course = Course(race, result)
    finish = standings_figure(course, scene.look)
    yardstick = "exact curve" if is_solved(result) else "full run, since nothing here is exact"
    plots = [
        Plot(
            "race",
            "[nu] after equal CPU time",
            "With one-particle moves, large cells are the last to come right.",
            finish,
        ),
        Plot(
            "race-limit",
            "Which finds [nu_inf] first",
            "The multilevel run shares its time between the particles and the coarse levels.",
            limit_figure(course, scene.look),
        ),
        Plot(
            "race-reach",
            "How far each has got",
            f"Each is judged against the {yardstick}. The race was timed on this server just now, "
            "so it varies from one machine to the next.",
            reach_figure(course, scene.look),
        ),
    ]
    advice = [html.P([html.Strong(f"{name}. "), *rich(text)]) for name, text in ADVICE.items()]
    frames = [
        RaceFilmFrame(seconds=frame["seconds"], values=standings(frame)) for frame in race["frames"]
    ]
    return Panel(
        plots=plots,
        below=[card("When each is the right tool", html.Div(advice, className="cards"))],
        film={"kind": "race", "figure": finish, "frames": frames},
    )
