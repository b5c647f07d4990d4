"""A run's parameters as flags, and back."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, NAME_ALIASES, field_for
from mlmc_engine.parameters.kinds import NumberField, TextField

_METAVARS = {"formula": "TEXT", "table": "FILE", "columns": "COLUMN"}


def add_parameters(parser: argparse.ArgumentParser, without: Sequence[str] = ()) -> None:
    group = parser.add_argument_group(
        "parameters", "Under a custom potential, ranges and defaults follow its length and energy."
    )
    for name, field in FIELDS.items():
        if name in without:
            continue
        group.add_argument(
            *spellings(name),
            nargs=1 if isinstance(field, NumberField) else "+",  # "hard rods" needs no quotes
            metavar=_METAVARS.get(name, "NUMBER" if isinstance(field, NumberField) else "NAME"),
            help=f"{field.help} Use {_allowed_values(name)}.",
        )


def spellings(name: str) -> list[str]:
    return [f"--{name}", *(f"--{alias}" for alias, same in NAME_ALIASES.items() if same == name)]


def _allowed_values(name: str) -> str:
    if name == "cutoff":
        cases = [(field, f" for {potential}") for potential, field in CUTOFFS.items()]
        return "; ".join(f"{f.allowed}{case} (default: {f.default})" for f, case in cases)
    if name == "core":
        return "a distance short of the cutoff"
    if isinstance(FIELDS[name], TextField):
        return FIELDS[name].allowed + "; or - for standard input" * (name == "table")
    if name == "dimension":
        return f"{FIELDS[name].allowed}, or 2D or 3D (default: 1, or what the potential implies)"
    first, *others = fields = [field_for(name, "", dimension) for dimension in (1, 2, 3)]
    ranges = "; ".join(dict.fromkeys(field.allowed for field in fields))
    if others[0].allowed != first.allowed:
        ranges = ranges.replace(";", " in 1D;", 1)
    defaults = "".join(
        f", or {field.default} in {dimension}D"
        for dimension, field in enumerate(others, start=2)
        if field.default != first.default
    )
    return f"{ranges} (default: {first.default}{defaults})"


def read_parameters(args: argparse.Namespace, without: Sequence[str] = ()) -> Parameters:
    typed = {name: getattr(args, name) for name in FIELDS if name not in without}
    values: dict[str, object] = {name: " ".join(words) for name, words in typed.items() if words}
    if len(typed["columns"] or ()) == 2:  # either name may hold a space
        values["columns"] = [word.strip(",") for word in typed["columns"]]
    if path := typed["table"] and " ".join(typed["table"]):
        values["table"] = sys.stdin.buffer if path == "-" else Path(path)
    return Parameters.from_mapping(values)


def with_formula_as_value(argv: Sequence[str]) -> list[str]:
    """argparse would take a formula that starts with a minus for a flag, unless it has a space."""
    after = [before == "--formula" for before in ["", *argv]]
    return [
        f" {word}" if follows and word.startswith("-") and not word.startswith("--") else word
        for word, follows in zip(argv, after, strict=False)
    ]
