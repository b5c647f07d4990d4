"""Scenes built by hand, to draw without a browser."""

import json

import made_up_isochores
from plotly.io.json import to_json_plotly

from layouts.messages import to_json
from layouts.screen import screen
from layouts.state.links import Link
from layouts.state.scene import Equation, Run, Scene
from layouts.state.view import RunRef, Sweep, View
from mlmc_engine.analysis.eos.summary import summarise_eos, with_status
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.eos import EosParameters


def run_of(result, place=None):
    return Run(RunRef(Parameters(**result["parameters"]), result["id"]), result, place)


def unmeasured(status, **parameters):
    return run_of(summarise(Parameters(**parameters), {}, status, "The reason."))


def equation_of(result):
    """Made up, for that run's fluid."""
    return Equation(made_up_isochores.fitted(fluid=Parameters(**result["parameters"])).to_dict())


def unsampled(status):
    empty = summarise_eos(EosParameters.of(Parameters()), None, [], "queued", 0.0)
    return Equation(with_status(empty, status, "The reason." if status == "failed" else None))


def scene_of(run, pins=(), panel="results", **more):
    view = View(run.ref, tuple(pin.ref for pin in pins), Sweep("density", (0.2, 0.5)), panel)
    return Scene(view, run=run, pins=pins, **more)


def bare(text):
    """Without the spans that only hold a text."""

    def unwrap(node):
        holds = node.get("type") == "Span" and list(node["props"]) == ["children"]
        return node["props"]["children"] if holds else node

    return json.loads(text, object_hook=unwrap)


def drawn(scene):
    drawing = screen(scene, Link(scene.view))
    text = to_json(drawing)
    assert bare(text) == bare(to_json_plotly(drawing))
    return json.loads(text)["parts"], text


def race_of(result):
    """Two frames: one before any estimate, and one with the run's own numbers."""
    nu, fit = [row["nu"] for row in result["levels"]], result["nu_inf"]
    unknown = [None] * len(nu)
    keys = ("seconds", "multilevel", "lever_rule", "conventional", "particles", "hierarchy")
    frames = [
        (0.1, unknown, unknown, unknown, None, None),
        (0.2, nu, unknown, [nu[0], *unknown[1:]], fit["particles"]["value"], fit["value"]),
    ]
    return {
        "volumes": [row["volume"] for row in result["levels"]],
        "frames": [dict(zip(keys, frame, strict=True)) for frame in frames],
    }
