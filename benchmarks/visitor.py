"""One member of a class: it makes the requests that the page makes, without a browser."""

import gzip
import json
import re
import time
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from typing import Any

from callbacks.messages import Context
from mlmc_engine.parameters import Parameters

TIMEOUT = 30  # seconds, after which a request counts as failed
PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"  # fetched by the first plot


@dataclass
class Visit:
    """Times are in seconds, and the last two count from the press of Run."""

    polls: list[float] = field(default_factory=list)
    failure: str | None = None
    refusal: str | None = None
    first_curve: float | None = None
    finished: float | None = None


class Visitor:
    def __init__(self, port: int, parameters: Parameters) -> None:
        self.visit = Visit()
        self._parameters = parameters
        self._connection = HTTPConnection("127.0.0.1", port, timeout=TIMEOUT)
        self._headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
        self._context = new_context(f"http://127.0.0.1:{port}")
        self._outputs: dict[str, str] = {}

    def open_page(self) -> None:
        """As far as the first screen's run, which must be stored already."""
        page = gzip.decompress(self._request("/")).decode()
        for path in [*re.findall(r'(?:src|href)="(/[^"]+)"', page), PLOTLY, "/_dash-layout"]:
            self._request(path)
        for callback in _json(self._request("/_dash-dependencies")):
            self._outputs[callback["inputs"][0]["id"]] = callback["output"]
        self._call("poll-request", serial=0, seen=None)
        self._connection.close()  # the server would, while the others are still arriving

    def run(self, seconds: float) -> None:
        try:
            self._press_run_and_watch(time.perf_counter(), seconds)
        except (OSError, HTTPException) as error:
            self.visit.failure = repr(error)
        self._connection.close()

    def _press_run_and_watch(self, start: float, seconds: float) -> None:
        outcome = self._call("run-request", values=self._parameters.to_texts(), sweep={})
        if "go" not in outcome:
            self.visit.refusal = outcome["message"]
            return
        self._context["link"] = outcome["go"].removeprefix("/")
        seen = None
        while (asked := time.perf_counter()) < start + seconds:
            reply = self._call("poll-request", serial=len(self.visit.polls), seen=seen)
            now = time.perf_counter()
            self.visit.polls.append(now - asked)
            seen = reply["token"]
            if self.visit.first_curve is None and self._shows_every_level(reply):
                self.visit.first_curve = now - start
            if reply["wait"] is None:
                self.visit.finished = now - start
                return
            time.sleep(reply["wait"] / 1000)

    def _shows_every_level(self, reply: dict[str, Any]) -> bool:
        plot = json.loads(reply["screen"])["parts"].get("left-plot") if "screen" in reply else None
        traces = [trace for trace in plot["figure"]["data"] if "error_y" in trace] if plot else []
        # Levels from the lever rule have a trace of their own.
        drawn = {x for t in traces for x, nu in zip(t["x"], t["y"], strict=True) if nu is not None}
        return len(drawn) == self._parameters.levels

    def _call(self, store: str, **details: Any) -> dict[str, Any]:
        """Write to one of the page's request stores, and return the callback's answer."""
        body = callback_request(store, self._outputs[store], {**self._context, **details})
        reply = _json(self._request("/_dash-update-component", json.dumps(body).encode()))
        return reply["response"][body["outputs"]["id"]]["data"]

    def _request(self, path: str, body: bytes | None = None) -> bytes:
        self._connection.request("POST" if body else "GET", path, body, self._headers)
        response = self._connection.getresponse()
        content = response.read()
        if response.status != 200:
            raise HTTPException(f"status {response.status} for {path}")
        if cookie := response.getheader("Set-Cookie"):
            self._headers["Cookie"] = cookie.partition(";")[0]
        return content


def new_context(origin: str) -> Context:
    """What a browser that has just opened the page sends with each request."""
    return Context(
        link="",
        origin=origin,
        shared="results",
        imported=None,
        dark=False,
        projector=False,
        wide=False,
    )


def callback_request(store: str, output: str, value: dict[str, Any]) -> dict[str, Any]:
    """What Dash's renderer posts when the page writes `value` to a store."""
    target, name = output.split(".", 1)
    return {
        "output": output,
        "outputs": {"id": target, "property": name},
        "inputs": [{"id": store, "property": "data", "value": value}],
        "changedPropIds": [f"{store}.data"],
    }


def _json(content: bytes) -> Any:
    return json.loads(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content)
