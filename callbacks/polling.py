"""The callback that draws the page. Every open browser calls it twice a second during a run."""

import hashlib

from dash import Dash, Input, Output
from flask_caching import Cache

from callbacks.gather import Gatherer, link_of
from callbacks.guards import current_client
from callbacks.messages import Context, PollReply, PollRequest
from callbacks.pacing import Pace
from layouts.messages import to_json
from layouts.screen import screen
from mlmc_engine.jobs.service import Service

RETRY_MS = 5000  # after a refusal, so that a full server is not pestered


def register(app: Dash, service: Service, cache: Cache, pace: Pace) -> None:
    @app.callback(
        Output("poll-reply", "data"), Input("poll-request", "data"), prevent_initial_call=True
    )
    def poll(request: PollRequest) -> PollReply:
        gatherer = Gatherer(service, request, may_start=True, first_poll=request["seen"] is None)
        scene = gatherer.scene()
        token = _token(request, gatherer.versions)
        wait = RETRY_MS if gatherer.refusals else None
        if scene.live:
            wait = pace.wait_ms(current_client().account, len(scene.runs))
        reply = PollReply(serial=request["serial"], token=token, wait=wait)
        if token == request["seen"]:
            return reply
        drawn = cache.get(token)
        if drawn is None:
            drawn = to_json(screen(scene, link_of(request, service)))
            if wait is None:  # a passing state is not worth keeping
                cache.set(token, drawn)
        reply["screen"] = drawn
        return reply


def _token(request: Context, versions: list[object]) -> str:
    """It changes whenever the drawing would."""
    context = [request.get(key) for key in Context.__annotations__]
    return hashlib.sha256(repr([versions, context]).encode()).hexdigest()[:24]
