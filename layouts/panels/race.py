"""The race of conventional against multilevel Monte Carlo."""

from layouts.figures.race import METHODS, reach_figure, standings_figure
from layouts.messages import RaceFilmFrame
from layouts.panels.panel import Panel, Plot, nothing_yet, placeholder
from layouts.state.scene import Scene


def race_panel(scene: Scene) -> Panel:
    result, race = scene.result, scene.race
    if scene.racing:
        return Panel(above=[placeholder("The server is running both methods for a few seconds…")])
    if result is None or race is None:
        return nothing_yet(scene, "race")
    known = {row["volume"]: row["nu_exact"] for row in result["levels"]}
    exact = [known.get(volume) for volume in race["volumes"]]
    standings = standings_figure(race, exact, scene.look, result["id"])
    plots = [
        Plot(
            "race",
            "[nu] after equal CPU time",
            "With one-particle moves, long cells are the last to come right.",
            standings,
        ),
        Plot(
            "race-reach",
            "How far each method has got",
            "Timed on this server just now, so it varies from one machine to the next.",
            reach_figure(race, exact, scene.look, result["id"]),
        ),
    ]
    frames = [
        RaceFilmFrame(seconds=frame["seconds"], values=[frame[method] for method in METHODS])
        for frame in race["frames"]
    ]
    return Panel(plots=plots, film={"kind": "race", "figure": standings, "frames": frames})
