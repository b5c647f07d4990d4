"""The parameters that define a run, validated and normalised."""

import functools
import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import number_text, query_items, quote
from mlmc_engine.parameters.custom.notes import formula_notes, table_notes
from mlmc_engine.parameters.fields import CUSTOM, CUSTOM_ONLY, FIELDS, THERMAL
from mlmc_engine.parameters.kinds import Field
from mlmc_engine.parameters.reading import field_in, proper_name, read, read_or_raise
from mlmc_engine.parameters.version import CUSTOM_VERSION, ENGINE_VERSION, SPACE_VERSION
from mlmc_engine.potentials.formula.parser import parse
from mlmc_engine.potentials.table.sources import is_file_name
from mlmc_engine.potentials.units import UNITS

RUN_ID_LENGTH = 16

_DEFAULTS: dict[str, Any] = {name: field.default for name, field in FIELDS.items()}
_Class = TypeVar("_Class")


class _Implied:
    """Stands for a default that depends on the potential or the dimension."""

    def __repr__(self) -> str:
        return "<implied>"


_IMPLIED: Any = _Implied()


def _with_other_names(cls: type[_Class]) -> type[_Class]:
    """Lets the constructor take `rho`, `temp` and the like, as links and flags do."""
    construct = cls.__init__

    @functools.wraps(construct)
    def __init__(self: _Class, *values: Any, **named: Any) -> None:
        known: dict[str, Any] = {}
        for key, value in named.items():
            name = proper_name(key) if proper_name(key) in FIELDS else key
            if name in known or name in list(FIELDS)[: len(values)]:
                raise ParameterError(name, f"{name.capitalize()} is given twice: keep one.")
            known[name] = value
        construct(self, *values, **known)

    cls.__init__ = __init__  # type: ignore[assignment,method-assign]
    return cls


@_with_other_names
@dataclass(frozen=True)
class Parameters:
    """A run's parameters. Text such as "0,25" or "LJ" is read too, and equal runs compare equal.

    For hard cores and the ideal gas, `temperature` becomes 1 and `cutoff` None. `dimension` is 1
    unless the potential implies another, and `temperature` is 1, or 2 in three dimensions.

    A `formula` or a `table` makes the potential custom. The table is a path, a file's text, or two
    arrays. The density, temperature, cell, cutoff and core are then in `units`, and their defaults
    follow the potential's own length and energy.
    """

    potential: str = _IMPLIED
    density: float = _IMPLIED
    temperature: float = _IMPLIED
    levels: int = _DEFAULTS["levels"]
    cell: float = _IMPLIED
    cutoff: float | None = None
    neighbourhood: str = _DEFAULTS["neighbourhood"]
    effort: str = _DEFAULTS["effort"]
    seed: int = _DEFAULTS["seed"]
    dimension: int = _IMPLIED
    formula: str | None = None
    table: Any = None
    section: str | None = field(default=None, compare=False)  # once read, it is only a name
    core: float | None = None
    units: str = _IMPLIED
    columns: Any = field(default=None, compare=False)  # once the table is read, it is None

    def __post_init__(self) -> None:
        given = {name: value for name, value in vars(self).items() if value is not _IMPLIED}
        if is_file_name(self.table):
            given["table"] = Path(self.table)
        vars(self).update(read_or_raise(given.items()))

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "Parameters":
        """Missing keys take their defaults; an unknown key is an error. Text is never a path."""
        if not isinstance(mapping, Mapping):
            problem = f"Parameters must be names with values, not {quote(mapping)}."
            raise ParameterError("parameters", problem)
        return cls(**read_or_raise(mapping.items()))

    @classmethod
    def from_query(cls, query: str) -> "Parameters":
        """Read a URL's query string, ignoring tracking keys such as utm_source."""
        return cls(**read_or_raise(query_items(query)))

    def to_dict(self) -> dict[str, Any]:
        """As JSON can hold it. Only a custom potential has the last five, and its table is text."""
        return self._values("text")

    def to_texts(self) -> dict[str, str]:
        """Each parameter that has an effect, as text that reads back exactly. A table is named."""
        idle = [] if self.potential in THERMAL else ["temperature"]
        idle += ["dimension"] if self.dimension == 1 else []
        return {
            name: value if isinstance(value, str) else number_text(value)
            for name, value in self._values("reference").items()
            if name not in idle and value is not None
        }

    def to_query(self) -> str:
        """Defaults are spelled out, so that the link outlives a change to them."""
        return urlencode(self.to_texts())

    @property
    def run_id(self) -> str:
        versions = [SPACE_VERSION] * (self.dimension > 1)
        versions += [CUSTOM_VERSION] * (self.potential == CUSTOM)
        identity = json.dumps([ENGINE_VERSION, *versions, self._identity()], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:RUN_ID_LENGTH]

    @property
    def cells(self) -> list[float]:
        """The side h_k of a cell at each level."""
        return [self.cell * 2**k for k in range(self.levels)]

    @property
    def volumes(self) -> list[float]:
        """The length, area or volume V_k of a cell at each level."""
        return [side**self.dimension for side in self.cells]

    @property
    def thermal_energy(self) -> float:
        """k_B·T, in the potential's unit of energy."""
        return self.temperature * UNITS[self.units].boltzmann

    @property
    def notes(self) -> list[str]:
        """Sentences on how the formula or the table was read."""
        if self.table:
            return table_notes(self.table, self.units, self.temperature)
        return formula_notes(self.formula) if self.formula else []

    def _values(self, table_as: str) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in FIELDS if name != "columns"}
        if self.potential != CUSTOM:
            return {name: value for name, value in values.items() if name not in CUSTOM_ONLY}
        return values | {"table": self.table and getattr(self.table, table_as)}

    def _identity(self) -> dict[str, Any]:
        """Ids of 1D runs name no dimension, and must stay as they are. Spelling does not count."""
        values = self._values("digest")
        if self.dimension == 1:
            del values["dimension"]
        if self.potential == CUSTOM:
            values |= {"formula": self.formula and parse(self.formula), "section": None}
        return values


def field_of(name: str, parameters: Parameters) -> Field:
    """The field with the range and default that it has beside the run's other values."""
    return field_in(name, vars(parameters))


def fixed_temperature(parameters: Parameters) -> str | None:
    """Why this fluid's temperature cannot be varied."""
    if not (parameters.table and parameters.table.thermal):
        return None
    return (
        "The table gives its energy in k_BT, so it holds at one temperature, and here the "
        "temperature varies. Multiply it by that k_BT, and give it in a fixed unit such as kJ/mol."
    )


def is_run_id(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(f"[0-9a-f]{{{RUN_ID_LENGTH}}}", text))


def field_errors(mapping: Mapping[str, Any]) -> dict[str, str]:
    """A message for every bad or unknown entry, for forms; empty when all are good."""
    return read(mapping.items())[1]
