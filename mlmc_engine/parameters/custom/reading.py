"""Reading a custom potential's parameters, each of which sets the range of the next."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import LOOKALIKES, is_blank, number_text, quote
from mlmc_engine.parameters.custom import limits
from mlmc_engine.parameters.fields import FIELDS, number_field
from mlmc_engine.parameters.kinds import NumberField, read_field
from mlmc_engine.potentials.formula.parser import read_formula
from mlmc_engine.potentials.formula.spelling import MAX_LENGTH, NEW_LINE
from mlmc_engine.potentials.scales import scales_of
from mlmc_engine.potentials.shape import Shape, refuse_collapse, shape_of
from mlmc_engine.potentials.table.conversion import other_units
from mlmc_engine.potentials.table.lammps import MAX_NAME_LENGTH
from mlmc_engine.potentials.table.rows import Asked
from mlmc_engine.potentials.table.sources import read_table
from mlmc_engine.potentials.table.table import Table
from mlmc_engine.potentials.units import UNITS, Units

SHORTEST, LONGEST = 1e-3, 1e3  # cutoffs; beyond them, a top level's volume would not fit a result
NARROWEST = 1e-4  # of the cutoff, between it and the core
DEEPEST = 1e20  # of a well
_BETWEEN_COLUMNS = (r"[,;](?![^(]*\))", ":", r"\s+(?![(\[\s])(?![^(]*\))")  # not within a unit
# What the state may be while the potential is unknown.
ANY_STATE = NumberField("", "", default=1.0, low=0, high=1e30, excludes_low=True)


def read_source(typed: Mapping[str, object]) -> dict[str, Any]:
    """The formula, table, section, core, cutoff and units. The first fault is raised."""
    formula, asked = _text(typed, "formula", MAX_LENGTH), asked_of(typed)
    table, section, units = None, None, asked.units or "reduced"
    if formula and not is_blank(typed["table"]):
        raise ParameterError("formula", "Give a formula or a table, not both.")
    if formula:
        formula = _checked_formula(formula, asked)
    elif is_blank(typed["table"]):
        if typed["table"] is not None:
            raise ParameterError("table", "The table is empty.")
        raise ParameterError("formula", "A custom potential needs a formula, or a table.")
    else:
        table, section = read_table(typed["table"], asked)
        _check_span(table)
        if (units := asked.units or table.units or units) != (table.units or units):
            raise other_units(str(table.units), units)
        table = table.at(_thermal_energy(typed["temperature"], UNITS[units]))
    values = {"formula": formula, "table": table, "section": section, "units": units}
    values["columns"] = None  # a table that has been read has only the two
    if formula and is_blank(typed["cutoff"]):
        raise ParameterError("cutoff", "A formula needs a cutoff: the r beyond which φ is 0.")
    for name in ("cutoff", "core"):
        field = field_of(name, values)
        value = field.default if is_blank(typed[name]) else typed[name]
        values[name] = read_field(name, field, value) + 0.0
    return values


def asked_of(typed: Mapping[str, object]) -> Asked:
    units, core = typed.get("units"), None
    with suppress(ParameterError):  # a bad core is named once the table gives its range
        core = read_field("core", number_field("core"), typed.get("core"))
    return Asked(
        _text(typed, "section", MAX_NAME_LENGTH),
        _columns(typed.get("columns")),
        None if is_blank(units) else read_field("units", FIELDS["units"], units),
        core,
    )


def usual_temperature(units: Units) -> float:
    """For a table in k_BT, whose well says nothing of the temperature."""
    return limits.ROOM_TEMPERATURE if units.metres else 1.0


def checked_shape(values: Mapping[str, Any]) -> None:
    shape, field = shape_in(values), "formula" if values["formula"] else "table"
    refuse_collapse(shape, values.get("dimension", 1), field)
    if shape.depth > DEEPEST or shape.cutoff - shape.core < NARROWEST * shape.cutoff / 2:
        place = shape.r[shape.energy.argmin()]
        raise ParameterError(field, f"The {field} is too steep or deep, at r = {place:.4g}.")


def shape_in(values: Mapping[str, Any]) -> Shape:
    return shape_of(values["formula"] or values["table"], values["core"], values["cutoff"])


def field_of(name: str, values: Mapping[str, Any]) -> NumberField:
    """With its range and default, given the `values` that are read before it."""
    units, table = UNITS[values.get("units", "reduced")], values.get("table")
    first, last = (float(table.r[0]), float(table.r[-1])) if table else (0.0, None)
    if name == "cutoff":
        high = min(last or LONGEST, LONGEST)
        return replace(
            number_field(name),
            default=last,
            low=max(SHORTEST, first),
            excludes_low=first >= SHORTEST,  # a cutoff at a table's first row would leave nothing
            high=high,
            where=units.after("length") + (", where the table ends" if high == last else ""),
        )
    if name == "core":
        high = float(f"{values['cutoff'] * (1 - NARROWEST):.6g}")
        where = f"{units.after('length')}, short of the cutoff {number_text(values['cutoff'])}"
        return replace(number_field(name), default=first, low=first, high=high, where=where)
    if not {"core", "dimension"} <= values.keys():
        return ANY_STATE
    shape, dimension = shape_in(values), values["dimension"]
    if "temperature" not in values:
        return (
            limits.temperature_field(shape, units, dimension)
            if name == "temperature"
            else ANY_STATE
        )
    scales = scales_of(shape, values["temperature"] * units.boltzmann, dimension)
    if name == "temperature":
        return limits.temperature_field(shape, units, dimension, values.get("density"), scales)
    if name == "density":
        return limits.density_field(scales, units)
    return limits.cell_field(scales, values["density"], units) if "density" in values else ANY_STATE


def _text(typed: Mapping[str, object], name: str, longest: int) -> str | None:
    value = typed.get(name)
    if is_blank(value):
        return None
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = quote(value)
    if not isinstance(value, str):
        raise ParameterError(name, f"{name.capitalize()} must be text, not {quote(value)}.")
    if len(value.strip()) > longest:
        raise ParameterError(name, f"The {name} is longer than the limit of {longest} characters.")
    text = " ".join((NEW_LINE.sub("; ", value.strip()) if name == "formula" else value).split())
    if name == "section" and not text.isprintable():
        raise ParameterError(name, f"Section {quote(text)} has a character that cannot be printed.")
    return text


def _checked_formula(typed: str, asked: Asked) -> str:
    for name, words in (("section", "A section belongs"), ("columns", "Columns belong")):
        if getattr(asked, name):
            raise ParameterError(name, f"{words} to a table, and this is a formula.")
    formula = read_formula(typed)
    if formula.assumed and asked.units not in (None, "reduced"):
        name = formula.assumed[0]
        raise ParameterError(
            "formula",
            f"{quote(name)} is unknown: it is 1 only in reduced units. To define it, add "
            f"“; {name}=1.5” to the formula, with its value in {asked.units} units.",
        )
    return _text({"formula": formula.text}, "formula", MAX_LENGTH) or typed


def _columns(typed: object) -> tuple[str, ...]:
    """From "1 3", "r, potential energy" or a pair."""
    if is_blank(typed):
        return ()
    ways: list[list[Any]] = [list(typed[:3])] if isinstance(typed, list | tuple) else []
    if isinstance(typed, str) and len(typed) <= MAX_LENGTH:
        text = typed.translate(LOOKALIKES).strip()
        ways = [re.split(mark, text) for mark in _BETWEEN_COLUMNS]
    for words in ways:
        if len(words) == 2 and not any(map(is_blank, words)):
            return tuple(
                word.strip(" \"'“”") if isinstance(word, str) else quote(word) for word in words
            )
    problem = f"Columns {quote(typed)} does not name two: use {FIELDS['columns'].allowed}."
    raise ParameterError("columns", problem)


def _thermal_energy(temperature: object, units: Units) -> float:
    """A bad temperature is named later, with its range."""
    with suppress(ParameterError):
        return float(read_field("temperature", ANY_STATE, temperature)) * units.boltzmann
    return usual_temperature(units) * units.boltzmann


def _check_span(table: Table) -> None:
    if table.r[-1] < SHORTEST or table.r[0] >= LONGEST:
        raise ParameterError(
            "table",
            f"The table runs from r = {table.r[0]:g} to {table.r[-1]:g}, and a cutoff must lie from"
            f" {SHORTEST:g} to {LONGEST:g}. Give r in a unit near the size of a particle.",
        )
