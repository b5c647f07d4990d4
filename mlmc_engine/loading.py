"""Reading an exported result back, from a file that may be anything."""

import json
from collections.abc import Iterable
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from mlmc_engine.consistency import problems
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parsing import quote
from mlmc_engine.schema import ResultJson
from mlmc_engine.version import FORMAT

MAX_BYTES = 10 * 2**20
# A 30-level result holds under 100,000 values; many more would stall the check and the page.
MAX_VALUES = 500_000
# The deepest value, an entry of a table, lies seven steps down.
MAX_DEPTH = 12
# Counts of moves stay far below this, and so does everything else that a plot must scale to.
MAX_MAGNITUDE = 2**53
# Room for the longest warning, many times over.
MAX_TEXT_LENGTH = 5000

_RESULT = TypeAdapter(ResultJson)
_ADVICE = "Choose a file from the JSON export, or from `mlmc run --json`."


class LoadError(ValueError):
    """Why a file cannot be loaded, in words fit to show."""


def load_result(data: bytes) -> ResultJson:
    """The result in a JSON file, in any Unicode encoding and with any line ends."""
    document = _parse(_decode(data))
    _check_format(document)
    _check_sizes(document)
    try:
        result = _RESULT.validate_python(document, strict=True)
        result["parameters"] = Parameters.from_mapping(result["parameters"]).to_dict()
    except ValidationError as error:
        first = error.errors()[0]
        raise _damaged(f"{_path_text(first['loc'])}: {first['msg']}") from None
    except ParameterError as error:
        raise LoadError(f"This result has a bad parameter. {error}") from None
    for problem in problems(result):
        raise _damaged(problem)
    return result


def _decode(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise LoadError(f"This file is over {MAX_BYTES // 2**20} MB, too large to be a result.")
    try:
        # Some editors add a second byte-order mark, and DOS tools an end-of-file mark.
        return data.decode(json.detect_encoding(data)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError:
        raise LoadError(f"This file is not UTF-8 or UTF-16 text. {_ADVICE}") from None


def _parse(text: str) -> Any:
    if not text.strip():
        raise LoadError(f"This file is empty. {_ADVICE}")
    if not text.lstrip().startswith(("{", "[")):
        raise LoadError(f"This file is not JSON. {_ADVICE}")
    try:
        return from_json(text.encode(errors="replace"))
    except ValueError as error:
        raise LoadError(f"This file is not valid JSON: {error}.") from None


def _check_format(document: Any) -> None:
    if not (isinstance(document, dict) and "format" in document and "engine_version" in document):
        raise LoadError(f"This JSON file is not an mlmc-fluids result. {_ADVICE}")
    version = document["format"]
    if type(version) is not int or version < 1:
        raise _damaged(f"{quote(version)} is not a format number")
    if version > FORMAT:
        raise LoadError(
            f"This result has format {quote(version)}, and this version of mlmc-fluids reads up "
            f"to format {FORMAT}. Upgrade to open it."
        )


def _check_sizes(document: Any) -> None:
    pending: list[tuple[tuple[str | int, ...], Any]] = [((), document)]
    seen = 0
    while pending:
        path, value = pending.pop()
        if isinstance(value, dict | list):
            seen += len(value)
            if seen > MAX_VALUES:
                raise _damaged(f"it holds more than {MAX_VALUES:,} values")
            if len(path) > MAX_DEPTH:
                raise _damaged(f"{_path_text(path)} is nested too deeply")
            children = value.items() if isinstance(value, dict) else enumerate(value)
            pending += [((*path, key), child) for key, child in children]
        elif isinstance(value, str) and len(value) > MAX_TEXT_LENGTH:
            raise _damaged(f"{_path_text(path)} is longer than {MAX_TEXT_LENGTH:,} characters")
        elif isinstance(value, int | float) and not abs(value) <= MAX_MAGNITUDE:
            raise _damaged(f"{_path_text(path)} cannot be {quote(value)}")


def _path_text(path: Iterable[str | int]) -> str:
    return quote("".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:])


def _damaged(problem: str) -> LoadError:
    return LoadError(f"This result is damaged: {problem}.")
