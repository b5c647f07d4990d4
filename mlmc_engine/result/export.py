"""A result as CSV or JSON text, and the lines that reproduce its run."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM_ONLY
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.digits import UNKNOWN, with_error
from mlmc_engine.result.schema import Level, Measured, Phase, ResultJson
from mlmc_engine.result.spelling import spelled_out

Saved = TypeVar("Saved", bound=Mapping[str, object])

LARGE_JUMP = 0.05  # of the pressure
_LEVEL_COLUMNS = list(Level.__annotations__)[: list(Level.__annotations__).index("cell")]


def to_csv(*results: ResultJson, decimal_commas: bool = False) -> str:
    """One row for each level of each run, with what belongs to the whole run repeated.

    A spreadsheet with decimal commas wants semicolons, and a byte-order mark to know of UTF-8.
    """
    rows = [row for result in results for row in _rows(result)]
    text = io.StringIO()
    if decimal_commas:
        rows = [{name: _with_comma(value) for name, value in row.items()} for row in rows]
        text.write("\ufeff")
    separator = ";" if decimal_commas else ","
    writer = csv.DictWriter(text, list(rows[0]), delimiter=separator, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _rows(result: ResultJson) -> Iterator[dict[str, object]]:
    """Scripts may count columns, so a new one goes at the end."""
    fit, reference = result["nu_inf"], result["nu_inf"]["reference"]
    cmc: Mapping[str, object] = result["cmc"][-1] if result["cmc"] else {}
    run = Parameters.from_mapping(result["parameters"])
    parameters = {name: value for name, value in run.to_dict().items() if name not in CUSTOM_ONLY}
    dimension = parameters.pop("dimension")
    phase = result["phase"]
    gas, liquid = coexisting(phase)
    for level in result["levels"]:
        measured: Mapping[str, object] = level
        yield {
            **{key: measured[key] for key in _LEVEL_COLUMNS},
            **parameters,
            "status": result["status"],
            **_with_error("nu_inf", fit),
            "nu_inf_exact": fit["exact"],
            **{f"cmc_{key}": cmc.get(key) for key in ("cells", "quantity", "tau", "tau_error")},
            "dimension": dimension,
            "cell_side": level["cell"],  # `cell` is the parameter: the side at level 1
            "cumulant": level["cumulant"],
            **_with_error("nu_inf_particles", fit["particles"]),
            "nu_inf_reference": reference and reference["value"],
            **_with_error("beta_p", result["beta_p"]),
            **_with_error("energy", result["energy"]),
            **_with_error("compressibility", result["compressibility"]),
            "gaussian": level["gaussian"],
            "phase": phase["state"],
            **_with_error("gas_density", gas),
            **_with_error("liquid_density", liquid),
            "formula": _as_text(run.formula),
            "table": run.table and run.table.reference,
            "section": _as_text(run.section),
            "core": run.core,
            "units": run.units,
            "id": result["id"],
            "warnings": _as_text(spelled_out(" ".join(result["warnings"])) or None),
            **_with_error("beta_p_smooth", result["beta_p_smooth"]),
        }


def _with_comma(value: object) -> object:
    return str(value).replace(".", ",") if isinstance(value, float) else value


def _as_text(text: str | None) -> str | None:
    """A spreadsheet would run a cell that starts with = or −, and turn 1/2 into a date."""
    return text if text is None or re.match(r"[^\W\d_]", text) else f"'{text}"


def _with_error(name: str, quantity: Measured) -> dict[str, float | None]:
    return {name: quantity["value"], f"{name}_error": quantity["error"]}


def to_json(result: Mapping[str, object]) -> str:
    """ASCII, so that any editor or console keeps it intact, with one line for each record."""
    lines = [f'  "{key}": {_one_item_a_line(value)}' for key, value in result.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save(path: str | os.PathLike[str], result: Saved, as_csv: Callable[[Saved], str]) -> None:
    """As JSON, unless the name ends in .csv."""
    file = Path(path).expanduser()
    file.write_bytes(
        (as_csv(result) if file.suffix.lower() == ".csv" else to_json(result)).encode()
    )


def _one_item_a_line(value: object) -> str:
    if not (isinstance(value, list) and value):
        return json.dumps(value, allow_nan=False)
    items = ",\n".join(f"    {json.dumps(item, allow_nan=False)}" for item in value)
    return f"[\n{items}\n  ]"


def coexisting(phase: Phase) -> list[Measured]:
    """The densities of the gas and of the liquid, which have no values in one phase."""
    if not (phase["densities"] and phase["errors"]):
        return [Measured(value=None, error=None)] * 2
    pairs = zip(phase["densities"], phase["errors"], strict=True)
    return [Measured(value=value, error=error) for value, error in pairs]


def verdict_words(result: ResultJson) -> str:
    phase, run = result["phase"], result["parameters"]
    if phase["densities"] and phase["errors"]:
        gas, liquid = map(with_error, phase["densities"], phase["errors"])
        unit = UNITS[run.get("units", "reduced")].after("density", run["dimension"])
        return f"Two phases: ρ = {gas} and {liquid}{unit}"
    return "One phase" if phase["state"] == "one-phase" else "Undecided between one phase and two"


def is_undecided(result: ResultJson) -> bool:
    """Whether it ended without a verdict. Results before format 3 never sought one."""
    sought = result["status"] == "done" and result["format"] >= 3
    return sought and result["phase"]["state"] == "undecided"


def jump_matters(result: ResultJson) -> bool:
    """Whether βP is far from what molecular dynamics would report. A square well has no forces."""
    whole, smooth = result["beta_p"]["value"], result["beta_p_smooth"]["value"]
    if whole is None or smooth is None or result["parameters"]["potential"] == "square-well":
        return False
    return result["status"] == "done" and abs(smooth - whole) > LARGE_JUMP * abs(smooth)


def source_name(level: Level) -> str:
    return "fitted table" if level["gaussian"] is False else level["source"] or UNKNOWN


def python_lines(parameters: Parameters) -> str:
    texts = _reproducing(parameters)
    values = parameters.to_dict() | {"table": texts.get("table")}
    arguments = "".join(f"    {name}={json.dumps(values[name])},\n" for name in texts)
    return (
        "from mlmc_engine import Parameters, run\n\n"
        f"parameters = Parameters(\n{arguments})\n"
        "result = run(parameters)\n"
        "print(result.volume, result.nu, result.nu_error)\n"
    )


def command_line(parameters: Parameters) -> str:
    """The same line works in every shell: no formula can hold what double quotes leave active."""
    texts = _reproducing(parameters)
    if parameters.formula:
        texts["formula"] = f'"{parameters.formula}"'
    return "mlmc run " + " ".join(f"--{key} {text}" for key, text in texts.items())


def _reproducing(parameters: Parameters) -> dict[str, str]:
    """A table is named as the page saves it. That file holds one section, and not its name."""
    texts = {name: text for name, text in parameters.to_texts().items() if name != "section"}
    return texts | ({"table": parameters.table.file_name} if parameters.table else {})
