"""From names and values, as they were typed, to a run's parameters or a message for each fault."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import fold_name, is_blank, quote
from mlmc_engine.parameters.custom import reading as custom
from mlmc_engine.parameters.fields import (
    CUSTOM,
    CUSTOM_ONLY,
    FIELDS,
    HARD_CORES,
    NAME_ALIASES,
    THERMAL,
    field_for,
)
from mlmc_engine.parameters.kinds import Field, read_field
from mlmc_engine.potentials.units import UNITS

STATE = ("temperature", "density", "cell")  # under a custom potential, each sets the next's range
MOST_UNKNOWN = 20  # names that get a message; finding the nearest known one is slow

Given = dict[str, list[object]]
Values = dict[str, Any]


def read_or_raise(items: Iterable[tuple[str, object]]) -> Values:
    values, errors = read(items)
    if errors:
        raise ParameterError(*next(iter(errors.items())))
    return values


def read(items: Iterable[tuple[str, object]]) -> tuple[Values, dict[str, str]]:
    """The potential and the dimension decide how the others are read."""
    given: Given = {}
    values: Values = {}
    errors: dict[str, str] = {}
    for key, value in items:
        if (name := proper_name(key)) in FIELDS:
            given.setdefault(name, []).append(value)
        elif len(errors) < MOST_UNKNOWN:
            errors[str(key)] = _unknown_name_message(key)
    # Even an empty one, lest an empty file start a run of the default potential.
    if any(value is not None for name in ("formula", "table") for value in given.get(name, [])):
        given.setdefault("potential", [CUSTOM])

    for name in ("potential", "dimension"):
        with _noting(errors):
            values[name] = _read_repeated(name, given, values)
    order = [name for name in FIELDS if name not in ("potential", "dimension", *CUSTOM_ONLY)]
    with _noting(errors):
        if values.get("potential") == CUSTOM:
            order = [name for name in dict.fromkeys([*STATE, *order]) if name != "cutoff"]
            order.append("temperature")  # again, since only a thin gas may be very cold
            values |= _read_custom(given, values)
        elif "potential" in values:
            values |= _without_custom(given, values["potential"])
    for name in order:
        with _noting(errors):
            values[name] = _read_repeated(name, given, values)
    return values, errors


def proper_name(key: object) -> str:
    name = key if isinstance(key, str) and key in FIELDS else fold_name(str(key))
    return NAME_ALIASES.get(name, name)


def field_in(name: str, values: Mapping[str, Any]) -> Field:
    """With the range and default that it has beside these values."""
    if values.get("potential") == CUSTOM and name in (*STATE, "cutoff", "core"):
        field = custom.field_of(name, values)
        if name == "temperature" and (table := values.get("table")) and table.thermal:
            return replace(field, default=custom.usual_temperature(UNITS[values["units"]]))
        return field
    potential, dimension = values.get("potential", ""), values.get("dimension", 1)
    return field_for(name, potential, dimension, values.get("density"))


@contextmanager
def _noting(errors: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except ParameterError as error:
        errors[error.field] = error.message


def _read_custom(given: Given, values: Values) -> Values:
    typed = {}
    for name in (*CUSTOM_ONLY, "cutoff"):
        typed[name], *others = given.get(name, [None])
        if any(not isinstance(other, str) or other != typed[name] for other in others):
            raise ParameterError(name, f"{name.capitalize()} is given twice: keep one.")
    source = custom.read_source(typed | {"temperature": given.get("temperature", [None])[0]})
    custom.checked_shape(values | source)
    return source


def _without_custom(given: Given, potential: str) -> Values:
    for name in CUSTOM_ONLY:
        typed = [value for value in given.get(name, []) if not is_blank(value)]
        if name == "units":
            typed = [each for each in typed if read_field(name, FIELDS[name], each) != "reduced"]
        if typed:
            raise ParameterError(
                name,
                f"{name.capitalize()} belongs to a custom potential, and this one is {potential}: "
                "leave it out, or give a formula or a table and no other potential.",
            )
    return {name: FIELDS[name].default for name in CUSTOM_ONLY}


def _read_repeated(name: str, given: Given, values: Values) -> Any:
    field, potential = field_in(name, values), values.get("potential", "")
    typed = given.get(name, [field.default])
    first, *others = dict.fromkeys(_read_value(name, field, value, potential) for value in typed)
    if others:
        both = f"{quote(first)} and {quote(others[0])}"
        raise ParameterError(name, f"{name.capitalize()} is given twice, as {both}: keep one.")
    return first


def _read_value(name: str, field: Field, value: object, potential: str) -> Any:
    if name in ("temperature", "cutoff") and potential not in THERMAL:
        if not is_blank(value):
            read_field(name, field, value)  # without effect, but a slip is still named
        return FIELDS[name].default
    if is_blank(value) and (name == "cutoff" or (potential == CUSTOM and name in STATE)):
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
    close = get_close_matches(fold_name(str(key)[:99]), FIELDS, n=1)
    advice = f"did you mean {close[0]}?" if close else f"use {', '.join(FIELDS)}."
    return f"Unknown parameter {quote(key)}: {advice}"
