"""What the page asks while its form is filled in: a preview, and the reading of an upload."""

import base64

from dash import Dash, Input, Output

from callbacks.actions import answer
from callbacks.gather import look_of
from callbacks.messages import DraftRequest, Outcome, TableRequest, UploadedTable
from layouts.frame.draft import drafted
from layouts.messages import Draft
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import ParameterError
from mlmc_engine.parameters.custom.reading import asked_of
from mlmc_engine.potentials.table.formats import TableFile
from mlmc_engine.potentials.table.sources import LONGEST_FILE_NAME
from mlmc_engine.potentials.table.table import Table


def register(app: Dash, service: Service) -> None:
    @app.callback(
        Output("draft-reply", "data"), Input("draft-request", "data"), prevent_initial_call=True
    )
    def follow_form(request: DraftRequest) -> Draft:
        _held = service.tables.named_in(request["values"].get("table", ""))
        return drafted(request["values"], look_of(request))

    answer(app, service, "table", _upload)


def _upload(request: TableRequest, service: Service) -> Outcome:
    """A file is sent again whenever the form changes something that bears on its reading."""
    upload = UploadedTable(handle=None, units=None, section=request["section"], sections=[])
    try:
        file = TableFile(base64.b64decode(request["content"]))
        upload["sections"] = file.names
        table, upload["section"], upload["units"] = _read(file, request)
    except ParameterError as problem:
        if problem.field == "table" and request.get("first") and not upload["sections"]:
            return {"errors": {"table": f"{request['name'][:LONGEST_FILE_NAME]}: {problem}"}}
        if problem.field == "units" and not request.get("units"):
            upload["units"] = "reduced"  # so that each of the others is a choice still to be made
        return {"errors": {problem.field: problem.message}, "table": upload}
    service.tables.upload(table)
    upload["handle"] = table.handle
    return {"table": upload}


def _read(file: TableFile, request: TableRequest) -> tuple[Table, str | None, str]:
    """With its section and its units. A new file's own units replace those of the form."""
    asked = asked_of(request)
    try:
        table, section = file.table(asked)
    except ParameterError as problem:
        if not (problem.field == "units" and request.get("first")):
            raise
        table, section = file.table(asked := asked._replace(units=None))
    return table, section, table.units or asked.units or "reduced"
