"""How soon the first screen's fluid moves, in a browser that has never seen the page."""

import itertools
import os
import shutil
import statistics
import tempfile

from playwright.sync_api import Browser, sync_playwright

from layouts.state.presets import WELCOME
from tests.servers import Server
from validation.report import Section, checklist

VISITS, WATCHED_MS = 7, 5000
SECONDS, FRAMES_PER_SECOND = 2, 30
# Put in front of the worker's own code, to note when it draws.
STOPWATCH = """
self.drawn = [];
const pen = OffscreenCanvasRenderingContext2D.prototype, set = pen.setTransform;
pen.setTransform = function (...matrix) {
  drawn.push(performance.timeOrigin + performance.now());
  set.apply(this, matrix);
};
"""


def compare() -> Section:
    if not (chromium := shutil.which(os.environ.get("CHROMIUM", "chromium"))):
        return Section("", True)
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        server.finished(server.submit(**WELCOME.to_dict()))
        worker = STOPWATCH + server.request("GET", "/assets/scripts/fluid/animator.js").text
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
            # The first visit has the server compress its bundles.
            visits = [_frames(browser, server.url, worker) for _ in range(1 + VISITS)][1:]
    starts = [frames[1] for frames in visits]
    rate = min(len(frames) / (frames[-1] - frames[0]) for frames in visits)
    pause = max(b - a for frames in visits for a, b in itertools.pairwise(frames))
    return checklist(
        [
            (
                "The fluid moves after: median, worst",
                f"{statistics.median(starts):.2f} s, {max(starts):.2f} s",
                f"{SECONDS} s",
                max(starts) <= SECONDS,
            ),
            (
                "Frames a second while the page loads: worst visit, longest pause",
                f"{rate:.0f}, {pause:.2f} s",
                str(FRAMES_PER_SECOND),
                rate >= FRAMES_PER_SECOND,
            ),
        ]
    )


def _frames(browser: Browser, url: str, worker: str) -> list[float]:
    """When each was drawn, in seconds from the opening of the page."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.route(
        "**/animator.js", lambda route: route.fulfill(body=worker, content_type="text/javascript")
    )
    page = context.new_page()
    page.goto(url)
    page.wait_for_timeout(WATCHED_MS)
    opened, drawn = page.evaluate("performance.timeOrigin"), page.workers[0].evaluate("drawn")
    context.close()
    return [(moment - opened) / 1000 for moment in drawn]
