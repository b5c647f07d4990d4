"""An equation of state as CSV, and as tables of text."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from mlmc_engine.potentials.units import UNITS, Quantity
from mlmc_engine.result.digits import UNKNOWN, with_error
from mlmc_engine.result.eos.schema import QUANTITIES, EosJson

Table = tuple[list[str], list[list[str]]]  # a heading, and rows

# Each quantity's symbol, and its unit if it has one.
TITLES: Mapping[str, tuple[str, Quantity | None]] = {
    "temperature": ("T", "temperature"),
    "density": ("ρ", "density"),
    "pressure": ("P", "pressure"),
    "z": ("Z", None),
    "energy": ("energy", "energy"),
    "mu_excess": ("excess βμ", None),
    "heat_capacity": ("excess C_v", None),
    "nu_inf": ("ν∞", None),
    "compressibility": ("compressibility", "compressibility"),
    "gas": ("gas", "density"),
    "liquid": ("liquid", "density"),
    "second_virial": ("B₂", "volume"),
}


def to_csv(data: EosJson) -> str:
    """One row for each state. Scripts may count columns, so a new one goes at the end."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    pairs = [f"{name}{end}" for name in QUANTITIES for end in ("", "_error")]
    writer.writerow(["temperature", "phase", *pairs, "units", "id"])
    states: list[Any] = data["states"]
    for state in states:
        numbers = [state[name][part] for name in QUANTITIES for part in ("value", "error")]
        units = data["parameters"].get("units", "reduced")
        writer.writerow([state["temperature"], state["phase"], *numbers, units, data["id"]])
    return text.getvalue()


def title(data: EosJson, name: str) -> str:
    """With its unit."""
    (symbol, quantity), fluid = TITLES[name], data["parameters"]
    unit = quantity and UNITS[fluid.get("units", "reduced")].label(quantity, fluid["dimension"])
    return f"{symbol} ({unit})" if unit else symbol


def state_table(data: EosJson) -> Table:
    """The compressibility is left out, as it follows from ν∞."""
    names, states = QUANTITIES[:-1], list[Any](data["states"])
    rows = [
        [f"{s['temperature']:g}", *(_text(s[name]) for name in names), s["phase"] or "off the map"]
        for s in states
    ]
    return [title(data, name) for name in ("temperature", *names)] + ["phase"], rows


def coexistence_table(data: EosJson) -> Table:
    names, found = ("gas", "liquid", "pressure"), list[Any](data["coexistence"])
    rows = [
        [f"{row['temperature']:g}", *(_text(row[name]) for name in names), row["source"]]
        for row in found
    ]
    return [title(data, name) for name in ("temperature", *names)] + ["from the"], rows


def second_virial_table(data: EosJson) -> Table:
    rows = [[f"{row['temperature']:g}", f"{row['value']:.5g}"] for row in data["second_virial"]]
    return [title(data, "temperature"), title(data, "second_virial")], rows


def critical_words(data: EosJson) -> str | None:
    if data["critical_temperature"]["value"] is None:
        return None
    fluid = data["parameters"]
    units = UNITS[fluid.get("units", "reduced")]
    return (
        f"T_c = {_text(data['critical_temperature'])}{units.after('temperature')}, "
        f"ρ_c = {_text(data['critical_density'])}{units.after('density', fluid['dimension'])}"
    )


def _text(quantity: Mapping[str, Any]) -> str:
    if quantity["value"] is None:
        return UNKNOWN
    return (
        with_error(quantity["value"], quantity["error"])
        if quantity["error"]
        else f"{quantity['value']:g}"
    )
