"""Short names for runs and numbers."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, ChoiceField
from mlmc_engine.result.digits import rounded, with_error
from mlmc_engine.result.schema import Estimate, ParticleRelaxation

POTENTIALS = cast(ChoiceField, FIELDS["potential"]).choices

_STATE = ("potential", "density", "temperature")
MAIN_FIELDS = (*_STATE, "levels")  # the others are under Advanced
_PATTERNS = {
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
_LARGE = ((1e9, "billion"), (1e6, "million"))


def describe(parameters: Mapping[str, Any], fields: Sequence[str] = ()) -> str:
    """Name a run by `fields`, or else by its state point."""
    words = []
    for field in fields or _STATE:
        if field == "potential":
            words.append(POTENTIALS[parameters[field]])
        elif field not in ("temperature", "cutoff") or parameters["potential"] in CUTOFFS:
            words.append(_PATTERNS[field].format(parameters[field]))
    return ", ".join(words)


def full_name(parameters: Parameters) -> str:
    """The state point, and each advanced setting that is not at its default."""
    given = parameters.to_dict()
    return describe(given, _notable(given, [name for name in given if name != "levels"]))


def distinguish(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Name each run by the parameters in which the runs differ."""
    fields = [name for name in ("potential", *_PATTERNS) if _differs(runs, name)]
    brief = len(fields) > _MOST_FIELDS
    return [describe(run, _notable(run, fields) if brief else fields) for run in runs]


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


def exact_beside(estimate: Estimate) -> str:
    """The exact value, to as many decimals as the measured one shows."""
    return rounded(estimate["exact"], estimate["error"])


def relaxation_time(cmc: ParticleRelaxation) -> str:
    return with_error(cmc["tau"], cmc["tau_error"]) + quantity_mark(cmc)


def quantity_mark(cmc: ParticleRelaxation) -> str:
    """Times of the energy and of the offset cannot be compared, so the second is marked."""
    return " (offset)" if cmc["quantity"] == "offset" else ""


def measured(estimate: Estimate) -> str:
    return with_error(estimate["value"], estimate["error"])


def amount(number: float) -> str:
    """A count or length as one would say it: 0.5, 64, 20,480, 1.07 billion."""
    for size, word in _LARGE:
        if number >= size:
            return f"{number / size:.3g} {word}"
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
