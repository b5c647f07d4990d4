"""The moving fluid, the sliders, the presets and the tabs."""

import re

import pytest
from playwright.sync_api import expect
from servers import wait_until

from layouts.state.presets import PRESETS, WELCOME
from page.browsing import Tab, check_access

PICTURE = "() => document.querySelector('#fluid-canvas').toDataURL()"


@pytest.fixture(scope="module")
def welcome(server):
    return server.finished(server.submit(**WELCOME.to_dict()))


def moves(tab):
    before = tab.page.evaluate(PICTURE)
    tab.page.wait_for_timeout(400)
    return tab.page.evaluate(PICTURE) != before


def test_the_page_opens_on_a_fluid_that_moves_pauses_and_zooms(browser, server, welcome):
    with Tab(browser, server.url) as tab:
        tab.load()
        assert welcome["id"] in tab.page.url
        expect(tab["#fluid-caption"]).to_contain_text("The particles")
        for part in ("#fluid", "#left-card", "#right-card", "#run-form"):
            expect(tab[part]).to_be_in_viewport(ratio=0.999)
        wait_until(lambda: not moves(tab))  # the tests' browser asks for reduced motion
        tab.page.emulate_media(reduced_motion="no-preference")
        expect(tab["#fluid-pause"]).to_have_text("Pause")
        wait_until(lambda: moves(tab))
        tab["#fluid-pause"].press("Enter")
        wait_until(lambda: not moves(tab))

        for key, level in (("End", 8), ("ArrowLeft", 7)):
            tab["#fluid-zoom"].press(key)
            expect(tab["#fluid-caption"]).to_contain_text(f"Level {level}:")
            point = welcome["levels"][level - 1]
            ring = "trace('In view')"
            tab.plot("left", f"{ring}.x[0] === {point['volume']} && {ring}.y[0] === {point['nu']}")

        expect(tab[".panel-tab:visible"]).to_have_count(4)
        tab["#more-tabs"].press("Enter")
        expect(tab[".panel-tab:visible"]).to_have_count(12)
        check_access(tab)


def test_a_link_that_names_parameters_still_means_one_dimension(tab):
    tab.go("?density=0.2").settle()
    expect(tab["#subtitle"]).to_contain_text("Lennard-Jones, ρ = 0.2, T = 1")
    expect(tab["#fluid"]).to_be_hidden()


def test_a_slider_writes_to_its_field_and_runs_but_never_rounds_what_was_typed(tab):
    tab.fill(density="0,4567")
    expect(tab["#density-slider"]).to_have_attribute("aria-valuetext", "0.4567")
    expect(tab["#density"]).to_have_value("0,4567")
    expect(tab["#temperature-slider"]).to_be_disabled()
    tab["#density-slider"].press("Home")
    expect(tab["#density"]).to_have_value("0.01")
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.01.")
    tab.settle()


def test_presets_follow_the_dimension(tab, gas):
    tab.go(f"run/{gas['id']}").settle()
    for title, state in PRESETS[3].items():
        link = tab["#presets"].get_by_text(title)
        expect(link).to_have_attribute("href", re.compile(re.escape(state.to_query())))
