"""The presets' buttons. The style sheet shows those of the dimension that the form has."""

import functools

from dash import html

from layouts.state.lessons import own_pins
from layouts.state.presets import PRESETS
from layouts.state.scene import Scene
from layouts.state.view import RunRef, View
from layouts.widgets import attributes, view_link
from mlmc_engine.parameters import Parameters

_STATES = {state for states in PRESETS.values() for state in states.values()}


def presets(scene: Scene) -> list[html.Div]:
    """A preset ends a lesson, and keeps only the pins that the user made."""
    current = scene.parameters if scene.parameters in _STATES else None
    return _buttons(scene.root, own_pins(scene.view), current)


@functools.lru_cache(maxsize=64)  # every drawing has them, and a dozen links are slow to spell
def _buttons(root: str, pins: tuple[RunRef, ...], current: Parameters | None) -> list[html.Div]:
    def button(title: str, state: Parameters) -> html.A:
        view = View(RunRef(state), pins)
        href = Scene(view, root=root).href(view)
        return view_link(title, href, "button small", aria_current=str(state == current).lower())

    return [
        html.Div([button(*each) for each in states.items()], **attributes(data_dimension=dimension))
        for dimension, states in PRESETS.items()
    ]
