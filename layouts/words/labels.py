"""Short names for runs and numbers."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, HARD_CORES, ChoiceField
from mlmc_engine.result.digits import rounded, with_error
from mlmc_engine.result.schema import BulkEstimate, Measured, ParticleRelaxation, ResultJson

POTENTIALS = cast(ChoiceField, FIELDS["potential"]).choices

_STATE = ("potential", "dimension", "density", "temperature")
MAIN_FIELDS = (*_STATE, "levels")  # the others are under Advanced
_PATTERNS = {
    "dimension": "{}D",
    "density": "ρ = {:g}",
    "temperature": "T = {:g}",
    "levels": "levels: {}",
    "cell": "h₁ = {:g}",
    "cutoff": "cutoff {:g}",
    "neighbourhood": "{}",
    "effort": "{}",
    "seed": "seed {}",
}
_MOST_FIELDS = 2  # to spell out in a legend; past that, defaults go unsaid


def dimension_of(result: ResultJson) -> int:
    return int(_completed(result["parameters"])["dimension"])


def describe(parameters: Mapping[str, Any], fields: Sequence[str] = ()) -> str:
    """Name a run by `fields`, or else by its state point."""
    run = _completed(parameters)
    fields = fields or _unless_one_dimension(run, _STATE)
    unsaid = [] if run["potential"] in CUTOFFS else ["temperature", "cutoff"]
    if "potential" in fields and run["potential"] in HARD_CORES:
        unsaid.append("dimension")
    return ", ".join(
        POTENTIALS[run[field]] if field == "potential" else _PATTERNS[field].format(run[field])
        for field in fields
        if field not in unsaid
    )


def full_name(parameters: Parameters) -> str:
    """The state point, and each advanced setting that is not at its default."""
    given = parameters.to_dict()
    fields = [name for name in ("potential", *_PATTERNS) if name != "levels"]
    return describe(given, _notable(given, _unless_one_dimension(given, fields)))


def distinguish(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Name each run by the parameters in which the runs differ."""
    runs = [_completed(run) for run in runs]
    fields = [name for name in ("potential", *_PATTERNS) if _differs(runs, name)]
    brief = len(fields) > _MOST_FIELDS
    return [describe(run, _notable(run, fields) if brief else fields) for run in runs]


def _completed(parameters: Mapping[str, Any]) -> Mapping[str, Any]:
    """Format 1 knew one dimension, and did not name it."""
    return {"dimension": 1, **parameters}


def _unless_one_dimension(run: Mapping[str, Any], fields: Sequence[str]) -> list[str]:
    return [name for name in fields if name != "dimension" or run[name] > 1]


@cache  # building Parameters checks every field, which is too dear for each drawing
def _defaults(potential: str) -> Mapping[str, Any]:
    return Parameters(potential).to_dict()


def _notable(run: Mapping[str, Any], fields: Sequence[str]) -> list[str]:
    """Those of `fields` that name the state point or are not at their default."""
    usual = _defaults(run["potential"])
    return [name for name in fields if name in _STATE or run[name] != usual[name]]


def _differs(runs: Sequence[Mapping[str, Any]], field: str) -> bool:
    if field == "cutoff":  # each potential has a default of its own
        pairs = {(run["potential"], run[field]) for run in runs}
        return len(pairs) > len({potential for potential, _ in pairs})
    return len({run[field] for run in runs}) > 1


def known_beside(estimate: BulkEstimate) -> str:
    """The exact or published ν∞, to as many decimals as the measured one shows; else empty."""
    if estimate["exact"] is not None:
        return f"exact {rounded(estimate['exact'], estimate['error'])}"
    if reference := estimate["reference"]:
        return f"published {rounded(reference['value'], estimate['error'])}"
    return ""


def citation(estimate: BulkEstimate) -> str:
    reference = estimate["reference"]
    if reference is None:
        return ""
    return f"The published value ({reference['source']}) is not exact."


def relaxation_time(cmc: ParticleRelaxation) -> str:
    return with_error(cmc["tau"], cmc["tau_error"]) + quantity_mark(cmc)


def quantity_mark(cmc: ParticleRelaxation) -> str:
    """Times of the energy and of the offset cannot be compared, so the second is marked."""
    return " (offset)" if cmc["quantity"] == "offset" else ""


def measured(estimate: Measured) -> str:
    return with_error(estimate["value"], estimate["error"])
