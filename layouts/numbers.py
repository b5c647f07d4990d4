"""A run's levels as rows of text, for the page and for the offline file."""

from layouts.labels import amount
from mlmc_engine.digits import UNKNOWN, rounded, with_error
from mlmc_engine.schema import ResultJson

HEADER = ("Level", "Cell length", "Particles a cell", "ν", "Exact", "Source", "Window returns")


def level_rows(result: ResultJson) -> list[list[str]]:
    return [
        [
            str(row["level"]),
            amount(row["volume"]),
            amount(row["volume"] * result["parameters"]["density"]),
            with_error(row["nu"], row["nu_error"]),
            rounded(row["nu_exact"], row["nu_error"]),
            row["source"] or UNKNOWN,
            f"{row['window_returns']:,}",
        ]
        for row in result["levels"]
    ]
