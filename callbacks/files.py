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
from mlmc_engine.potentials.table.sources import file_note
from mlmc_engine.potentials.table.table import HANDLE
from mlmc_engine.result import export
from mlmc_engine.result.loading import LoadError, load_result
from mlmc_engine.result.schema import ResultJson

MEDIA_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}


def register(app: Dash, service: Service) -> None:
    answer(app, service, "save", _save)
    answer(app, service, "load", _load)


def _save(request: SaveRequest, service: Service) -> Outcome:
    scene = Gatherer(service, request).scene()
    result, kind = scene.result, request["kind"]
    if result is None:
        return {"message": "There is no result to save."}
    if kind == "table" and (table := Parameters.from_mapping(result["parameters"]).table):
        return {"file": {"name": table.file_name, "text": table.text, "type": "text/plain"}}
    if kind == "html":
        text = offline_page(replace(scene, look=Look()))
    elif kind in ("csv", "csv-commas"):
        results = (run.result for run in scene.runs if run.result)
        text, kind = export.to_csv(*results, decimal_commas=kind != "csv"), "csv"
    else:
        text = export.to_json(_with_own_notes(result, request.get("upload")))
    name = f"mlmc-{result['parameters']['potential']}-{result['id']}.{kind}"
    return {
        "file": {"name": name, "text": text, "type": MEDIA_TYPES.get(kind, MEDIA_TYPES["json"])}
    }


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
        result = load_result(base64.b64decode(request["content"]))
    except LoadError as problem:
        return {"message": f"{name} was not loaded. {problem}"}
    # An imported result travels with each poll, so it keeps only what the overlay draws.
    result["lattice_cmc"], result["distributions"], result["tables"] = [], [], []
    result["maps"] = []
    if table := Parameters.from_mapping(result["parameters"]).table:
        service.tables.upload(table)
        result["parameters"] = by_reference(result["parameters"])
    result["window_distribution"] = result["descent"] = None
    return {"imported": {"name": name, "result": result}}
