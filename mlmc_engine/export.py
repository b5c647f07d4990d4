"""A result as CSV or JSON text, and the lines that reproduce its run."""

import csv
import io
import json

from mlmc_engine.parameters import Parameters
from mlmc_engine.schema import Level, ResultJson


def to_csv(result: ResultJson) -> str:
    """One row a level. Each carries the parameters too, so that files can be stacked."""
    # Reading the parameters again keeps all free text, and so any formula, out of the cells.
    run = {**Parameters.from_mapping(result["parameters"]).to_dict(), "status": result["status"]}
    text = io.StringIO()
    writer = csv.DictWriter(text, [*Level.__annotations__, *run], lineterminator="\n")
    writer.writeheader()
    writer.writerows({**level, **run} for level in result["levels"])
    return text.getvalue()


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
