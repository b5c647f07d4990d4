"""What a run's points are held against: exact values, published ones, or the run's own fit."""

from typing import NamedTuple

from mlmc_engine.result.schema import BulkEstimate, ResultJson


class Known(NamedTuple):
    kind: str  # "Exact" or "Published"
    value: float


def known_limit(estimate: BulkEstimate) -> Known | None:
    if estimate["exact"] is not None:
        return Known("Exact", estimate["exact"])
    return Known("Published", estimate["reference"]["value"]) if estimate["reference"] else None


def is_solved(result: ResultJson) -> bool:
    return result["levels"][0]["nu_exact"] is not None


def with_surface(result: ResultJson, limit: float | None) -> list[float | None]:
    """`limit` plus the fitted terms in 1/h at each level. They hold for Gaussian tables."""
    surface = result["surface"]
    return [
        limit + sum(term / row["cell"] ** power for power, term in enumerate(surface, start=1))
        if surface
        and limit is not None
        and row["source"] == "table"
        and row["gaussian"] is not False
        else None
        for row in result["levels"]
    ]


def expected_curve(result: ResultJson) -> list[float | None]:
    """The exact ν at each level, or else a curve to a limit from elsewhere, if there is one."""
    if is_solved(result):
        return [row["nu_exact"] for row in result["levels"]]
    known = known_limit(result["nu_inf"])
    limit = result["nu_inf"]  # near the critical point, the particles alone have none
    return with_surface(
        result, known.value if known else limit["particles"]["value"] or limit["value"]
    )
