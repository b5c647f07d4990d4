"""Every panel, in every state of a run, as data: no browser is needed."""

import json
from dataclasses import replace

import made_up_fluid
import plotly.graph_objects as go
import pytest
from servers import ROOT

from layouts.curves import curves_of
from layouts.figures.distribution import distribution_figure
from layouts.figures.fluctuation import fluctuation_figure
from layouts.figures.potential import potential_figure
from layouts.figures.race import reach
from layouts.figures.sweep import time_figure
from layouts.frame.summary import overall_status
from layouts.offline import offline_page
from layouts.panels import BUILDERS
from layouts.panels.share import is_loopback
from layouts.state.look import Look
from layouts.state.scene import Imported, Run, Scene
from layouts.state.view import PANELS, RunRef, View
from layouts.words import amounts, labels
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.loading import load_result
from page.browsing import RODS
from page.scenes import drawn, equation_of, race_of, run_of, scene_of, unmeasured, unsampled

FORMAT_1 = "tests/fixtures/format-1-engine-1/export.json"


@pytest.fixture(scope="module")
def scenes(rods, disks, gas, server):
    done, queued = run_of(rods), unmeasured("queued", levels=30)
    single = run_of(server.finished(server.submit(levels=1)))
    mole = unmeasured("running", potential="hard-spheres", levels=30)
    released = run_of(load_result((ROOT / FORMAT_1).read_bytes()))
    missing = Run(RunRef(None, "0" * 16), None)
    boiling = made_up_fluid.boiling()
    return [
        *(
            scene_of(run_of(result), sweep=(run_of(result),), race=race_of(result))
            for result in (rods, disks, gas, boiling)
        ),
        scene_of(
            run_of(boiling), (done,), diagram=(run_of(boiling),), equation=equation_of(boiling)
        ),
        scene_of(done, equation=equation_of(rods)),
        scene_of(done, equation=replace(equation_of(gas), file="a.json")),
        *(scene_of(done, equation=unsampled(status)) for status in ("queued", "failed")),
        Scene(View(eos="0" * 16), equation=equation_of(gas)),
        scene_of(run_of(gas), (done, run_of(disks), released), imported=Imported("a", disks)),
        scene_of(released, sweep=(released,), race=race_of(released.result)),
        scene_of(mole, sweep=(mole,), race=race_of(mole.result)),
        scene_of(unmeasured("cancelled", dimension=2, levels=1)),
        scene_of(single, look=Look(dark=True, projector=True)),
        scene_of(queued, (done, missing), sweep=(queued, done), imported=Imported("a", rods)),
        scene_of(unmeasured("failed"), racing=True),
        scene_of(missing),
        Scene(View()),
    ]


def test_every_panel_has_a_builder_and_one_of_seven_tabs():
    assert list(BUILDERS) == list(PANELS)
    assert len({tab for tab, _ in PANELS.values()}) == 7


@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.slow
def test_a_panel_shows_something_in_any_state_and_plotly_accepts_its_figures(scenes, panel):
    for scene in scenes:
        built = BUILDERS[panel](replace(scene, view=replace(scene.view, panel=panel)))
        assert built.plots or built.above
        for plot in built.plots:
            go.Figure(plot.figure)  # raises on an unknown key or a bad value
            json.dumps(plot.figure, allow_nan=False)
        assert "None" not in drawn(replace(scene, view=replace(scene.view, panel=panel)))[1]


@pytest.mark.slow
def test_the_offline_page_is_written_in_any_state(scenes):
    pages = [offline_page(scene) for scene in scenes[:3]]
    assert ["Kolafa" in page for page in pages] == [False, True, False]
    assert all("Pressure βP = " in page and "Wavenumber k" in page for page in pages)
    for scene in scenes:
        if scene.result:
            assert "None" not in offline_page(scene).rpartition("</script>")[2]


@pytest.mark.parametrize("potential", labels.POTENTIALS)
def test_the_potential_plot_is_valid_even_with_a_hard_core(potential):
    typed = {"formula": "-1", "core": 1, "cutoff": 2} if potential == "custom" else {}
    figure = potential_figure(Parameters(potential, **typed), Look())
    go.Figure(figure)
    assert json.dumps(figure, allow_nan=False)


def test_levels_from_the_particles_have_open_markers(rods):
    simulated = BUILDERS["results"](scene_of(run_of(rods))).plots[0].figure["data"][-1]
    opened = [symbol.endswith("-open") for symbol in simulated["marker"]["symbol"]]
    assert opened == [row["source"] == "particles" for row in rods["levels"]]
    assert opened[0] and not opened[-1]


def test_residuals_are_per_cent_of_the_exact_value(rods):
    [trace] = BUILDERS["compare"](scene_of(run_of(rods))).plots[1].figure["data"]
    expected = [100 * (row["nu"] / row["nu_exact"] - 1) for row in rods["levels"]]
    assert trace["y"] == pytest.approx(expected)


