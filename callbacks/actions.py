"""Run, Sweep, Cancel and Start again. Each returns an outcome for `conclude` in main.js."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from dash import Dash, Input, Output

from callbacks.gather import Gatherer, href_of, link_of
from callbacks.guards import current_client
from callbacks.messages import Context, FormRequest, Outcome
from callbacks.pacing import Pace
from layouts.state.links import read_sweep, sweep_problem
from layouts.state.scene import Run
from layouts.state.view import RunRef, View
from mlmc_engine.jobs.errors import ServiceError
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import Parameters, field_errors
from mlmc_engine.parameters.eos import EosParameters

Request = TypeVar("Request", bound=Context)


def register(app: Dash, service: Service, pace: Pace) -> None:
    def run_and_count(request: FormRequest, service: Service) -> Outcome:
        """When a class presses Run at once, even the first replies should allow for the crowd."""
        outcome = _run(request, service)
        if "go" in outcome:
            pace.count(current_client().account, runs=1)
        return outcome

    answer(app, service, "run", run_and_count)
    answer(app, service, "sweep", _sweep)
    answer(app, service, "cancel", _cancel)
    answer(app, service, "restart", _restart)


def answer(
    app: Dash, service: Service, channel: str, action: Callable[[Request, Service], Outcome]
) -> None:
    @app.callback(
        Output("outcome", "data", allow_duplicate=True),
        Input(f"{channel}-request", "data"),
        prevent_initial_call=True,
    )
    def act(request: Request) -> Outcome:
        try:
            return action(request, service)
        except ServiceError as refusal:
            return {"message": str(refusal)}


def _run(request: FormRequest, service: Service) -> Outcome:
    _held = service.tables.named_in(request["values"].get("table", ""))
    if errors := field_errors(request["values"]):
        return {"errors": errors}
    run = _submit(Parameters.from_mapping(request["values"]), service)
    old = link_of(request, service).view
    panel = "results" if old.panel in ("lessons", "sweep") else old.panel
    # A slider passes through states that nobody is waiting for.
    passed = old.run.run_id if request.get("replaces") and old.run else None
    if passed and passed not in (run.run_id, *(pin.run_id for pin in old.pins)):
        service.cancel(passed, current_client())
    view = View(run, old.pins, panel=panel, lesson=old.lesson, level=old.level, show=old.show)
    return {"go": href_of(replace(view, eos=old.eos) if panel == "phases" else view)}


def _sweep(request: FormRequest, service: Service) -> Outcome:
    _held = service.tables.named_in(request["values"].get("table", ""))
    if errors := field_errors(request["values"]):
        return {"errors": errors}
    base = Parameters.from_mapping(request["values"])
    typed = request["sweep"]
    try:
        sweep = read_sweep(typed["sweep-field"], typed["sweep-values"], base)
    except ValueError as problem:
        return {"errors": {"sweep-values": str(problem)}}
    if mismatch := sweep_problem(sweep, base):
        return {"errors": {"sweep-field": mismatch}}
    run = _submit(base, service)
    for point in sweep.points(base):
        _submit(point, service)
    return {"go": href_of(replace(link_of(request, service).view, run=run, sweep=sweep))}


def _cancel(request: Context, service: Service) -> Outcome:
    scene = Gatherer(service, request).scene()
    live = [scene.view.eos] if scene.equation and scene.equation.live else []
    live += [run.ref.run_id for run in scene.runs if run.live]
    stopped = [service.cancel(run_id, current_client()) for run_id in live if run_id]
    if all(stopped):
        return {}
    return {"message": "Someone else asked for this too, so it goes on."}


def _restart(request: Context, service: Service) -> Outcome:
    """Compute every run of the view that is missing, cancelled or failed."""

    def renew(run: Run) -> RunRef:
        fine = run.live or (run.result is not None and run.result["status"] == "done")
        parameters = run.ref.parameters
        return run.ref if fine or parameters is None else _submit(parameters, service)

    scene = Gatherer(service, request).scene()
    run = renew(scene.run) if scene.run else None
    pins = tuple(map(renew, scene.pins))
    for point in scene.sweep:
        renew(point)
    view = replace(scene.view, run=run, pins=pins)
    if scene.equation and (data := scene.equation.result) and scene.equation.stopped:
        asked = EosParameters.from_mapping(data["parameters"])
        view = replace(view, eos=service.submit(asked, current_client()))
    return {"go": href_of(view)}


def _submit(parameters: Parameters, service: Service) -> RunRef:
    return RunRef(parameters, service.submit(parameters, current_client()))
