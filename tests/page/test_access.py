"""The keyboard, axe-core, the themes and the sizes of screen."""

import pytest
from playwright.sync_api import expect

from layouts.state.look import DARK, LIGHT
from layouts.state.view import PANELS
from page.browsing import PHONE, check_access

LEGEND_IS_CLEAR = """((all, key, axes) => all.top <= key.top + 1 && key.bottom <= axes.top + 1)(
    ...[".main-svg", ".legend .bg", ".nsewdrag"].map(
        (part) => plot.querySelector(part).getBoundingClientRect()))"""


def tab_to(tab, selector):
    for _ in range(100):
        tab.page.keyboard.press("Tab")
        if tab.page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return tab.page.keyboard
    pytest.fail(f"The Tab key never reached {selector}")


@pytest.mark.parametrize("panel", PANELS)
def test_a_panel_passes_axe_in_both_themes_and_fits_a_phone(tab, rods, panel):
    extras = "&sweep=density:0.3,0.5" if panel == "sweep" else ""
    if panel == "compare":  # every kind of notice, too
        extras = f"&pin={'0' * 16},rods&pin=rods,0.8,,8,,,nearest&lesson=nearest&level=0"
    check_access(tab.go(f"run/{rods['id']}?panel={panel}{extras}").settle())


def test_the_maps_of_a_zoom_in_3d_pass_axe_and_fit_a_phone(tab, gas):
    tab.go(f"run/{gas['id']}?panel=zoom").settle()["#skip"].click()
    check_access(tab)
    for side in ("coarser", "current"):
        tab.page.wait_for_function(
            f"() => document.querySelector('.map.{side}').getBoundingClientRect().right < 390"
        )


def test_the_controls_and_both_plots_fit_a_laptop_without_scrolling(tab):
    for selector in ("#run-form", "#left-card", "#right-card"):
        expect(tab[selector]).to_be_in_viewport(ratio=0.999)
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= 768


def test_the_legend_stays_above_the_axes_when_the_window_widens(tab):
    for width, is_narrow in ((390, "true"), (1366, "false")):
        tab.page.set_viewport_size({"width": width, "height": 768})
        tab.plot("left", f"plot._fullLayout.width < 390 === {is_narrow}")
        tab.plot("left", LEGEND_IS_CLEAR)


def test_the_theme_and_projector_mode_reach_the_plots_and_are_remembered(tab):
    tab.plot("left", f"plot.layout.paper_bgcolor === '{LIGHT.paper}'")
    font, line = tab.plot(
        "left", "trace('Exact') && [plot.layout.font.size, trace('Exact').line.width]"
    )
    tab["#dark"].click()
    tab["#projector"].click()
    tab.page.reload()
    tab.plot("left", f"plot.layout.paper_bgcolor === '{DARK.paper}'")
    tab.plot("left", f"plot.layout.font.size > {font} && trace('Exact').line.width > {line}")
    card = "rgb({}, {}, {})".format(*bytes.fromhex(DARK.paper[1:]))
    expect(tab["#left-card"]).to_have_css("background-color", card)
    tab["#dark"].click()
    tab["#projector"].click()


def test_a_symbol_is_explained_on_hover_and_on_focus(tab):
    tab["#left-title .term"].first.hover()
    expect(tab["#tooltip"]).to_contain_text("variance")
    tab["#headline .term"].focus()
    expect(tab["#tooltip"]).to_contain_text("infinitely large")
    tab.page.keyboard.press("Escape")
    expect(tab["#tooltip"]).to_be_hidden()
    tab.page.mouse.move(0, 0)


def test_the_keyboard_alone_runs_pins_zooms_and_changes_panels(tab):
    tab["#copy-link"].focus()
    keyboard = tab_to(tab, "#density")
    keyboard.type("0.3")
    keyboard.press("Enter")
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.3")
    tab.settle()
    tab_to(tab, "#pin").press("Enter")
    expect(tab["#pin"]).to_have_text("Unpin this run")
    expect(tab["#pin"]).to_be_focused()

    tab_to(tab, "#left-plot .legendtoggle").press("Enter")
    tab.plot("left", "trace('Simulation').visible === 'legendonly'")
    tab_to(tab, "#left-plot .modebar-btn").press("Enter")
    tab.plot("left", "plot._fullLayout.xaxis.autorange === false")

    tab_to(tab, "#tab-method").press("Enter")
    tab_to(tab.settle(), "#view-distributions").press("Enter")
    tab.settle()
    tab_to(tab, "#level-2").press("Space")
    expect(tab["#level-2"]).to_have_attribute("aria-pressed", "true")
    expect(tab["#level-2"]).to_be_focused()


def test_each_label_keeps_to_its_field_and_run_covers_none_on_a_phone(tab):
    tab.fill(potential="custom", example="morse")
    names = tab["#run-form .field-name"]
    spills = "all => all.filter((name) => name.scrollWidth > name.clientWidth)"
    assert names.evaluate_all(f"{spills}.map((name) => name.innerText)") == []
    tab.page.set_viewport_size(PHONE)
    assert tab["#run"].bounding_box()["y"] > tab["#cutoff"].bounding_box()["y"]
