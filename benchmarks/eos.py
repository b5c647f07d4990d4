"""How long a user waits for an equation of state: for its map, and for a number off it."""

import os
import re
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from layouts.state.surfaces import whole_range
from mlmc_engine import EquationOfState, ParameterError, Parameters
from tests.servers import Server
from validation.report import Section, checklist, shown, verdict
from validation.space.states import LIQUID, LIQUID_2D

Check = tuple[str, str, str, bool]

MAP_SECONDS, SURFACE_SECONDS, MOST_MB = 10, {"quick": 40, "standard": 180}, 1000
READING_MS, SLIDER_MS = 5, 300
READINGS, PLACES = 200, range(60, 80, 2)  # states that are read; and places of the density's slider
HAS_MAP = "() => document.querySelector('#left-plot .heatmaplayer image')"
# Milliseconds from a move of the slider until the surface's ν∞ has changed on the page.
SLIDE = """(place) => new Promise((resolve) => {
    const [slider, nu] = ["density-slider", "surface-nu"].map((id) => document.getElementById(id));
    const before = nu.textContent, started = performance.now();
    const look = () => nu.textContent === before
        ? requestAnimationFrame(look) : resolve(performance.now() - started);
    slider.value = place;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    look();
})"""


def compare() -> Section:
    if not (chromium := shutil.which(os.environ.get("CHROMIUM", "chromium"))):
        return Section("", True)
    checks: list[Check] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        for state in LIQUID_2D, LIQUID:
            for effort in SURFACE_SECONDS:
                for name, measured, target, met in _checks(browser, replace(state, effort=effort)):
                    name = f"{state.dimension}D, `{effort}`: {name}"
                    shown(name, measured, target, verdict(met))
                    checks.append((name, measured, target, met))
    return checklist(checks)


def _checks(browser: Browser, state: Parameters) -> Iterator[Check]:
    """The server computes nothing while idle, so the surface starts with the click on Phases."""
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        run_id = server.finished(server.submit(**state.to_dict()))["id"]
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{server.url}/run/{run_id}")
        page.wait_for_selector("body[data-state=settled]")
        started = time.perf_counter()
        page.click("#tab-phases")
        page.wait_for_function(HAS_MAP)
        first = time.perf_counter() - started
        yield "a first whole map", f"{first:.1f} s", f"{MAP_SECONDS} s", first <= MAP_SECONDS
        limit = SURFACE_SECONDS[state.effort]
        page.wait_for_selector("#status:has-text('Scanning')", timeout=10_000 * limit)
        whole = time.perf_counter() - started
        yield "the finished surface", f"{whole:.0f} s", f"{limit} s", whole <= limit
        if peak := _peak_megabytes(server.process.pid):
            yield "the server's peak memory", f"{peak:.0f} MB", f"{MOST_MB} MB", peak < MOST_MB
        if state.effort == "quick":
            yield _following_a_slider(page)
            data = server.request("GET", f"/api/eos/{whole_range(state).run_id}").json()
            server.kill()  # the scan would share the cores
            yield _reading(EquationOfState(data))
        page.close()


def _following_a_slider(page: Page) -> Check:
    """Beside the live fluid, while the scan keeps both cores busy."""
    page.click("#tab-results")
    page.wait_for_selector("body[data-state=settled]")
    page.wait_for_selector("#surface-nu:has-text('±')")
    waits = [page.evaluate(SLIDE, place) for place in PLACES]
    text = f"{statistics.median(waits):.0f} ms, {max(waits):.0f} ms"
    return "ν∞ after a slider: median, worst", text, f"{SLIDER_MS} ms", max(waits) <= SLIDER_MS


def _reading(eos: EquationOfState) -> Check:
    """Every state has a new temperature, so its tie line must be found too."""
    span, rng, waits = eos.to_dict()["range"], np.random.default_rng(0), []
    assert span
    eos.at(0.01, span["temperature"][1])  # which loads SciPy, and fits the stored data
    for _ in range(READINGS):
        state = (
            rng.uniform(0, span["density"][1]),
            np.exp(rng.uniform(*np.log(span["temperature"]))),
        )
        started = time.perf_counter()
        with suppress(ParameterError):
            eos.at(*state)
        waits.append(1000 * (time.perf_counter() - started))
    text = f"{statistics.median(waits):.1f} ms, {max(waits):.1f} ms"
    return "reading a state: median, worst", text, f"{READING_MS} ms", max(waits) < READING_MS


def _peak_megabytes(process: int) -> float | None:
    """None except on Linux."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text()):
            return int(found[1]) / 1024
    return None
