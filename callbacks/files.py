"""Saving a result as a file, and loading one back."""

import base64
from contextlib import suppress
from dataclasses import replace

from dash import Dash

from callbacks.actions import answer
from callbacks.gather import Gatherer
from callbacks.messages import LoadRequest, Outcome, OwnUpload, SaveRequest
from layouts.offline import offline_page
from layouts.state.look import Look
from mlmc_engine.jobs.service import Service
from mlmc_engine.jobs.tables import by_reference
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.work import fluid_of, read_back
from mlmc_engine.potentials.table.sources import file_note
from mlmc_engine.potentials.table.table import HANDLE
from mlmc_engine.result import export
from mlmc_engine.result.eos import export as eos_export
from mlmc_engine.result.eos.loading import load_either
from mlmc_engine.result.eos.schema import AnyResult, EosJson, as_eos, as_run
from mlmc_engine.result.loading import LoadError
from mlmc_engine.result.schema import ResultJson

MEDIA_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}


def register(app: Dash, service: Service) -> None:
    answer(app, service, "save", _save)
    answer(app, service, "load", _load)


def _save(request: SaveRequest, service: Service) -> Outcome:
    scene, kind = Gatherer(service, request).scene(), request["kind"]
    if kind.startswith("eos-"):
        return _save_equation(scene.equation.result if scene.equation else None, kind == "eos-csv")
    results = [run.result for run in scene.runs if run.result]
    results += [scene.imported.result] if scene.imported else []
    if not results:
        return {"message": "There is no result to save."}
    result = scene.result or results[-1]
    if kind == "table" and (table := Parameters.from_mapping(result["parameters"]).table):
        return {"file": {"name": table.file_name, "text": table.text, "type": "text/plain"}}
    if kind == "html":
        return _file(result, "html", offline_page(replace(scene, look=Look())))
    if kind in ("csv", "csv-commas"):
        return _file(result, "csv", export.to_csv(*results, decimal_commas=kind != "csv"))
    if scene.result is None:
        return {"message": "There is no run to save. A loaded file is kept only in part."}
    return _file(result, "json", export.to_json(_with_own_notes(result, request.get("upload"))))


def _save_equation(data: EosJson | None, as_csv: bool) -> Outcome:
    if data is None:
        return {"message": "There is no equation of state to save."}
    text = eos_export.to_csv(data) if as_csv else export.to_json(data)
    return _file(data, "csv" if as_csv else "json", text)


def _file(result: AnyResult, ending: str, text: str) -> Outcome:
    start = "mlmc-eos" if as_eos(result) else "mlmc"
    name = f"{start}-{result['parameters']['potential']}-{result['id']}.{ending}"
    return {"file": {"name": name, "text": text, "type": MEDIA_TYPES[ending]}}


def _with_own_notes(result: ResultJson, upload: OwnUpload | None) -> ResultJson:
    """A stored result has the notes of whoever started its run, and no file's name."""
    if upload and HANDLE.fullmatch(upload["handle"]):
        with suppress(ParameterError):
            own = Parameters.from_mapping(result["parameters"] | {"table": upload["handle"]})
            if own.run_id == result["id"] and own.table.notes:
                return {**result, "notes": [file_note(upload["name"]), *own.notes]}
    return result


def _load(request: LoadRequest, service: Service) -> Outcome:
    name = request["name"]
    try:
        result = load_either(base64.b64decode(request["content"]))
    except LoadError as problem:
        return {"message": f"{name} was not loaded. {problem}"}
    # An imported result travels with each poll, so it keeps only what the page draws of it.
    if run := as_run(result):
        run["lattice_cmc"], run["distributions"], run["tables"], run["maps"] = [], [], [], []
        run["window_distribution"] = run["descent"] = None
    if table := fluid_of(read_back(result["parameters"])).table:
        service.tables.upload(table)
        result["parameters"] = by_reference(result["parameters"])
    return {"imported": {"name": name, "result": result}}
