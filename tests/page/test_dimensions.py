"""Fluids in 2D and 3D, from the form to a link, in a browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from layouts.words.labels import measured
from mlmc_engine.parameters import Parameters
from page.browsing import DISKS, GAS, Tab


def expect_form(tab, **values):
    for name, value in values.items():
        expect(tab[f"#{name.replace('_', '-')}"]).to_have_value(str(value))


@pytest.mark.parametrize(
    ("typed", "name", "known"),
    [
        (DISKS, "Hard disks, ρ = 0.3.", r"Published0\.\d+"),
        (GAS, "Lennard-Jones, shifted, 3D, ρ = 0.1, T = 2.", ""),
    ],
    ids=["2D", "3D"],
)
def test_a_fluid_goes_from_the_form_to_a_link(tab, server, browser, typed, name, known):
    parameters = Parameters(**typed)
    tab.go("?levels=1").settle().run(**typed)
    assert parameters.run_id in tab.page.url
    result = server.finished(parameters.run_id)
    tab.settle()
    expect(tab["#subtitle"]).to_contain_text(name)
    headline = f"ν∞ = {measured(result['nu_inf'])}"
    expect(tab["#headline"]).to_have_text(headline)
    tab["#others summary"].click()
    alone = f"Particles alone{measured(result['nu_inf']['particles'])}"
    expect(tab["#other-values"]).to_have_text(re.compile(f"^{re.escape(alone)}{known}$"))
    tab["#others summary"].click()
    for reading in (result["beta_p"], result["compressibility"]):
        expect(tab["#readings"]).to_contain_text(measured(reading))
    tab.plot("left", f"known('Simulation') === {parameters.levels} && !trace('Exact')")
    tab.plot("right", "plot.data.filter((trace) => /cells/.test(trace.name)).length === 2")

    tab.open("export")
    assert json.loads(tab.download("#save-json")) == result
    expect(tab[".reproduce"]).to_contain_text(f"--dimension {parameters.dimension}")

    link = tab.open("structure").open("share")["#share-address"].inner_text()
    with Tab(browser, server.url) as other:
        other.load(link.removeprefix(f"{server.url}/"))
        expect_form(other, **typed | {"dimension": parameters.dimension})
        assert other.plot("left", "trace('Simulation')?.y") == result["structure"]["g"]
        assert other.plot("right", "trace('Simulation')?.y") == result["structure"]["S"]


def test_the_form_follows_the_dimension(tab):
    tab.go("?levels=1").settle().fill(potential="hard-rods", density=0.6)
    tab.open("sweep").fill(sweep_field="temperature", dimension=3)
    expect_form(tab, potential="hard-spheres", temperature=2, sweep_values="1.6, 2, 3, 5")
    expect(tab["#packing"]).to_have_text("packing 0.314")
    expect(tab["#density-help"]).to_have_attribute("data-tip", re.compile("1e-06 to 1 in 3D"))

    tab.fill(potential="hard-disks", density="0,92")
    expect_form(tab, dimension=2, temperature=1)
    tab["#run"].click()
    expect(tab["#density-error"]).to_contain_text("1e-06 to 0.9 in 2D")
    expect(tab["#packing"]).to_be_empty()

    tab.fill(potential="square-well", temperature="1.5", dimension=3)
    expect(tab["#density-error"]).to_be_empty()
    expect_form(tab, potential="square-well", temperature="1.5")


def test_a_1d_link_brings_the_form_back_from_3d(tab, rods, gas):
    tab.go(f"run/{gas['id']}").settle()
    expect_form(tab, dimension=3, temperature=2)
    tab.go(f"run/{rods['id']}").settle()
    expect_form(tab, dimension=1, potential="hard-rods", temperature=1)


@pytest.mark.parametrize(("fluid", "cells"), [("disks", slice(None)), ("gas", slice(256, 320))])
def test_the_zoom_maps_the_runs_own_counts_down_to_moving_particles(tab, request, fluid, cells):
    result = request.getfixturevalue(fluid)
    steps, positions = result["descent"]["steps"], result["descent"]["positions"]
    tab.go(f"run/{result['id']}?panel=zoom").settle()
    for _ in steps[1:]:
        tab["#skip"].click()
    for pane, frame in (("coarser", steps[-2]["frames"][-1]), ("current", steps[-1]["frames"][0])):
        expect(tab[f"#zoom .{pane} .count"]).to_have_text([str(count) for count in frame[cells]])

    tab["#skip"].click()
    drawn = "paths => paths.map((path) => path.getAttribute('d')).join('')"
    first = tab["#zoom .discs"].evaluate_all(drawn)
    assert first.count("M") * result["parameters"]["dimension"] == len(positions[0])
    tab["#step"].click()
    assert tab["#zoom .discs"].evaluate_all(drawn) != first
