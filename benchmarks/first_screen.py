"""The live fluid in Chromium: how soon it answers, how smoothly it moves, and how right it is."""

import itertools
import os
import shutil
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import Browser, Page, sync_playwright

from layouts.state.presets import PRESETS, WELCOME
from layouts.words.labels import full_name
from mlmc_engine import Parameters
from tests.servers import Server
from validation.report import Section, checklist, table, verdict

Check = tuple[str, str, str, bool]

VISITS = 5
START_SECONDS, ANSWER_MS, FRAMES_PER_SECOND, QUENCH_SECONDS = 2, 100, 30, 5
SETTLING_MS, TOLERANCE = 20_000, 0.05
QUENCHED = "0.4"
# The picture has condensed when this share of its discs have four others within 1.5σ, as in a
# liquid. Before the quench about a seventh do.
CONDENSED = 0.5
# Far apart, and with time between them for a run to start, as it does under a user's hand.
PLACES, PLACE_MS = (60, 15, 85, 40, 100, 30), 1500
STATES = [
    PRESETS[2]["Gas"],
    PRESETS[2]["Liquid"],
    WELCOME,
    Parameters("hard-disks", 0.6),
    Parameters("lennard-jones", 0.6, 0.4),
    Parameters(formula="40*exp(-3r)/r", cutoff=3, dimension=2),
    PRESETS[3]["Gas"],
    PRESETS[3]["Liquid"],
    Parameters("lennard-jones-shifted", 0.4, 1.5, dimension=3),
    Parameters("hard-spheres", 0.5, cell=1),
]
# Put in front of the worker's own code. It notes when each frame is finished, the number of the
# state that the worker was then simulating, and the discs of the last frame.
STOPWATCH = """
self.drawn = [];
let noted = 0;
const [post, ask] = [postMessage, requestAnimationFrame];
self.postMessage = (report) => { noted = report.serial; post(report); };
self.requestAnimationFrame = (draw) => ask(() => {
  const before = self.discs;
  draw();
  if (self.discs !== before) drawn.push([performance.timeOrigin + performance.now(), noted]);
});
const pen = OffscreenCanvasRenderingContext2D.prototype, { arc, fill, setTransform } = pen;
pen.setTransform = function (...matrix) {
  self.discs = [];
  setTransform.apply(this, matrix);
};
let disc;
pen.arc = function (x, y, radius, ...angles) {
  disc = [x, y, radius];
  arc.call(this, x, y, radius, ...angles);
};
pen.fill = function () {
  if (this.globalAlpha > 0.5) discs.push(disc);
  fill.call(this);
};
"""
LIQUID_SHARE = """discs.filter(([x, y, radius]) =>
    discs.filter(([u, v]) => Math.hypot(u - x, v - y) < 3 * radius).length > 4
).length / discs.length"""
SLIDE = """(slider, place) => {
    const now = performance.timeOrigin + performance.now();
    slider.value = place;
    for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type, {bubbles: true}));
    return now;
}"""
NOW = "performance.timeOrigin + performance.now()"


class Frame(NamedTuple):
    ms: float
    state: int


class Stage(NamedTuple):
    server: Server
    browser: Browser
    worker: str  # its code, behind the stopwatch


def compare() -> Section:
    if not (chromium := shutil.which(os.environ.get("CHROMIUM", "chromium"))):
        return Section("", True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as playwright,
    ):
        for state in STATES:
            server.finished(server.submit(**state.to_dict()))
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        worker = STOPWATCH + server.request("GET", "/assets/scripts/fluid/worker.js").text
        stage = Stage(server, browser, worker)
        accuracy = _accuracy(stage)
        speed = checklist([_start(stage), _quench(stage), *_sliding(stage)])
    return Section(f"{speed.markdown}\n\n{accuracy.markdown}", speed.passed and accuracy.passed)


@contextmanager
def _visit(stage: Stage, state: Parameters | None = None) -> Iterator[Page]:
    """With an empty cache. The page is handed over once it has drawn its plots."""
    with stage.browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.route(
            "**/worker.js",
            lambda route: route.fulfill(body=stage.worker, content_type="text/javascript"),
        )
        page = context.new_page()
        page.goto(f"{stage.server.url}/?{state.to_query()}" if state else stage.server.url)
        page.wait_for_selector("#live-mark-1", state="attached")
        yield page


