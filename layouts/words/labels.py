"""Short names for runs and numbers."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from layouts.words.units import unit_after
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM, CUSTOM_ONLY, FIELDS, HARD_CORES, THERMAL
from mlmc_engine.parameters.kinds import ChoiceField
from mlmc_engine.parameters.parameters import field_of
from mlmc_engine.potentials.table.sources import table_in
from mlmc_engine.potentials.units import Quantity
from mlmc_engine.result.digits import rounded, with_error
from mlmc_engine.result.export import is_undecided
from mlmc_engine.result.schema import (
    BulkEstimate,
    Level,
    Measured,
    ParticleRelaxation,
    PhaseState,
    ResultJson,
)

POTENTIALS = cast(ChoiceField, FIELDS["potential"]).choices

PHASES = {
    "one-phase": "one phase",
    "two-phase": "two phases",
    "undecided": "undecided",
    "near-critical": "near-critical",
}
# Where a level's numbers come from.
SOURCES = {
    "particles": "simulated particles",
    "table": "a simulated lattice",
    "two-phase-formula": "the formula for two phases, not simulated",
}
FORMULA = "Two-phase formula"  # in a legend

_STATE = ("potential", "dimension", "density", "temperature")
MAIN_FIELDS = (*_STATE, "levels", "cutoff")  # the others are under Advanced, or custom
_PATTERNS: dict[str, tuple[str, Quantity | None]] = {
    "dimension": ("{}D", None),
    "density": ("ρ = {:g}", "density"),
    "temperature": ("T = {:g}", "temperature"),
    "levels": ("levels: {}", None),
    "cell": ("h₁ = {:g}", "length"),
    "cutoff": ("cutoff {:g}", "length"),
    "core": ("core {:g}", "length"),
    "units": ("{} units", None),
    "neighbourhood": ("{}", None),
    "effort": ("{}", None),
    "seed": ("seed {}", None),
}
_LONGEST_NAME = 40  # of a formula or a section, in a legend
_MOST_FIELDS = 2  # to spell out in a legend; past that, defaults go unsaid


def dimension_of(result: ResultJson) -> int:
    return int(_completed(result["parameters"])["dimension"])


def unusual_verdict(result: ResultJson) -> PhaseState | None:
    """None for one phase, for an unfinished run, and for one from before there were verdicts."""
    state = result["phase"]["state"]
    return state if state == "two-phase" or is_undecided(result) else None


def is_formula(level: Level) -> bool:
    return level["source"] == "two-phase-formula"


def describe(parameters: Mapping[str, Any], fields: Sequence[str] = ()) -> str:
    """Name a run by `fields`, or else by its state point."""
    run = _completed(parameters)
    fields = fields or _unless_one_dimension(run, _STATE)
    unsaid = [] if run["potential"] in THERMAL else ["temperature", "cutoff"]
    unsaid += [] if run["potential"] == CUSTOM else CUSTOM_ONLY
    if "potential" in fields and run["potential"] in HARD_CORES:
        unsaid.append("dimension")
    return ", ".join(_said(run, field) for field in fields if field not in unsaid)


def _said(run: Mapping[str, Any], field: str) -> str:
    if field != "potential":
        pattern, quantity = _PATTERNS[field]
        return pattern.format(run[field]) + (unit_after(run, quantity) if quantity else "")
    if run["potential"] != CUSTOM:
        return POTENTIALS[run["potential"]]
    name = run["formula"] or run["section"] or table_in(run).digest[:6]
    name = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"
    return f"φ = {name}" if run["formula"] else f"Table {name}"


def full_name(parameters: Parameters, without: str = "") -> str:
    """The state point, and each advanced setting that is not at its default."""
    given = _completed(parameters.to_dict())
    fields = [name for name in ("potential", *_PATTERNS) if name not in ("levels", without)]
    return describe(given, _notable(given, _unless_one_dimension(given, fields)))


def fluid_name(parameters: Parameters, tail: bool) -> str:
    """Without its state."""
    given = _completed(parameters.to_dict())
    fields = _notable(given, ["potential", "dimension", "cutoff", "core", "units", "effort"])
    return describe(given, fields) + ", with its tail" * tail


def distinguish(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Name each run by the parameters in which the runs differ."""
    runs = [_completed(run) for run in runs]
    fields = [name for name in ("potential", *_PATTERNS) if _differs(runs, name)]
    brief = len(fields) > _MOST_FIELDS
    return [describe(run, _notable(run, fields) if brief else fields) for run in runs]


def _completed(parameters: Mapping[str, Any]) -> Mapping[str, Any]:
    """Format 1 did not name its one dimension, and a built-in potential names no units."""
    return {"dimension": 1, **dict.fromkeys(CUSTOM_ONLY), "units": "reduced", **parameters}


def _unless_one_dimension(run: Mapping[str, Any], fields: Sequence[str]) -> list[str]:
    return [name for name in fields if name != "dimension" or run[name] > 1]


@cache  # building Parameters checks every field, which is too dear for each drawing
def _defaults(potential: str) -> Mapping[str, Any]:
    return _completed(Parameters(potential).to_dict())


def _usual(run: Mapping[str, Any]) -> Mapping[str, Any]:
    if run["potential"] != CUSTOM:
        return _defaults(run["potential"])
    given = Parameters.from_mapping(run)
    implied = {name: field_of(name, given).default for name in ("cell", "cutoff", "core")}
    return {**_defaults("ideal-gas"), **implied, "units": run["units"]}


def _notable(run: Mapping[str, Any], fields: Sequence[str]) -> list[str]:
    """Those of `fields` that name the state point or are not at their default."""
    usual = _usual(run)
    return [name for name in fields if name in _STATE or run[name] != usual[name]]


def _differs(runs: Sequence[Mapping[str, Any]], field: str) -> bool:
    potentials = [(run["potential"], run["formula"], run["table"]) for run in runs]
    if field == "potential":
        return len(set(potentials)) > 1
    if field in ("cutoff", "core", "units"):  # each potential has a default of its own
        pairs = {(potential, run[field]) for potential, run in zip(potentials, runs, strict=True)}
        return len(pairs) > len(set(potentials))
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
