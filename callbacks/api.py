"""The HTTP API. Every reply is JSON, and every refusal has an "error" that says why."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from flask import Flask, Response, abort, jsonify, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from callbacks.guards import current_client
from mlmc_engine.jobs.errors import Busy, Damaged, ServiceError, TableMissing, TooLong
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import ParameterError, Parameters, is_run_id
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.version import ENGINE_VERSION
from mlmc_engine.parameters.work import Work, fluid_of, long_work_notice
from mlmc_engine.result.eos.export import to_csv
from mlmc_engine.result.eos.schema import AnyResult

RETRY_AFTER = {"Retry-After": "10"}  # seconds: time for a few runs to finish


class Kind(NamedTuple):
    """Of job. Each has the same three routes."""

    path: str
    name: str
    read: Callable[[Mapping[str, Any]], Work]
    result: Callable[[str], AnyResult | None]


def register(server: Flask, service: Service) -> None:
    _add_routes(server, service, Kind("runs", "run", Parameters.from_mapping, service.snapshot))
    _add_routes(
        server,
        service,
        Kind("eos", "equation of state", EosParameters.from_mapping, service.equation),
    )

    @server.get("/api/eos/<run_id>.csv")
    def states_as_csv(run_id: str) -> Response:
        found = service.equation(run_id) or abort(404, _unknown("equation of state", run_id))
        return Response(to_csv(found), mimetype="text/csv")

    @server.get("/api/<path:rest>")
    def no_such_route(rest: str) -> ResponseReturnValue:
        """Without it, Dash would answer a mistyped route with the page."""
        abort(404, "The API has POST /api/runs and /api/eos, and GET and DELETE with /<id> added.")

    @server.get("/healthz")
    def health() -> ResponseReturnValue:
        trouble = service.trouble
        return {
            "status": "trouble" if trouble else "ok",
            "error": trouble,
            "engine_version": ENGINE_VERSION,
            "compiling": service.compiling,
            **service.census(),
        }, 503 if trouble else 200

    server.register_error_handler(ParameterError, _bad_parameter)
    server.register_error_handler(ServiceError, _service_error)
    server.register_error_handler(HTTPException, _http_error)


def _add_routes(server: Flask, service: Service, kind: Kind) -> None:
    route = f"/api/{kind.path}"

    def result_of(run_id: str) -> AnyResult:
        return kind.result(run_id) or abort(404, _unknown(kind.name, run_id))

    def state_of(run_id: str) -> dict[str, Any]:
        place = service.place(run_id)
        status = "queued" if place else result_of(run_id)["status"]  # spares the exact solver
        return {"id": run_id, "status": status, "place": place}

    @server.post(route, endpoint=f"start_{kind.path}")
    def start() -> ResponseReturnValue:
        work = _posted(kind, service)
        state = state_of(run_id := service.submit(work, current_client()))
        if state["status"] != "done" and (notice := long_work_notice(work)):
            state["note"] = notice
        if notes := fluid_of(work).notes:  # a shared run's result has those of its first request
            state["notes"] = notes
        return state, {"Location": url_for(f"get_{kind.path}", run_id=run_id)}

    @server.get(f"{route}/<run_id>", endpoint=f"get_{kind.path}")
    def get(run_id: str) -> Response:
        response = jsonify(result_of(run_id))
        if place := service.place(run_id):
            response.headers["Queue-Place"] = str(place)
        if stage := service.stage(run_id):
            response.headers["Run-Stage"] = stage
        return response

    @server.delete(f"{route}/<run_id>", endpoint=f"cancel_{kind.path}")
    def cancel(run_id: str) -> ResponseReturnValue:
        result_of(run_id)
        service.cancel(run_id, current_client())
        state = state_of(run_id)
        return {**state, "cancelled": state["status"] == "cancelled"}


def _unknown(name: str, run_id: str) -> str:
    if not is_run_id(run_id):
        return "A run id is 16 hexadecimal digits, in lower case."
    return f"This server has no {name} {run_id}."


def _posted(kind: Kind, service: Service) -> Work:
    """The Content-Type is not checked, so that a plain `curl -d` works."""
    try:
        body = json.loads(request.get_data())
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        abort(400, 'The body must be a JSON object of parameters, such as {"density": 0.5}.')
    _held = service.tables.named_in(str(body.get("table"))[:99])
    return kind.read(body)


def _bad_parameter(error: ParameterError) -> ResponseReturnValue:
    return {"error": str(error), "field": error.field}, 400


def _service_error(error: ServiceError) -> ResponseReturnValue:
    if isinstance(error, Damaged):
        return {"error": str(error)}, 500
    if isinstance(error, TableMissing):
        return {"error": str(error), "missing_table": error.reference}, 500
    if isinstance(error, TooLong):
        return {"error": str(error)}, 422
    return {"error": str(error)}, 429 if isinstance(error, Busy) else 503, RETRY_AFTER


def _http_error(error: HTTPException) -> ResponseReturnValue:
    headers = [(name, value) for name, value in error.get_headers() if name != "Content-Type"]
    return {"error": error.description}, error.code or 500, headers
