"""The kinds of field, and how each reads a value."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import (
    Unreadable,
    fold_name,
    is_blank,
    number_text,
    quote,
)
from mlmc_engine.potentials.formula.arithmetic import read_arithmetic


@dataclass(frozen=True)
class NumberField:
    label: str
    help: str
    default: float | None
    low: float
    high: float
    whole: bool = False
    excludes_low: bool = False
    where: str = ""  # when the range depends on another parameter, as in " in 3D"
    dilute_low: float = math.inf  # a dilute gas may go below `low`, down to this
    why_not_lower: str = ""

    @property
    def lowest(self) -> float:
        return min(self.low, self.dilute_low)

    @property
    def allowed(self) -> str:
        low, high = number_text(self.lowest), number_text(self.high)
        span = f"above {low}, up to {high}" if self.excludes_low else f"from {low} to {high}"
        return f"a {'whole ' if self.whole else ''}number {span}{self.where}"

    def read(self, value: object) -> float:
        number = read_arithmetic(value)
        if 0 < number < self.lowest and self.why_not_lower:
            raise Unreadable(f"is out of range, since {self.why_not_lower}")
        if not self.lowest <= number <= self.high or (self.excludes_low and number == self.low):
            raise Unreadable("is out of range")
        if self.whole and not number.is_integer():
            raise Unreadable("is not a whole number")
        return int(number) if self.whole else number


@dataclass(frozen=True)
class DimensionField(NumberField):
    @property
    def allowed(self) -> str:
        return "1, 2 or 3"

    def read(self, value: object) -> float:
        """Also as "2D" or "3-d"."""
        if isinstance(value, str) and (spelled := re.fullmatch(r"(\d)d", fold_name(value))):
            value = spelled[1]
        return super().read(value)


@dataclass(frozen=True)
class IdleField(NumberField):
    """Every value in its range has the effect of its default, and is read as that."""

    def read(self, value: object) -> float:
        number = super().read(value)
        return self.default or number


@dataclass(frozen=True)
class ChoiceField:
    label: str
    help: str
    default: str
    choices: Mapping[str, str]  # value -> label
    aliases: Mapping[str, str] = field(default_factory=dict)  # folded spelling -> value

    @property
    def allowed(self) -> str:
        *others, last = self.choices
        return f"{', '.join(others)} or {last}"

    def read(self, value: object) -> str:
        spellings = {fold_name(choice): choice for choice in self.choices} | dict(self.aliases)
        if not isinstance(value, str) or fold_name(value) not in spellings:
            raise Unreadable("is not one of the choices")
        return spellings[fold_name(value)]


@dataclass(frozen=True)
class TextField:
    """A formula or a table, which `potentials` reads."""

    label: str
    help: str
    allowed: str
    default: None = None

    def read(self, value: object) -> object:
        return value


Field = NumberField | ChoiceField | TextField


def read_field(name: str, field: Field, value: object) -> Any:
    """The value in its normal form, or a ParameterError that says what is allowed."""
    if is_blank(value):
        raise ParameterError(name, f"{name.capitalize()} is empty: use {field.allowed}.")
    try:
        return field.read(value)
    except Unreadable as problem:
        message = f"{name.capitalize()} {quote(value)} {problem}: use {field.allowed}."
        raise ParameterError(name, message) from None