def test_a_sweep_does_not_join_times_of_the_energy_and_of_the_offset(rods):
    energy = rods | {"cmc": [cmc | {"quantity": "energy"} for cmc in rods["cmc"]]}
    traces = time_figure([energy, energy, rods], "density", Look())["data"]
    assert {trace["name"]: len(trace["y"]) for trace in traces} == {
        "32 cells": 2,
        "32 cells (offset)": 1,
        "512 cells": 2,
        "512 cells (offset)": 1,
    }


def test_the_gaussian_of_a_nearly_empty_cell_is_still_a_probability(rods):
    dilute = rods | {"parameters": rods["parameters"] | {"density": 0.01}}
    found = rods["distributions"][0] | {"p_exact": None}
    gaussian = distribution_figure(found, dilute, Look(), "cell")["data"][1]
    assert sum(gaussian["y"]) == pytest.approx(1, abs=0.01)


def test_exactly_the_thin_rows_are_marked(rods):
    table = rods["tables"][0]
    samples = table["slices"][0]["samples"]
    limit = sorted(samples)[len(samples) // 2]
    result = rods | {"tables": [table | {"thin_below": limit}]}
    marks = BUILDERS["tables"](scene_of(run_of(result))).plots[0].figure["data"][1]
    assert marks["y"] == [s for s, n in zip(table["sums"], samples, strict=True) if n < limit]
    assert marks["y"]


def test_pinning_keeps_a_runs_colour_and_nine_runs_all_differ():
    *pins, last = [unmeasured("queued", **RODS, seed=seed) for seed in range(9)]
    curves = curves_of(scene_of(last, tuple(pins)))
    for key in ("colour", "symbol", "name"):
        assert len({getattr(curve, key) for curve in curves}) == 9
    assert curves_of(scene_of(pins[-1], tuple(pins[:-1]))) == curves[:-1]
    assert "8 pinned" in drawn(scene_of(last, tuple(pins)))[1]


def test_runs_that_differ_in_many_ways_are_named_without_their_defaults():
    runs = [Parameters(seed=2), Parameters(cell=5), Parameters(density=0.3, effort="standard")]
    names = labels.distinguish([run.to_dict() for run in runs])
    assert names == ["ρ = 0.2, seed 2", "ρ = 0.2, h₁ = 5", "ρ = 0.3, standard"]


def test_an_exact_curve_that_two_runs_share_takes_neither_colour():
    runs = [unmeasured("queued", **changes) for changes in ({}, {"seed": 2}, {"density": 0.3})]
    curves = curves_of(scene_of(runs[0], tuple(runs)))
    traces = fluctuation_figure(curves, Look())["data"]
    colours = [trace["line"]["color"] for trace in traces if trace["name"] == "Exact"]
    assert colours == [Look().palette.muted] * 2 + [curves[2].colour]


def test_the_status_names_the_place_in_the_queue_and_compilation():
    scene = scene_of(replace(unmeasured("queued"), place=3))
    assert overall_status(scene) == "Queued, number 3 in line"
    assert "Compiling" in overall_status(replace(scene, compiling=True))


@pytest.mark.slow
def test_the_status_of_a_running_run_names_its_stage(disks):
    piloting = replace(unmeasured("running", dimension=3), stage="Pilot run")
    assert overall_status(scene_of(piloting)) == "Running, 0%. Pilot run"
    assert overall_status(scene_of(unmeasured("running"))) == "Running, 0%"
    assert overall_status(scene_of(run_of(disks | {"status": "running"}))) == "Running, 100%"


def test_a_failure_gives_its_reason():
    assert "A run failed: The reason." in drawn(scene_of(unmeasured("failed")))[1]


def test_the_headline_shows_only_the_digits_that_the_error_supports():
    fit = {"value": 0.251234, "error": 0.00234, "exact": 0.25}
    assert (labels.measured(fit), labels.known_beside(fit)) == ("0.251 ± 0.002", "exact 0.250")


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1, "1 particle"),
        (0.5, "0.5 particles"),
        (20480, "20,480 particles"),
        (2**30, "1.07 billion particles"),
        (9.999e11, "1·10¹² particles"),
        (3.5e23, "3.5·10²³ particles, or 0.58 of a mole"),
        (6.02e23, "6.02·10²³ particles, or a mole"),
        (2.2667e25, "2.27·10²⁵ particles, or 38 moles"),
    ],
)
def test_amounts_read_as_they_are_said(number, text):
    assert amounts.particles(number) == text


def test_a_lucky_hit_does_not_extend_a_racers_reach():
    assert reach([1, 2, 4], [1.01, 0.5, 1.0], [1, 1, 1], [0.05] * 3) == 1
    assert reach([1], [None], [1], [0.05]) is None


def test_only_loopback_addresses_count_as_local():
    local = ["http://localhost:8050", "http://127.0.0.1", "http://[::1]:1", "http://0.0.0.0"]
    assert all(map(is_loopback, local))
    assert not any(map(is_loopback, ["http://192.0.2.7:8050", "https://localhost.example"]))
