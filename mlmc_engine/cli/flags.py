"""A run's parameters as flags, and back."""

import argparse

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, NAME_ALIASES, ChoiceField, field_for


def add_parameters(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("parameters")
    for name, field in FIELDS.items():
        aliases = [f"--{alias}" for alias, target in NAME_ALIASES.items() if target == name]
        group.add_argument(
            f"--{name}",
            *aliases,
            nargs="+" if isinstance(field, ChoiceField) else 1,  # "hard rods" needs no quotes
            metavar="NAME" if isinstance(field, ChoiceField) else "NUMBER",
            help=f"{field.help} Use {_allowed_values(name)}.",
        )


def _allowed_values(name: str) -> str:
    if name == "cutoff":
        cases = [(field, f" for {potential}") for potential, field in CUTOFFS.items()]
        return "; ".join(f"{f.allowed}{case} (default: {f.default})" for f, case in cases)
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


def read_parameters(args: argparse.Namespace) -> Parameters:
    typed = {name: getattr(args, name) for name in FIELDS}
    return Parameters.from_mapping(
        {name: " ".join(words) for name, words in typed.items() if words}
    )
