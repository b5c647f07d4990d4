"""A run's film, which the page fetches once. In every poll, it would be most of the reply."""

import pydantic_core
from flask import Flask, Response

from layouts.panels.zoom import zoom_film
from mlmc_engine.jobs.service import Service

KEPT_SECONDS = 3600  # a run's id decides its film


def register(server: Flask, service: Service) -> None:
    @server.get("/_film/<run_id>")
    def film(run_id: str) -> Response:
        result = service.snapshot(run_id)
        if result is None or (found := zoom_film(result)) is None:  # not yet, which is no fault
            return Response("null", mimetype="application/json")
        headers = {"Cache-Control": f"private, max-age={KEPT_SECONDS}"}
        return Response(pydantic_core.to_json(found), mimetype="application/json", headers=headers)
