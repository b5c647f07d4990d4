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
from mlmc_engine.potentials.table.formats import TableFile
from mlmc_engine.potentials.table.rows import Asked


def register(app: Dash, service: Service) -> None:
    @app.callback(
        Output("draft-reply", "data"), Input("draft-request", "data"), prevent_initial_call=True
    )
    def follow_form(request: DraftRequest) -> Draft:
        _held = service.tables.named_in(request["values"].get("table", ""))
        return drafted(request["values"], look_of(request))

    answer(app, service, "table", _upload)


def _upload(request: TableRequest, service: Service) -> Outcome:
    """A file of several sections is sent again once one is chosen."""
    upload = UploadedTable(reference=None, units=None, section=None, sections=[])
    try:
        file = TableFile(base64.b64decode(request["content"]))
        upload["sections"] = file.names
        table, upload["section"] = file.table(Asked(request["section"]))
    except ParameterError as problem:
        errors = {problem.field: problem.message}
        upload["section"] = request["section"]
        return {"errors": errors, "table": upload} if upload["sections"] else {"errors": errors}
    service.tables.upload(table)
    upload["reference"], upload["units"] = table.reference, table.units
    return {"table": upload}
