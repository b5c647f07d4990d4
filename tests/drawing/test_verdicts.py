"""The page never passes off two phases, or an undecided run, as an ordinary result."""

import json
from dataclasses import replace

import made_up_fluid
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from page.scenes import drawn, equation_of, run_of, scene_of

from layouts.figures.base import log_ticks
from layouts.panels import BUILDERS
from layouts.state.links import format_link, parse_link
from layouts.state.view import QUANTITIES, RunRef, Sweep, View
from mlmc_engine import Parameters, Result

BOILING = made_up_fluid.boiling()
LIMIT = BOILING["nu_inf"] | {"value": 1.234, "error": 0.005}


def with_verdict(state, temperature):
    phase = {"state": state, "densities": None, "errors": None, "reason": "The reason."}
    parameters = BOILING["parameters"] | {"temperature": temperature}
    return BOILING | {"parameters": parameters, "phase": phase, "nu_inf": LIMIT}


def swept(show):
    runs = tuple(
        map(run_of, [BOILING, with_verdict("undecided", 0.5), with_verdict("one-phase", 1)])
    )
    scene = scene_of(runs[-1], panel="sweep", sweep=runs)
    return replace(
        scene, view=replace(scene.view, show=show, sweep=Sweep("temperature", (0.44, 1)))
    )


def test_an_undecided_run_has_no_value_in_its_headline():
    parts, _ = drawn(scene_of(run_of(with_verdict("undecided", 0.15))))
    assert "Undecided" in json.dumps(parts["headline"]) and "1.234" not in json.dumps(
        parts["headline"]
    )
    assert "1.234" in json.dumps(parts["other-values"])
    assert "The reason." in json.dumps(parts["notices"])
    assert "1.234" in json.dumps(
        drawn(scene_of(run_of(with_verdict("one-phase", 1))))[0]["headline"]
    )


def test_a_sweep_marks_its_runs_verdicts_and_can_show_the_pressure():
    def traces(show):
        figure = BUILDERS["sweep"](swept(show)).plots[0].figure
        return {trace["name"].partition(":")[0]: trace for trace in figure["data"]}

    found = {name: trace["x"] for name, trace in traces("nu_inf").items()}
    assert found == {"Two phases": (0.44,), "Undecided": (0.5,), "Simulation": (1,)}
    assert traces("pressure")["Two phases"]["y"] == [
        pytest.approx(0.44 * BOILING["beta_p"]["value"])
    ]
    assert traces("energy")["Simulation"]["y"] == [BOILING["energy"]["value"]]


@pytest.mark.parametrize("panel", ["results", "compare", "phases"])
def test_a_legend_names_the_levels_that_were_not_simulated(panel):
    scene = scene_of(run_of(BOILING), (run_of(with_verdict("one-phase", 1)),), panel)
    traces = BUILDERS[panel](scene).plots[0].figure["data"]
    assert [trace.get("name") for trace in traces].count("Two-phase formula") == 1


@pytest.mark.parametrize(
    ("scene", "first"),
    [
        (scene_of(run_of(BOILING)), "Lennard-Jones, shifted, 2D, ρ = 0.35, T = 0.44"),
        (swept("energy"), "Lennard-Jones, shifted, 2D, ρ = 0.35"),
    ],
)
def test_a_saved_figure_names_its_fluid_and_state(scene, first):
    assert json.loads(drawn(scene)[1])["notes"][0] == first


def test_a_notebook_tells_the_formula_from_the_simulation_too():
    axes = Result(BOILING).plot(Figure().subplots())
    assert set(axes.get_legend_handles_labels()[1]) == {"Simulation", "Two-phase formula"}
    assert "<b>Undecided" in Result(with_verdict("undecided", 0.15))._repr_html_()


def test_a_saved_map_names_its_fluid():
    scene = scene_of(run_of(BOILING), panel="phases", equation=equation_of(BOILING))
    assert json.loads(drawn(scene)[1])["notes"][0] == "Surface of Lennard-Jones, shifted, 2D"


@given(st.floats(1e-3, 1e3), st.floats(1.1, 2000))
def test_a_logarithmic_axis_has_ticks_between_its_ends(low, factor):
    ticks = log_ticks(low, low * factor)
    assert 4 <= len(ticks) <= 12 and low <= ticks[0] and ticks[-1] <= low * factor


@given(
    st.sampled_from(list(QUANTITIES)),
    st.booleans(),
    st.sampled_from(["phases", "share", "results"]),
)
def test_a_maps_link_reads_back(show, with_run, panel):
    run = RunRef(Parameters(), Parameters().run_id) if with_run else None
    view = View(run, panel=panel, eos="0123456789abcdef", show=show)
    link = parse_link(format_link(view))
    assert (link.view, link.problems) == (view, ())