def _frames(page: Page) -> list[Frame]:
    return [Frame(*frame) for frame in page.workers[0].evaluate("drawn")]


def _start(stage: Stage) -> Check:
    starts = []
    for _ in range(VISITS):
        with _visit(stage) as page:
            starts.append((_frames(page)[1].ms - page.evaluate("performance.timeOrigin")) / 1000)
    measured = f"{statistics.median(starts):.2f} s, {max(starts):.2f} s"
    name = "The fluid moves after: median, worst"
    return name, measured, f"{START_SECONDS} s", max(starts) <= START_SECONDS


def _quench(stage: Stage) -> Check:
    waits = []
    for _ in range(VISITS):
        with _visit(stage) as page:
            page.wait_for_timeout(PLACE_MS)
            assert page.workers[0].evaluate(LIQUID_SHARE) < CONDENSED / 2
            start = page.evaluate(NOW)
            page.fill("#temperature", QUENCHED)
            page.press("#temperature", "Enter")
            while page.workers[0].evaluate(LIQUID_SHARE) < CONDENSED:
                if page.evaluate(NOW) - start > SETTLING_MS:
                    break
                page.wait_for_timeout(100)
            waits.append((page.evaluate(NOW) - start) / 1000)
    measured = f"{statistics.median(waits):.1f} s, {max(waits):.1f} s"
    name = f"A quench to T = {QUENCHED} condenses after: median, worst"
    return name, measured, f"{QUENCH_SECONDS} s", max(waits) <= QUENCH_SECONDS


def _sliding(stage: Stage) -> Iterator[Check]:
    for state in (WELCOME, PRESETS[3]["Liquid"]):
        with _visit(stage, state) as page:
            page.wait_for_timeout(PLACE_MS)
            yield from _slide(page, f"{state.dimension}D")
            stage.server.kill()
            yield from _slide(page, f"{state.dimension}D, server stopped")
        stage.server.start()


def _slide(page: Page, name: str) -> Iterator[Check]:
    moments = []
    for place, field in itertools.product(PLACES, ("density", "temperature")):
        moments.append(page.locator(f"#{field}-slider").evaluate(SLIDE, place))
        page.wait_for_timeout(PLACE_MS)
    frames = _frames(page)
    delays = []
    for moment in moments:
        old = max(frame.state for frame in frames if frame.ms < moment)
        delays.append(next(frame.ms for frame in frames if frame.state > old) - moment)
    yield (
        f"{name}: a slider's state is drawn after: median, worst",
        f"{statistics.median(delays):.0f} ms, {max(delays):.0f} ms",
        f"{ANSWER_MS} ms",
        max(delays) <= ANSWER_MS,
    )
    rates = [sum(0 <= f.ms - at < PLACE_MS for f in frames) * 1000 / PLACE_MS for at in moments]
    yield (
        f"{name}: frames a second after a move: median, worst",
        f"{statistics.median(rates):.0f}, {min(rates):.0f}",
        str(FRAMES_PER_SECOND),
        min(rates) >= FRAMES_PER_SECOND,
    )


def _accuracy(stage: Stage) -> Section:
    rows, passed = [], True
    for state in STATES:
        engine = [level["nu"] for level in stage.server.result(state.run_id)["levels"][:2]]
        with _visit(stage, state) as page:
            page.wait_for_timeout(_frames(page)[0].ms + SETTLING_MS - page.evaluate(NOW))
            live = [float(page.inner_text(name)) for name in ("#live-nu", "#live-nu-2")]
        misses = [ours / theirs - 1 for ours, theirs in zip(live, engine, strict=True)]
        cells = [f"{nu:.3g} ({miss:+.1%})" for nu, miss in zip(live, misses, strict=True)]
        is_met = abs(misses[0]) <= TOLERANCE
        rows.append([full_name(state), *cells, verdict(is_met)])
        passed &= is_met
    header = ["Fluid", "Live ν₁ (against the engine's)", "Live ν₂", f"ν₁ within {TOLERANCE:.0%}"]
    return Section(table(header, rows), passed)
