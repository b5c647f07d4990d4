"""What a result must satisfy, beyond its types, for every plot to be able to draw it."""

import math
import re
from collections.abc import Iterable, Iterator, Sized

from mlmc_engine.parameters import Parameters, is_run_id
from mlmc_engine.result.schema import (
    Descent,
    Distribution,
    LevelMap,
    Measured,
    Phase,
    Relaxation,
    ResultJson,
    Structure,
    TableView,
)

# Spreadsheets and some JSON tools keep only 15 digits.
ROUNDING = 1e-9
# No run makes more than a few warnings, or more than one curve or table for each of its 30 levels.
MAX_RECORDS = 64
# A cube has faces, edges and corners.
MAX_SURFACE_TERMS = 3

Check = tuple[bool, str]


def problems(result: ResultJson) -> Iterator[str]:
    """A phrase for each rule that the result breaks."""
    return (problem for holds, problem in _checks(result) if not holds)


def _checks(result: ResultJson) -> Iterator[Check]:
    yield is_run_id(result["id"]), "its id is not a run id"
    version = re.fullmatch(r"\w[\w.+-]{0,31}", result["engine_version"], re.ASCII)
    yield version is not None, "its engine_version is not a version"
    yield 0 <= result["progress"] <= 1, "its progress is not between 0 and 1"
    yield result["replicas"] >= 0, "its number of replicas is negative"
    for key, value in result.items():
        yield not isinstance(value, list) or len(value) <= MAX_RECORDS, f"{key} is too long"
    parameters = Parameters.from_mapping(result["parameters"])
    yield from _level_checks(result, parameters)
    reference, surface = result["nu_inf"]["reference"], result["surface"]
    yield reference is None or reference["value"] > 0, "the reference for nu_inf is not positive"
    fits = surface is None or 1 <= len(surface) <= MAX_SURFACE_TERMS
    yield fits, f"surface should have 1 to {MAX_SURFACE_TERMS} terms"
    yield from _phase_checks(result["phase"])

    curves: list[Relaxation] = [*result["cmc"], *result["lattice_cmc"]]
    measured: list[Measured] = [result["nu_inf"], result["nu_inf"]["particles"], result["C"]]
    measured += [
        result["beta_p"],
        result["beta_p_smooth"],
        result["energy"],
        result["compressibility"],
    ]
    errors = [quantity["error"] for quantity in measured]
    errors += [level["nu_error"] for level in result["levels"]]
    errors += [curve["tau_error"] for curve in curves]
    yield all(error is None or error >= 0 for error in errors), "an error bar is negative"
    for curve in curves:
        paired = _same_length([curve["sweeps"], curve["relaxation"]])
        yield paired, "a relaxation curve does not have one value for each sweep"

    if result["structure"] is not None:
        yield from _structure_checks(result["structure"])
    for distribution in [*result["distributions"], result["window_distribution"]]:
        if distribution is not None:
            yield from _distribution_checks(distribution)
    for table in result["tables"]:
        yield from _table_checks(table)
    for each in result["maps"]:
        yield from _map_checks(each, parameters.levels)
    if result["descent"] is not None:
        yield from _descent_checks(result["descent"], parameters.dimension)


def _level_checks(result: ResultJson, parameters: Parameters) -> Iterator[Check]:
    volumes = parameters.volumes
    numbers = [level["level"] for level in result["levels"]]
    yield numbers == list(range(1, len(volumes) + 1)), f"it should list levels 1 to {len(volumes)}"
    for level, volume, side in zip(result["levels"], volumes, parameters.cells, strict=False):
        matches = math.isclose(level["volume"], volume, rel_tol=ROUNDING)
        yield matches, f"the volume of level {level['level']} should be {volume:g}"
        matches = math.isclose(level["cell"], side, rel_tol=ROUNDING)
        yield matches, f"the cell of level {level['level']} should be {side:g}"
        exact = level["nu_exact"]
        yield exact is None or exact > 0, f"nu_exact of level {level['level']} is not positive"


def _phase_checks(phase: Phase) -> Iterator[Check]:
    expected = 2 if phase["state"] == "two-phase" else 0
    for name, pair in (("densities", phase["densities"]), ("errors", phase["errors"])):
        yield len(pair or []) == expected, f"its phase should have {expected or 'no'} {name}"
        yield min(pair or [0]) >= 0, f"its phase has negative {name}"


def _map_checks(picture: LevelMap, levels: int) -> Iterator[Check]:
    name, counts = f"the map of level {picture['level']}", picture["counts"]
    yield 1 <= picture["level"] <= levels, f"{name} has no level"
    yield bool(counts) and math.isqrt(len(counts)) ** 2 == len(counts), f"{name} is not a square"
    yield picture["origin"] >= max(0, -min(counts, default=0)), f"{name} has a negative count"


def _structure_checks(structure: Structure) -> Iterator[Check]:
    for name, x, y, errors in (
        ("g(r)", structure["r"], structure["g"], structure["g_error"]),
        ("S(k)", structure["k"], structure["S"], structure["S_error"]),
    ):
        series = [x, y] if errors is None else [x, y, errors]
        yield _same_length(series), f"{name} does not have one value for each point"
        yield all(value >= 0 for one in series for value in one), f"{name} has a negative entry"


def _distribution_checks(distribution: Distribution) -> Iterator[Check]:
    name = f"the distribution of level {distribution['level']}"
    series = [p for p in (distribution["p"], distribution["p_exact"]) if p is not None]
    yield _same_length([distribution["n"], *series]), f"{name} does not have one p for each n"
    bounded = all(0 <= value <= 1 + ROUNDING for p in series for value in p)
    yield bounded, f"{name} has a probability outside 0 to 1"
    yield distribution["width"] > 0 and distribution["volume"] > 0, f"{name} has no width"
    yield distribution["origin"] >= 0, f"{name} has a negative origin"


def _table_checks(table: TableView) -> Iterator[Check]:
    name = f"the table of level {table['level']}"
    yield 0 <= table["thin_rows"] <= table["rows"], f"{name} has an impossible number of thin rows"
    yield table["neighbours"] >= 0, f"{name} has a negative number of neighbours"
    yield table["origin"] >= 0, f"{name} has a negative origin"
    for part in table["slices"]:
        rows = part["per_mille"]
        yield _same_length([table["sums"], part["samples"], rows]), f"{name} lacks a row for a sum"
        yield _same_length([table["differences"], *rows]), f"{name} has rows of unequal length"
        yield all(0 <= p <= 1000 for row in rows for p in row), f"{name} has an impossible entry"


def _descent_checks(descent: Descent, dimension: int) -> Iterator[Check]:
    yield descent["length"] > 0, "the descent's window has no length"
    yield bool(descent["positions"]), "the descent has no particle frames"
    yield _same_length(descent["positions"]), "the descent's particles change in number"
    whole = all(len(frame) % dimension == 0 for frame in descent["positions"])
    yield whole, f"the descent's particles do not have {dimension} coordinates each"
    for step in descent["steps"]:
        name = f"the descent at level {step['level']}"
        frames = step["frames"]
        yield bool(frames and frames[0]) and step["volume"] > 0, f"{name} is empty"
        yield _same_length(frames), f"{name} has frames of unequal length"
        side = round(len(frames[0]) ** (1 / dimension)) if frames else 0
        yield all(len(frame) == side**dimension for frame in frames), f"{name} has unequal sides"
        lowest = min((min(frame, default=0) for frame in frames), default=0)
        yield step["origin"] >= max(0, -lowest), f"{name} has a negative count"


def _same_length(series: Iterable[Sized]) -> bool:
    return len({len(one) for one in series}) <= 1
