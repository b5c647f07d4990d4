"""A result as CSV or JSON text, and the lines that reproduce its run."""

import csv
import io
import json
from collections.abc import Mapping

from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import Level, ResultJson


def to_csv(*results: ResultJson) -> str:
    """One row for each level of each run, with what belongs to the whole run repeated."""
    runs = [_run_columns(result) for result in results]
    text = io.StringIO()
    writer = csv.DictWriter(text, [*Level.__annotations__, *runs[0]], lineterminator="\n")
    writer.writeheader()
    for result, run in zip(results, runs, strict=True):
        writer.writerows({**level, **run} for level in result["levels"])
    return text.getvalue()


def _run_columns(result: ResultJson) -> dict[str, object]:
    fit = result["nu_inf"]
    cmc: Mapping[str, object] = result["cmc"][-1] if result["cmc"] else {}
    return {
        # Reading the parameters again keeps all free text, and so any formula, out of the cells.
        **Parameters.from_mapping(result["parameters"]).to_dict(),
        "status": result["status"],
        "nu_inf": fit["value"],
        "nu_inf_error": fit["error"],
        "nu_inf_exact": fit["exact"],
        **{f"cmc_{key}": cmc.get(key) for key in ("cells", "quantity", "tau", "tau_error")},
    }


def to_json(result: ResultJson) -> str:
    """ASCII, so that any editor or console keeps it intact, with one line for each record."""
    lines = [f'  "{key}": {_one_item_a_line(value)}' for key, value in result.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _one_item_a_line(value: object) -> str:
    if not (isinstance(value, list) and value):
        return json.dumps(value, allow_nan=False)
    items = ",\n".join(f"    {json.dumps(item, allow_nan=False)}" for item in value)
    return f"[\n{items}\n  ]"


def python_lines(parameters: Parameters) -> str:
    values = parameters.to_dict()
    arguments = "".join(
        f"    {name}={json.dumps(values[name])},\n" for name in parameters.to_texts()
    )
    return (
        "from mlmc_engine import Parameters, run\n\n"
        f"parameters = Parameters(\n{arguments})\n"
        "result = run(parameters)\n"
        "print(result.volume, result.nu, result.nu_error)\n"
    )


def command_line(parameters: Parameters) -> str:
    """No value needs quoting, so the same line works in every shell."""
    return "mlmc run " + " ".join(f"--{key} {text}" for key, text in parameters.to_texts().items())
