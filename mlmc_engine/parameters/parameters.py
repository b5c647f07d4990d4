"""The parameters that define a run, validated and normalised."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlencode

from mlmc_engine.parameters.fields import (
    CUTOFFS,
    FIELDS,
    HARD_CORES,
    NAME_ALIASES,
    Field,
    field_for,
)
from mlmc_engine.parameters.parsing import (
    Unreadable,
    fold_name,
    is_blank,
    number_text,
    query_items,
    quote,
)
from mlmc_engine.parameters.version import ENGINE_VERSION, SPACE_VERSION

RUN_ID_LENGTH = 16

_DEFAULTS: dict[str, Any] = {name: field.default for name, field in FIELDS.items()}
# The potential and the dimension decide how the others are read.
_READING_ORDER = list(dict.fromkeys(["potential", "dimension", *FIELDS]))


class _Implied:
    """Stands for a default that depends on the potential or the dimension."""

    def __repr__(self) -> str:
        return "<implied>"


_IMPLIED: Any = _Implied()


class ParameterError(ValueError):
    """A bad parameter. The message names the value and what is allowed; `field` is its name."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Parameters:
    """A run's parameters. Text such as "0,25" or "LJ" is read too, and equal runs compare equal.

    For hard cores and the ideal gas, `temperature` becomes 1 and `cutoff` None. `dimension` is 1
    unless the potential implies another, and `temperature` is 1, or 2 in three dimensions.
    """

    potential: str = _DEFAULTS["potential"]
    density: float = _DEFAULTS["density"]
    temperature: float = _IMPLIED
    levels: int = _DEFAULTS["levels"]
    cell: float = _DEFAULTS["cell"]
    cutoff: float | None = None
    neighbourhood: str = _DEFAULTS["neighbourhood"]
    effort: str = _DEFAULTS["effort"]
    seed: int = _DEFAULTS["seed"]
    dimension: int = _IMPLIED

    def __post_init__(self) -> None:
        given = [(name, value) for name, value in vars(self).items() if value is not _IMPLIED]
        vars(self).update(_read_or_raise(given))

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "Parameters":
        """Missing keys take their defaults; an unknown key is an error."""
        if not isinstance(mapping, Mapping):
            problem = f"Parameters must be names with values, not {quote(mapping)}."
            raise ParameterError("parameters", problem)
        return cls(**_read_or_raise(mapping.items()))

    @classmethod
    def from_query(cls, query: str) -> "Parameters":
        """Read a URL's query string, ignoring tracking keys such as utm_source."""
        return cls(**_read_or_raise(query_items(query)))

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def to_texts(self) -> dict[str, str]:
        """Each parameter that has an effect, as text that reads back exactly."""
        idle = () if self.potential in CUTOFFS else ("temperature", "cutoff")
        return {
            name: value if isinstance(value, str) else number_text(value)
            for name, value in self._identity().items()
            if name not in idle
        }

    def to_query(self) -> str:
        """Defaults are spelled out, so that the link outlives a change to them."""
        return urlencode(self.to_texts())

    @property
    def run_id(self) -> str:
        versions = [ENGINE_VERSION] if self.dimension == 1 else [ENGINE_VERSION, SPACE_VERSION]
        identity = json.dumps([*versions, self._identity()], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:RUN_ID_LENGTH]

    @property
    def cells(self) -> list[float]:
        """The side h_k of a cell at each level."""
        return [self.cell * 2**k for k in range(self.levels)]

    @property
    def volumes(self) -> list[float]:
        """The length, area or volume V_k of a cell at each level."""
        return [side**self.dimension for side in self.cells]

    def _identity(self) -> dict[str, Any]:
        """Ids and links of 1D runs name no dimension, and must stay as they are."""
        values = self.to_dict()
        if self.dimension == 1:
            del values["dimension"]
        return values


def is_run_id(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(f"[0-9a-f]{{{RUN_ID_LENGTH}}}", text))


def field_errors(mapping: Mapping[str, Any]) -> dict[str, str]:
    """A message for every bad or unknown entry, for forms; empty when all are good."""
    return _read(mapping.items())[1]


def read_field(name: str, field: Field, value: object) -> Any:
    """The value in its normal form, or a ParameterError that says what is allowed."""
    if is_blank(value):
        raise ParameterError(name, f"{name.capitalize()} is empty: use {field.allowed}.")
    try:
        return field.read(value)
    except Unreadable as problem:
        message = f"{name.capitalize()} {quote(value)} {problem}: use {field.allowed}."
        raise ParameterError(name, message) from None


def _read_or_raise(items: Iterable[tuple[str, object]]) -> dict[str, Any]:
    values, errors = _read(items)
    if errors:
        raise ParameterError(*next(iter(errors.items())))
    return values


def _read(items: Iterable[tuple[str, object]]) -> tuple[dict[str, Any], dict[str, str]]:
    given: dict[str, list[object]] = {}
    errors: dict[str, str] = {}
    for key, value in items:
        name = fold_name(str(key))
        name = NAME_ALIASES.get(name, name)
        if name in FIELDS:
            given.setdefault(name, []).append(value)
        else:
            errors[str(key)] = _unknown_name_message(key)

    values: dict[str, Any] = {}
    for name in _READING_ORDER:
        potential = values.get("potential", "")
        field = field_for(name, potential, values.get("dimension", 1))
        try:
            values[name] = _read_repeated(name, field, given.get(name, [field.default]), potential)
        except ParameterError as error:
            errors[name] = error.message
    return values, errors


def _read_repeated(name: str, field: Field, typed: list[object], potential: str) -> Any:
    first, *others = dict.fromkeys(_read_value(name, field, value, potential) for value in typed)
    if others:
        both = f"{quote(first)} and {quote(others[0])}"
        raise ParameterError(name, f"{name.capitalize()} is given twice, as {both}: keep one.")
    return first


def _read_value(name: str, field: Field, value: object, potential: str) -> Any:
    if name in ("temperature", "cutoff") and potential not in CUTOFFS:
        if not is_blank(value):
            read_field(name, field, value)  # without effect, but a slip is still named
        return _DEFAULTS[name]
    if name == "cutoff" and is_blank(value):
        return field.default
    read = read_field(name, field, value)
    if name == "dimension" and read != HARD_CORES.get(potential, read):
        fitting = list(HARD_CORES)[read - 1]
        raise ParameterError(
            name,
            f"Dimension {read} does not fit {potential}: use dimension {field.default}, or the "
            f"potential {fitting}.",
        )
    return read


def _unknown_name_message(key: object) -> str:
    close = get_close_matches(fold_name(str(key)), FIELDS, n=1)
    advice = f"did you mean {close[0]}?" if close else f"use {', '.join(FIELDS)}."
    return f"Unknown parameter {quote(key)}: {advice}"
