"""The list of lessons."""

from dash import html

from layouts.panels.panel import Panel
from layouts.state.lessons import LESSONS, lesson_view
from layouts.state.scene import Scene
from layouts.widgets import card, view_link
from layouts.words.glossary import rich


def lessons_panel(scene: Scene) -> Panel:
    cards = [
        card(
            view_link(lesson.title, scene.href(lesson_view(name)), id=f"lesson-{name}"),
            html.P(rich(lesson.look_for)),
            kind="lesson-card",
        )
        for name, lesson in LESSONS.items()
    ]
    source = (
        "The figures are those of Brandt and Ilyin, “Multilevel Monte Carlo method for "
        "simulations of fluids”, computed afresh."
    )
    return Panel(above=[html.Div(cards, className="cards"), html.P(source, className="hint")])
