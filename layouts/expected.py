"""What a run's points are held against: exact values, published ones, or the run's own fit."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.exact.curves import fluctuation_curve
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import BulkEstimate, ResultJson

POINTS_PER_LEVEL = 4


class Known(NamedTuple):
    kind: str  # "Exact" or "Published"
    value: float


def known_limit(estimate: BulkEstimate) -> Known | None:
    if estimate["exact"] is not None:
        return Known("Exact", estimate["exact"])
    return Known("Published", estimate["reference"]["value"]) if estimate["reference"] else None


def is_solved(result: ResultJson) -> bool:
    return result["levels"][0]["nu_exact"] is not None


def exact_line(result: ResultJson) -> tuple[list[float], list[float]]:
    """The volumes and the exact ν, at far more places than the levels."""
    volumes, nu = fluctuation_curve(Parameters.from_mapping(result["parameters"]))
    return volumes.tolist(), nu.round(6).tolist()


def fitted_line(result: ResultJson) -> tuple[list[float], list[float]]:
    """The same for the fit, over the levels where it holds."""
    limit, surface = result["nu_inf"]["value"], result["surface"] or []
    fitted = zip(result["levels"], with_surface(result, limit), strict=True)
    ends = [row["cell"] for row, nu in fitted if nu is not None]
    if not ends:
        return [], []
    sides = np.geomspace(ends[0], ends[-1], POINTS_PER_LEVEL * (len(ends) - 1) + 1)
    nu = np.polynomial.polynomial.polyval(1 / sides, [limit or 0, *surface])
    return (sides ** result["parameters"].get("dimension", 1)).tolist(), nu.round(6).tolist()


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
