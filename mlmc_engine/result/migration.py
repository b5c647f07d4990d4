"""Giving older results today's keys.

Format 1 knew one dimension, format 2 one phase and format 3 one pressure, and format 4 had no
notes. Nothing here has been validated yet, so whatever has the wrong shape is left for the
validation.
"""

from typing import Any

from mlmc_engine.result.schema import Phase

ON_A_LINE = "A fluid with short-range forces is always one phase in one dimension."
_UNASKED = "This run was made before the engine gave verdicts. Run it again for one."


def migrated(result: dict[str, Any]) -> dict[str, Any]:
    """Every key that is there keeps its value, `format` too, so migrating twice changes nothing."""
    unknown = {"value": None, "error": None}
    slope = result["C"].get("value") if isinstance(result.get("C"), dict) else None
    added = {
        "surface": None if slope is None else [slope],
        **dict.fromkeys(["beta_p", "beta_p_smooth", "energy", "compressibility"], unknown),
        "structure": None,
        "phase": _phase(result.get("parameters")),
        "maps": [],
        "notes": [],
    }
    changes = {
        "levels": _level,
        "nu_inf": lambda estimate: {"particles": unknown, "reference": None} | estimate,
        "distributions": _from_zero,
        "window_distribution": _from_zero,
        "tables": _table,
        "descent": _descent,
    }
    return _changed(added | result, changes)


def _changed(record: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Apply each change to the record under its key, or to each record in a list there."""
    changed = dict(record)
    for key, change in changes.items():
        if isinstance(value := record.get(key), dict):
            changed[key] = change(value)
        elif isinstance(value, list):
            changed[key] = [change(item) if isinstance(item, dict) else item for item in value]
    return changed


def _phase(parameters: object) -> Phase:
    if isinstance(parameters, dict) and parameters.get("dimension", 1) != 1:
        return Phase(state="undecided", densities=None, errors=None, reason=_UNASKED)
    return Phase(state="one-phase", densities=None, errors=None, reason=ON_A_LINE)


def _level(level: dict[str, Any]) -> dict[str, Any]:
    return {"cell": level.get("volume"), "cumulant": None, "gaussian": None} | level


def _from_zero(record: dict[str, Any]) -> dict[str, Any]:
    return {"origin": 0.0} | record


def _table(table: dict[str, Any]) -> dict[str, Any]:
    weights = table.get("weights")
    neighbours = 2 * len(weights) if isinstance(weights, list) else 0
    return {"neighbours": neighbours, "fitted": False} | _from_zero(table)


def _descent(descent: dict[str, Any]) -> dict[str, Any]:
    return _changed(descent, {"steps": _from_zero})
