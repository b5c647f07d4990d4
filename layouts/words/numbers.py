"""A run's levels as rows of text, for the page and for the offline file."""

from layouts.words.labels import amount
from mlmc_engine.result.digits import UNKNOWN, rounded, with_error
from mlmc_engine.result.schema import ResultJson

HEADER = ("Level", "Cell length", "ν", "Exact", "Particles a cell", "Source", "Window returns")


def level_rows(result: ResultJson) -> list[list[str]]:
    return [
        [
            str(row["level"]),
            amount(row["volume"]),
            with_error(row["nu"], row["nu_error"]),
            rounded(row["nu_exact"], row["nu_error"]),
            amount(row["volume"] * result["parameters"]["density"]),
            row["source"] or UNKNOWN,
            f"{row['window_returns']:,}",
        ]
        for row in result["levels"]
    ]
