"""Reading an exported result back, from a file that may be anything."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from mlmc_engine.inputs.parsing import quote
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.version import FORMAT
from mlmc_engine.potentials.table.table import absent_table
from mlmc_engine.result.consistency import problems
from mlmc_engine.result.eos.schema import KIND, AnyResult
from mlmc_engine.result.migration import migrated
from mlmc_engine.result.schema import ResultJson

MAX_BYTES = 10 * 2**20
# A 30-level result holds under 200,000 values; many more would stall the check and the page.
MAX_VALUES = 500_000
# The deepest value, an entry of a table, lies seven steps down.
MAX_DEPTH = 12
# A double holds every whole number up to this one. Counts and moves stay below it.
MAX_WHOLE = 2**53
# The largest cell in 3D has a volume of 2·10²⁸σ³, and σ is at most a thousand of the user's units.
MAX_MAGNITUDE = 1e40
# Room for the longest warning, many times over.
MAX_TEXT_LENGTH = 5000

Shape = TypeVar("Shape")
_RESULT = TypeAdapter(ResultJson)
_ADVICE = "Choose a file from the JSON export, or from `mlmc run --json`."


class LoadError(ValueError):
    """Why a file cannot be loaded, in words fit to show."""


class OtherKind(LoadError):
    """An equation of state where a run was wanted, or the other way round."""


class TableNotHere(LoadError):
    """The result has the right shape, but only names its table, and that table is not at hand."""

    def __init__(self, reference: str, result: AnyResult) -> None:
        super().__init__(f"This result only names its table, {reference}, which is not here.")
        self.reference, self.result = reference, result


def read_file(path: str | os.PathLike[str]) -> bytes:
    """No more of it than shows that it is too large."""
    with Path(path).expanduser().open("rb") as file:
        return file.read(MAX_BYTES + 1)


def load_result(data: bytes) -> ResultJson:
    """A run's result."""
    document = read_document(data, None, FORMAT, _ADVICE)
    result = validated(_RESULT, migrated(document) if document["format"] < FORMAT else document)
    try:
        if reference := absent_table(result["parameters"]):
            raise TableNotHere(reference, result)
        result["parameters"] = Parameters.from_mapping(result["parameters"]).to_dict()
    except ParameterError as error:
        raise LoadError(f"This result has a bad parameter. {error}") from None
    for problem in problems(result):
        raise damaged(problem)
    return result


def read_document(data: bytes, kind: str | None, newest: int, advice: str) -> Any:
    """The JSON in a file, in any Unicode encoding and with any line ends. A run has no `kind`."""
    document = _parse(_decode(data, advice), advice)
    if not (isinstance(document, dict) and "format" in document and "engine_version" in document):
        raise LoadError(f"This JSON file is not an mlmc-fluids result. {advice}")
    if (document.get("kind") == KIND) != (kind == KIND):
        holds, wanted = ("a run", "an equation of state")[:: 1 if kind else -1]
        raise OtherKind(f"This file holds {holds}, not {wanted}. {advice}")
    version = _bounded(document["format"], ("format",))
    if type(version) is not int or version < 1:
        raise damaged(f"{quote(version)} is not a format number")
    if version > newest:
        raise LoadError(
            f"This result has format {quote(version)}, and this version of mlmc-fluids reads up "
            f"to format {newest}. Upgrade to open it."
        )
    return _bounded(document)


def validated(shape: TypeAdapter[Shape], document: Any) -> Shape:
    try:
        return shape.validate_python(document, strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(f"{_path_text(first['loc'])}: {first['msg']}") from None


def _decode(data: bytes, advice: str) -> str:
    if len(data) > MAX_BYTES:
        raise LoadError(f"This file is over {MAX_BYTES // 2**20} MB, too large to be a result.")
    try:
        # Some editors add a second byte-order mark, and DOS tools an end-of-file mark.
        return data.decode(json.detect_encoding(data)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError:
        raise LoadError(f"This file is not UTF-8 or UTF-16 text. {advice}") from None


def _parse(text: str, advice: str) -> Any:
    if not text.strip():
        raise LoadError(f"This file is empty. {advice}")
    if not text.lstrip().startswith(("{", "[")):
        raise LoadError(f"This file is not JSON. {advice}")
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise LoadError(f"This file holds more than {MAX_VALUES:,} values, too many for a result.")
    try:
        return from_json(text.encode(errors="replace"))
    except ValueError as error:
        raise LoadError(f"This file is not valid JSON: {error}.") from None


def _bounded(value: Any, path: tuple[str | int, ...] = ()) -> Any:
    """The value with 8.0 as 8, since some JSON tools have only one kind of number."""
    if isinstance(value, float | int) and not abs(value) <= MAX_WHOLE:
        if not abs(value) <= MAX_MAGNITUDE:
            raise damaged(f"{_path_text(path)} cannot be {quote(value)}")
        return float(value)  # a volume or an origin, which such tools may write out in full
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, str) and len(value) > MAX_TEXT_LENGTH and path != ("parameters", "table"):
        raise damaged(f"{_path_text(path)} is longer than {MAX_TEXT_LENGTH:,} characters")
    if len(path) > MAX_DEPTH:
        raise damaged(f"{_path_text(path)} is nested too deeply")
    if isinstance(value, dict):
        return {key: _bounded(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, list):
        # Most of a result is small counts, which are passed without a call.
        return [
            item if type(item) is int and abs(item) <= MAX_WHOLE else _bounded(item, (*path, i))
            for i, item in enumerate(value)
        ]
    return value


def _path_text(path: Iterable[str | int]) -> str:
    return quote("".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:])


def damaged(problem: str) -> LoadError:
    return LoadError(f"This result is damaged: {problem}.")
