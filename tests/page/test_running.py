"""Starting, watching and cancelling a run in a browser."""

import re

from playwright.sync_api import expect
from servers import Server

from layouts.words.labels import measured
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import task_names
from page.browsing import CLASSROOM_HOST, Tab

SLOW_REPLIES = """() => {
    window.fastFetch = window.fetch;
    const late = (reply) => new Promise((resolve) => setTimeout(resolve, 2000, reply));
    window.fetch = (...request) => fastFetch(...request).then(late);
}"""
# In the order in which a run starts them. Letting the first few through moves it on by so many.
TASKS = task_names(Parameters())


def cancel(tab):
    tab["#cancel"].click()
    expect(tab["#status"]).to_have_text("Cancelled")


def test_a_run_arrives_live_and_its_link_outlasts_the_server(browser, tmp_path, hold):
    """It also runs under a path prefix, on an origin that the browser does not trust."""
    flags = ["--path-prefix", "/physics/mlmc", "--trusted-proxy", "127.0.0.1"]
    with Server(tmp_path, *flags, prelude=hold.prelude) as server:
        url = server.url.replace("127.0.0.1", CLASSROOM_HOST)
        with Tab(browser, url) as tab:
            tab.load("?dimension=1")
            expect(tab["#subtitle"]).to_contain_text("Lennard-Jones, ρ = 0.2, T = 1")
            tab.plot("left", "known('Simulation') === 8")

            tab.settle()
            hold.close(except_for=TASKS[:1])
            tab.run(potential="hard-rods", density="0,5", levels=6, effort="standard")
            running = "document.querySelector('#status').textContent.startsWith('Running')"
            tab.plot("left", f"known('Exact') > 6 && known('Simulation') > 0 && {running}")
            hold.open()
            tab.settle()
            values = tab.plot("left", "known('Simulation') === 6 && trace('Simulation').y")
            tab.plot("right", "plot.data.filter((trace) => /cells/.test(trace.name)).length === 2")
            headline = tab["#headline"].inner_text()
            assert re.fullmatch(r"ν∞ = 0\.2\d+ ± 0\.0\d+", headline)
            expect(tab["#other-values"]).to_contain_text("Exact0.250")

            assert not tab.page.evaluate("isSecureContext")
            tab["#copy-link"].click()
            link = tab.clipboard()
            assert link == tab.page.url and link.startswith(f"{url}/run/")
            assert all(found.startswith(url) for found in tab.requests if found.startswith("http"))
            tab.check()

            server.stop()
            tab["#tab-share"].click()
            expect(tab["#connection"]).to_contain_text("not answering")
            expect(tab["#headline"]).to_have_text(headline)
            server.start()
            expect(tab["#share-address"]).to_have_text(link)
            expect(tab["#connection"]).to_be_empty()
            expect(tab["#share-warning"]).to_have_count(0)
            tab.errors.clear()  # the browser logs each refused connection

        with Tab(browser, url) as other:
            other.load(link.removeprefix(f"{url}/"))
            assert other.plot("left", "trace('Simulation')?.y") == values
            expect(other["#headline"]).to_have_text(headline)
            expect(other["#potential"]).to_have_value("hard-rods")


def test_bad_input_is_named_beside_its_field_and_the_result_stays(tab, rods):
    address = tab.page.url
    tab.fill(density="1.5", levels="<b>many</b>", seed="-1")
    tab["#advanced summary"].click()
    tab["#levels"].press("Enter")
    expect(tab["#density-error"]).to_contain_text(re.compile("1.5.*0.0001 to 0.95"))
    expect(tab["#levels-error"]).to_contain_text("<b>many</b>")
    expect(tab["#seed-error"]).to_be_visible()
    expect(tab["#density"]).to_be_focused()
    expect(tab["#headline"]).to_contain_text(measured(rods["nu_inf"]))
    assert tab.page.url == address

    tab.fill(density=" .5 ", levels="6.0", seed=1)
    tab["#run"].click()
    expect(tab["#density-error"]).to_be_empty()
    tab["#advanced summary"].click()
    assert tab.page.url == address


def test_zoom_legend_and_typing_survive_live_updates(tab, held):
    held.close(except_for=TASKS[:3])
    tab.run(seed=11, levels=20)
    tab.plot("left", "known('Simulation') === 20 && known('Exact') > 20")
    box = tab["#left-plot .nsewdrag"].bounding_box()
    tab.page.mouse.move(box["x"] + 40, box["y"] + 40)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 200, steps=3)
    tab.page.mouse.up()
    zoomed = tab.plot("left", "!plot._fullLayout.xaxis.autorange && plot._fullLayout.xaxis.range")
    tab["#left-plot .legendtoggle"].nth(1).click()
    tab.plot("left", "trace('Exact').visible === 'legendonly'")
    tab["#density"].fill("0,")

    for tasks in (4, 5):
        before = tab.plot("left", "JSON.stringify(trace('Simulation').y)")
        held.close(except_for=TASKS[:tasks])
        tab.plot("left", f"JSON.stringify(trace('Simulation').y) !== '{before}'")
    assert tab.plot("left", "plot._fullLayout.xaxis.range") == zoomed
    assert tab.plot("left", "trace('Exact').visible ?? true") == "legendonly"
    expect(tab["#density"]).to_have_value("0,")
    expect(tab["#density"]).to_be_focused()
    cancel(tab)


def test_slow_replies_still_land_and_polling_stops_with_the_run(tab, held):
    tab.run(seed=12)
    expect(tab["#status"]).to_contain_text("Running")
    tab.page.evaluate(SLOW_REPLIES)
    for tasks in (1, 2, 3):  # the first reply may have left before the delay began
        before = tab["#progress"].get_attribute("value")
        held.close(except_for=TASKS[:tasks])
        expect(tab["#progress"]).not_to_have_attribute("value", before)
    expect(tab["#connection"]).to_be_empty()
    tab.page.evaluate("() => { window.fetch = fastFetch; }")
    cancel(tab)

    tab["#notices"].get_by_text("Start again").click()
    expect(tab["#status"]).to_contain_text(re.compile("Queued|Running"))
    cancel(tab)
    tab.settle()
    sent = len(tab.requests)
    tab.page.wait_for_timeout(1500)
    assert len(tab.requests) == sent


def test_the_potential_plot_follows_the_form(tab):
    expect(tab["#temperature"]).to_be_disabled()
    tab.plot("potential", "Math.min(...plot.data[0]?.y ?? [1]) === 0")
    tab.fill(potential="square-well")
    tab.plot("potential", "Math.min(...plot.data[0].y) === -1")
    expect(tab["#temperature"]).to_be_enabled()
