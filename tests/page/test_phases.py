"""Two phases, the map and the scan, in a browser. Runs are stored ones, and surfaces made up."""

import json
import re
from dataclasses import replace

import made_up_fluid
import made_up_isochores
import pytest
from playwright.sync_api import expect
from servers import ROOT, Server, wait_until

from layouts.state.surfaces import whole_range
from mlmc_engine import EquationOfState, Parameters
from mlmc_engine.jobs.store import Store
from page.browsing import AT_REST, Tab, check_access

CELL = """(plot, [x, y]) => {
    const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
}"""
# A real surface, with a hundredth of the work.
SHORT_PASSES = """
from mlmc_engine.parameters import eos_grid
eos_grid.PASSES["quick"], eos_grid.MOST_ISOTHERMS = (3e8,), 7
"""


@pytest.fixture(scope="module")
def boiling(server):
    Store(server.data_dir).save(made_up_fluid.boiling())
    return made_up_fluid.boiling()


@pytest.fixture(scope="module")
def scanned(server, boiling):
    fluid = whole_range(Parameters(**boiling["parameters"])).fluid
    return made_up_fluid.store_scan(server.data_dir, fluid)


def click_map(tab, density, temperature):
    plot = tab["#left-plot .js-plotly-plot"]
    plot.evaluate(AT_REST)
    tab.page.mouse.click(*plot.evaluate(CELL, [density, temperature]), delay=100)


def unfinished(server):
    return server.request("GET", "/healthz").json()["unfinished_runs"]


def test_two_phases_show_their_densities_and_no_limit(tab, boiling):
    tab.go(f"run/{boiling['id']}").settle()
    expect(tab["#headline"]).to_have_text(re.compile(r"^Two phases: ρ = 0\.0.* and 0\.6"))
    expect(tab["#notices"]).to_contain_text("there is no ν∞")
    expect(tab["#readings"]).not_to_contain_text("Compressibility")
    simulated = [level["source"] != "two-phase-formula" for level in boiling["levels"]]
    drawn = tab.plot("left", "plot.layout.yaxis.type === 'log' && trace('Simulation').y")
    assert [y is not None for y in drawn] == simulated and not all(simulated)
    tab.plot("left", "trace('Two-phase formula')")
    expect(tab.open("structure")["#right-caption"]).not_to_contain_text("star")
    tab.open("distributions").plot("left", "trace('Simulation')")
    tab.plot("third", f"plot.data.length === {len(boiling['maps'])}")
    tab[f"#level-{len(simulated)}"].click()
    tab.plot("left", "trace('Two-phase formula') && !trace('Simulation')")
    expect(tab["#left-caption"]).to_contain_text("not simulated")


def test_the_map_has_the_scans_critical_point_and_its_points_open_their_runs(
    tab, server, browser, boiling, scanned
):
    tab.go(f"run/{boiling['id']}?panel=phases").settle()
    expect(tab["#left-caption"]).to_contain_text("Tc = 0.52")
    expect(tab["[aria-label='Runs of the scan'] tbody tr"]).to_have_count(len(scanned))
    assert tab.plot("left", "trace('Critical') && plot._fullLayout.xaxis.range")[0] == 0
    tab["#show-z"].click()
    tab.plot("left", "plot.data[0].colorbar?.title.text === 'Z'")
    with Tab(browser, server.url) as other:
        other.load(tab.page.url.removeprefix(f"{server.url}/"))
        expect(other["#show-z"]).to_have_attribute("aria-pressed", "true")
        x, y = other.plot("left", "trace('Scan')?.x && [...'xy'].map(k => trace('Scan')[k][0])")
        click_map(other, x, y)
        expect(other["#subtitle"]).to_contain_text(f"T = {y:g}.")
        expect(other["#tab-results"]).to_have_attribute("aria-current", "true")
    check_access(tab)


def test_a_link_from_when_the_page_ran_the_scan_still_shows_that_scan(tab, server, boiling, held):
    own = replace(Parameters(**boiling["parameters"]), neighbourhood="nearest", seed=5)
    runs = made_up_fluid.store_scan(server.data_dir, own)
    tab.go(f"run/{runs[0]['id']}?panel=phases&diagram=on")
    expect(tab["#left-caption"]).to_contain_text("Tc = 0.52")
    expect(tab["[aria-label='Runs of the scan'] tbody tr"]).to_have_count(len(runs))
    tab["#cancel"].click()
    tab.settle()


def test_the_scan_goes_on_unwatched_and_cancel_ends_it(tab, server, rods, gas, held):
    held.close(except_for=[f"isochore-{number}" for number in range(44)])
    tab.go(f"run/{gas['id']}?panel=phases")
    expect(tab["#status"]).to_have_text("Scanning for the critical point, 0%")
    expect(tab["#left-caption"]).to_contain_text("is looking")
    link = tab.page.url.removeprefix(f"{server.url}/")
    tab.go(f"run/{rods['id']}").settle()
    assert unfinished(server) == 2  # the equation of state, and one run of its scan
    tab.go(link)["#cancel"].click()
    expect(tab.settle()["#left-caption"]).to_contain_text("was stopped")
    expect(tab["#status"]).to_contain_text("Done")
    wait_until(lambda: not unfinished(server))
    tab.page.get_by_role("button", name="Start again").click()
    expect(tab["#status"]).to_contain_text("Scanning")
    tab["#cancel"].click()
    tab.settle()


