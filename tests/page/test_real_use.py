"""What links, lessons and exports meet outside: chat programs, translation, other sites."""

import csv
import io
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import expect
from servers import Server

from layouts.words.labels import measured
from mlmc_engine import Parameters
from page.browsing import CLASSROOM_HOST, RODS, Tab

# As Chrome does it: each text node gives way to new ones inside <font> elements.
TRANSLATE = """() => {
    const walk = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
    const nodes = [];
    while (walk.nextNode()) nodes.push(walk.currentNode);
    for (const node of nodes.filter((node) => !node.parentElement.closest("svg, style, option"))) {
        const font = document.createElement("font");
        font.append(document.createElement("font"));
        font.firstChild.append(node.textContent);
        node.replaceWith(font);
    }
}"""
HOLD_REQUESTS = """() => {
    const fetchNow = window.fetch;
    const held = new Promise((release) => { window.release = release; });
    window.fetch = (...request) => held.then(() => (window.fetch = fetchNow)(...request));
}"""
NEAREST = "?potential=hard-rods&density=0.8&neighbourhood=nearest"


def test_a_link_cut_short_shows_its_own_run_and_an_edited_one_starts_another(tab, server):
    own = server.finished(server.submit(potential="hard-rods", density=0.35, levels=2))
    tab.go(f"run/{own['id']}?potential=hard-rods&density=0.3").settle()
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.35")
    tab.go(tab.page.url.removeprefix(f"{tab.url}/").replace("0.35", "0.3")).settle()
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.3.")


def test_punctuation_at_a_links_end_is_dropped(tab, rods):
    for link in (f"run/{rods['id']}.", "?potential=hard-rods&levels=6&density=0.5."):
        tab.go(link).settle()
        assert rods["id"] in tab.page.url
        expect(tab["#notices"]).to_be_empty()


def test_numbers_stay_live_after_the_browser_translates_the_page(browser, server, rods):
    other = server.finished(server.submit(**RODS | {"density": 0.8, "neighbourhood": "nearest"}))
    with Tab(browser, server.url) as tab:
        tab.load(f"run/{rods['id']}?panel=export").page.evaluate(TRANSLATE)
        tab.go(f"run/{other['id']}?panel=export").settle()
        expect(tab["#headline"]).to_contain_text(measured(other["nu_inf"]))
        expect(tab["#readings"]).to_contain_text(measured(other["beta_p"]))
        expect(tab["#subtitle"]).to_contain_text("ρ = 0.8")
        expect(tab[".reproduce"]).to_contain_text("--density 0.8")
        expect(tab["#headline .term"].first).to_have_class(re.compile("notranslate"))
        tab.page.evaluate(TRANSLATE)
        tab.go("?levels=none").settle()
        expect(tab["#headline"]).to_have_text("No result to show")


def test_a_lesson_brings_its_runs_and_says_when_they_are_gone(tab):
    tab.go("?lesson=figure-2").settle()
    expect(tab["#subtitle"]).to_contain_text("Hard rods, ρ = 0.6")
    expect(tab["#lesson"]).to_contain_text("Figure 2")
    expect(tab["#lesson-again"]).to_have_count(0)
    tab["#pin"].click()
    tab.settle().run(density=0.5, levels=6).settle()
    expect(tab["#lesson-again"]).to_be_visible()


def test_a_setting_off_its_default_is_in_sight(tab):
    tab.page.evaluate("document.querySelector('#advanced').open = false")
    tab.go(NEAREST).settle()
    expect(tab["#neighbourhood"]).to_be_visible()
    tab["#advanced summary"].click()
    expect(tab["#advanced summary"]).to_have_text("Advanced: nearest")


def test_the_exact_line_holds_between_the_levels(tab):
    tab.go("?potential=hard-rods&density=0.8").settle()
    volumes, nu = tab.plot(
        "left", "trace('Exact')?.y[0] < 0.11 && [trace('Exact').x, trace('Exact').y]"
    )
    assert volumes[5] == pytest.approx(3.1, abs=0.03) and nu[5] == pytest.approx(0.113, abs=0.002)
    assert tab.plot("left", "plot._fullData.every((trace) => trace.line?.shape !== 'spline')")


def test_the_csv_and_a_saved_figure_carry_the_warning(tab):
    tab.go(NEAREST).settle().open("export")
    row = next(csv.DictReader(io.StringIO(tab.download("#save-csv").decode("ascii"))))
    assert list(row)[-4:-2] == ["id", "warnings"] and row["id"] in tab.page.url
    assert row["warnings"].startswith("Levels disagree: nu at level")
    text = tab.download("#save-csv-commas").decode("utf-8-sig")
    european = next(csv.DictReader(io.StringIO(text), delimiter=";"))
    assert european["nu"] == row["nu"].replace(".", ",") and european["warnings"] == row["warnings"]
    image = tab.open("results").download("#left-svg").decode()
    assert "Warning: Levels disagree" in image and "Hard rods, ρ = 0.8, nearest" in image


def test_the_qr_code_fits_a_laptop_even_under_a_warning(tab):
    tab.go(f"{NEAREST}&panel=share").settle()
    expect(tab["#qr"]).to_be_in_viewport(ratio=0.999)


def test_run_gives_a_sign_before_the_server_replies(tab):
    tab.page.evaluate(HOLD_REQUESTS)
    tab["#run"].click()
    try:
        expect(tab["#run"]).to_have_attribute("aria-busy", "true")
    finally:
        tab.page.evaluate("release()")
    expect(tab["#run"]).not_to_have_attribute("aria-busy", "true")


def test_changing_the_potential_in_a_link_leaves_the_old_cutoff_behind(tab):
    tab.go("?potential=lennard-jones&levels=2").settle()
    edited = tab.page.url.removeprefix(f"{tab.url}/").replace("lennard-jones", "square-well")
    tab.go(edited).settle()
    assert Parameters("square-well", levels=2).run_id in tab.page.url


class Course(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(f'<iframe width=1200 height=700 src="{self.server.framed}">'.encode())


def test_a_named_site_frames_the_page_without_cookies_and_no_other_may(browser, tmp_path, hold):
    with HTTPServer(("127.0.0.1", 0), Course) as course:
        threading.Thread(target=course.serve_forever, daemon=True).start()
        origin = f"http://{CLASSROOM_HOST}:{course.server_port}"
        flags = "--frame-origin", f"{origin}/course/1"
        with Server(tmp_path, *flags, prelude=hold.close().prelude) as server:
            course.framed = f"{server.url}/?potential=hard-rods"
            contexts = [browser.new_context() for _ in range(2)]
            frames = []
            for context in contexts:
                (page := context.new_page()).goto(origin)
                frames.append(page.frame_locator("iframe"))
                expect(frames[-1].locator("#cancel")).to_be_enabled()
                assert context.cookies() == []
            # Two students at one address are still two people.
            frames[0].locator("#cancel").click()
            expect(frames[0].locator("#message")).to_contain_text("Someone else")
            frames[1].locator("#cancel").click()
            expect(frames[1].locator("#status")).to_have_text("Cancelled")

            with page.expect_console_message(lambda note: "frame-ancestors" in note.text):
                page.goto(f"http://localhost:{course.server_port}")
            for context in contexts:
                context.close()
        course.shutdown()
