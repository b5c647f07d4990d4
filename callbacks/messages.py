"""The page's requests, and their replies. assets/scripts/messages.js has the same types."""

from typing import Literal, NotRequired, TypedDict

from layouts.messages import Texts
from mlmc_engine.result.eos.schema import AnyResult


class ImportedFile(TypedDict):
    name: str
    result: AnyResult


class LookChoice(TypedDict):
    dark: bool
    projector: bool
    wide: bool


class Context(LookChoice):
    """All that a drawing depends on in the browser. Cancel and Start again send just this."""

    link: str  # relative to the dashboard's root
    origin: str
    shared: str  # the panel that was open before Share
    imported: ImportedFile | None


class PollRequest(Context):
    serial: int  # sent back, so that the page can drop a reply that has been overtaken
    seen: str | None  # the token of what is on screen; None at a view's first poll


class PollReply(TypedDict):
    serial: int
    token: str
    wait: int | None  # milliseconds until the next poll; None once nothing will change
    screen: NotRequired[str]  # a Screen in JSON; left out if the page has seen this token


class DraftRequest(LookChoice):
    values: Texts  # those that shape the potential and set the ranges, as typed


class FormRequest(Context):
    values: Texts  # of the run's form
    sweep: Texts  # of the sweep's form
    replaces: NotRequired[bool]  # whether a slider started both this run and the one on screen


class OwnUpload(TypedDict):
    name: str
    handle: str


class SaveRequest(Context):
    kind: Literal["csv", "csv-commas", "json", "html", "table", "eos-json", "eos-csv"]
    upload: NotRequired[OwnUpload | None]  # the file that the form holds


class LoadRequest(Context):
    name: str
    content: str  # in base64


class TableRequest(Context):
    name: str
    content: str  # in base64
    section: str | None
    columns: str
    units: str  # blank unless it was chosen by hand, as is the core
    core: str
    first: bool  # whether the file has just been picked


class UploadedTable(TypedDict):
    handle: str | None  # None until the form says enough to read the file
    units: str | None  # those that the form should show; None leaves them
    section: str | None
    sections: list[str]


class SavedFile(TypedDict):
    name: str
    text: str
    type: str


class Outcome(TypedDict, total=False):
    """The answer to an action. An empty one makes the page poll again."""

    go: str  # the address of the next view
    message: str
    errors: Texts
    file: SavedFile
    imported: ImportedFile
    table: UploadedTable