def test_the_keyboard_runs_a_state_of_hard_cores_which_have_a_curve(tab):
    expect(tab.open("phases")["#left-caption"]).to_contain_text("Without enough attraction")
    tab.plot("left", "trace('Surface')")
    tab["#left-graph"].focus()
    for key in "Shift+ArrowLeft", "Shift+ArrowLeft", "ArrowRight":
        tab.page.keyboard.press(key)
    density = float(tab["#map-cursor"].text_content().split()[1].rstrip("."))
    assert density == pytest.approx(0.4, abs=0.01)
    tab.page.keyboard.press("Enter")
    expect(tab["#subtitle"]).to_contain_text(f"ρ = {density:g}.")
    surface, run = re.findall(r", ([\d.]+) ±", tab.settle()["#map-reading"].text_content())
    assert [float(surface), float(run)] == pytest.approx([(1 - density) ** 2] * 2, rel=0.05)


def test_a_saved_surface_loads_on_the_page_and_one_from_the_api_has_a_link(tab, server, tmp_path):
    tab.open("share").upload(ROOT / "tests/eos/format-1.json")
    expect(tab["#notices"]).to_contain_text("format-1.json is the map")
    saved = tab.download("#save-eos-json")
    assert json.loads(saved) == EquationOfState.load(ROOT / "tests/eos/format-1.json").to_dict()
    tab.page.get_by_role("button", name="Remove").click()
    asked = {"potential": "lj", "dimension": 3, "tail": True, "temperature": 1}
    tab.go(f"eos/{server.request('POST', '/api/eos', json=asked).json()['id']}").settle()
    expect(tab["#subtitle"]).to_have_text("Lennard-Jones, 3D, with its tail.")
    tab.plot("right", "plot.data.some((each) => each.uid.endsWith('maxwell'))")
    expect(tab["#right-caption"]).to_contain_text("the small cell's")
    assert tab.download("#save-eos-csv").startswith(b"temperature,phase,density")
    expect(tab.go(f"eos/{'0' * 16}").settle()["#notices"]).to_contain_text("does not have")


def test_the_surfaces_numbers_follow_a_slider(browser, tmp_path, hold):
    hold.close(except_for=[f"isochore-{number}" for number in range(44)])
    state, prelude = (
        Parameters("ljts", 0.3, 2, dimension=3),
        made_up_isochores.PRELUDE + hold.prelude,
    )
    with (
        Server(tmp_path, prelude=prelude, idle_surfaces=True) as server,
        Tab(browser, server.url) as tab,
    ):
        tab.page.goto(f"{server.url}/?{state.to_query()}")
        expect(tab["#surface-note"]).to_have_text("It is on its way.")
        tab["#cancel"].click()  # which leaves the server idle
        expect(tab["#surface-phase"]).to_have_text("one phase")
        move = "(slider, to) => { slider.value = to; slider.dispatchEvent(new Event('input')); }"
        before = tab["#surface-nu"].text_content()
        tab["#density-slider"].evaluate(move, 70)
        expect(tab["#surface-nu"]).not_to_have_text(before)
        known = made_up_isochores.nu_inf(float(tab["#density"].input_value()), 2)
        assert float(tab["#surface-nu"].text_content().split()[0]) == pytest.approx(known, rel=0.03)
        tab.fill(density=0.3, temperature=0.8)
        expect(tab["#surface-phase"]).to_have_text("two phases")
        expect(tab["#surface-nu"]).to_have_text("–")
        tab.fill(temperature=0.2)
        expect(tab["#surface-note"]).to_contain_text("The range is T =")


@pytest.mark.kills
def test_from_a_typed_formula_to_its_map_a_click_and_a_link_that_outlasts_a_restart(
    browser, tmp_path
):
    with Server(tmp_path, prelude=SHORT_PASSES) as server:
        with Tab(browser, server.url) as tab:
            tab.load("?potential=hard-rods&levels=4").fill(potential="custom")
            tab.run(formula="30*exp(-3r)/r", cutoff=3).settle().open("phases")
            click_map(tab, 0.3, 1.5)
            expect(tab["#subtitle"]).to_contain_text(re.compile(r"ρ = 0\.(29|3).*T = 1\.[45]"))
            reading = tab.settle()["#map-reading"].text_content()
            surface, run = map(float, re.findall(r", ([\d.]+) ±", reading))
            assert surface == pytest.approx(run, rel=0.1)
            link = tab.page.url.removeprefix(f"{server.url}/")
        server.kill()
        with Tab(browser, server.start().url) as tab:
            tab.page.goto(f"{server.url}/{link}")
            expect(tab["#map-reading"]).to_have_text(reading)
            assert "eos=" in link and not unfinished(server)
