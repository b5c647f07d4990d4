"""A run's levels as rows of text, for the page and for the offline file."""

from layouts.labels import UNKNOWN, amount, exact_beside, measured
from mlmc_engine.schema import ResultJson

HEADER = ("Level", "Cell length", "Particles a cell", "ν", "Exact", "Source", "Window returns")


def level_rows(result: ResultJson) -> list[list[str]]:
    return [
        [
            str(row["level"]),
            amount(row["volume"]),
            amount(row["volume"] * result["parameters"]["density"]),
            measured(row["nu"], row["nu_error"]),
            exact_beside({"value": row["nu"], "error": row["nu_error"], "exact": row["nu_exact"]}),
            row["source"] or UNKNOWN,
            f"{row['window_returns']:,}",
        ]
        for row in result["levels"]
    ]
