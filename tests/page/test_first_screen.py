"""The first screen's layout, the sliders, the presets and the tabs."""

import re

from playwright.sync_api import expect

from layouts.state.presets import PRESETS, WELCOME
from page.browsing import Tab, check_access


def test_the_page_opens_on_a_fluid_beside_its_run(browser, server):
    welcome = server.finished(server.submit(**WELCOME.to_dict()))
    with Tab(browser, server.url) as tab:
        tab.load()
        assert welcome["id"] in tab.page.url
        expect(tab["#fluid-caption"]).to_have_text("A plane of 480 particles")
        for part in ("#fluid", "#left-card", "#right-card", "#run-form"):
            expect(tab[part]).to_be_in_viewport(ratio=0.999)

        expect(tab[".panel-tab"]).to_have_count(7)
        check_access(tab)


def test_a_link_that_names_parameters_still_means_one_dimension(tab):
    tab.go("?density=0.2").settle()
    expect(tab["#subtitle"]).to_contain_text("Lennard-Jones, ρ = 0.2, T = 1")
    expect(tab["#fluid-caption"]).to_contain_text("line")


def test_a_slider_writes_to_its_field_and_runs_but_never_rounds_what_was_typed(tab):
    tab.fill(density="0,4567")
    expect(tab["#density-slider"]).to_have_attribute("aria-valuetext", "0.4567")
    expect(tab["#density"]).to_have_value("0,4567")
    expect(tab["#temperature-slider"]).to_be_disabled()
    tab["#density-slider"].press("Home")
    expect(tab["#density"]).to_have_value("0.01")
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.01.")
    tab.settle()


def test_back_returns_a_slider_that_still_has_the_focus(tab):
    slider = tab["#density-slider"]
    before = slider.input_value()
    slider.press("Home")
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.01.")
    tab.settle().page.go_back()
    expect(tab["#density"]).to_have_value("0.5")
    expect(slider).to_have_value(before)
    expect(slider).to_be_focused()


def test_presets_follow_the_dimension(tab, gas):
    tab.go(f"run/{gas['id']}").settle()
    for title, state in PRESETS[3].items():
        link = tab["#presets > :visible"].get_by_text(title)
        expect(link).to_have_attribute("href", re.compile(re.escape(state.to_query())))
