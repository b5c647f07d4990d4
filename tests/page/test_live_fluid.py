"""The fluid that runs in the browser, and its marks on the plot."""

import pytest
from playwright.sync_api import expect
from servers import wait_until

from page.browsing import Tab

PICTURE = "() => document.querySelector('#fluid-canvas').toDataURL()"
LISTEN = "document.addEventListener('fluid-state', (event) => (window.heard = event.detail))"
HIDE = """(hidden) => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


def moves(tab):
    before = tab.page.evaluate(PICTURE)
    tab.page.wait_for_timeout(250)
    return tab.page.evaluate(PICTURE) != before


def live_nu(tab):
    text = tab["#live-nu"].inner_text()
    return float(text) if text[:1].isdigit() else None


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_it_plays_pauses_rests_and_needs_no_server(browser, server, rods):
    with Tab(browser, server.url) as tab:
        tab.load(f"run/{rods['id']}")
        expect(tab["#fluid-pause"]).to_have_text("Play")  # the tests ask for reduced motion
        wait_until(lambda: live_nu(tab))
        assert not moves(tab)
        tab.page.emulate_media(reduced_motion="no-preference")
        expect(tab["#fluid-pause"]).to_have_text("Pause")
        wait_until(lambda: moves(tab))
        tab.page.evaluate(HIDE, True)
        wait_until(lambda: not moves(tab))
        tab.page.evaluate(HIDE, False)
        wait_until(lambda: moves(tab))
        tab.open("lessons")
        wait_until(lambda: not moves(tab))
        tab.open("results")

        tab.page.route("**/_dash-update-component", lambda route: None)  # never answered
        tab["#fluid-frozen"].press("Enter")
        expect(tab["#fluid-frozen"]).to_have_attribute("aria-pressed", "true")
        tab.fill(potential="ideal-gas", dimension=3, density="0,4")
        expect(tab["#fluid-caption"]).to_have_text("A slice through 400 particles")
        wait_until(lambda: int(tab["#live-sweeps"].inner_text().replace(",", "")) > 40)
        assert live_nu(tab) is None
        tab["#fluid-frozen"].press("Enter")
        wait_until(lambda: live_nu(tab) == pytest.approx(1, abs=0.05))
        tab["#fluid-pause"].press("Enter")
        wait_until(lambda: not moves(tab))


def test_the_marks_lie_on_a_run_of_their_own_state_and_on_no_other(tab):
    mark, point = tab["#live-mark-1"], tab["#left-plot .scatterlayer .point"].first
    expect(mark).not_to_have_attribute("hidden", "")
    wait_until(lambda: centre(mark) == pytest.approx(centre(point), abs=20))
    assert b"live" not in tab.download("#left-svg")
    for other in ({"density": 0.45}, {"density": 0.5, "cell": 3}):
        tab.fill(**other)
        wait_until(lambda: live_nu(tab))
        expect(mark).to_have_attribute("hidden", "")


def test_a_formula_is_simulated_in_its_own_units_and_its_state_announced(tab):
    tab.page.evaluate(LISTEN)
    tab.fill(potential="custom", units="real", formula="0.952((3.4/r)^12 - (3.4/r)^6)")
    tab.fill(cutoff=8.5, temperature=200, cell="", density="1/5")
    tab.page.wait_for_function("() => window.heard?.density === 0.2 && heard.temperature === 200")
    assert wait_until(lambda: live_nu(tab)) < 0.5
    tab.fill(formula="r +")
    expect(tab["#density-slider"]).to_be_disabled()
    expect(tab["#fluid"]).to_have_class("card behind")
