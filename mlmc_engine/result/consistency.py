"""What a result must satisfy, beyond its types, for every plot to be able to draw it."""

import math
import re
from collections.abc import Iterable, Iterator, Sized

from mlmc_engine.parameters import Parameters, is_run_id
from mlmc_engine.result.schema import Descent, Distribution, Relaxation, ResultJson, TableView

# Spreadsheets and some JSON tools keep only 15 digits.
ROUNDING = 1e-9
# No run makes more than a few warnings, or more than one curve or table for each of its 30 levels.
MAX_RECORDS = 64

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
    yield from _level_checks(result)

    curves: list[Relaxation] = [*result["cmc"], *result["lattice_cmc"]]
    errors = [result["nu_inf"]["error"], result["C"]["error"]]
    errors += [level["nu_error"] for level in result["levels"]]
    errors += [curve["tau_error"] for curve in curves]
    yield all(error is None or error >= 0 for error in errors), "an error bar is negative"
    for curve in curves:
        paired = _same_length([curve["sweeps"], curve["relaxation"]])
        yield paired, "a relaxation curve does not have one value for each sweep"

    for distribution in [*result["distributions"], result["window_distribution"]]:
        if distribution is not None:
            yield from _distribution_checks(distribution)
    for table in result["tables"]:
        yield from _table_checks(table)
    if result["descent"] is not None:
        yield from _descent_checks(result["descent"])


def _level_checks(result: ResultJson) -> Iterator[Check]:
    volumes = Parameters.from_mapping(result["parameters"]).volumes
    numbers = [level["level"] for level in result["levels"]]
    yield numbers == list(range(1, len(volumes) + 1)), f"it should list levels 1 to {len(volumes)}"
    for level, volume in zip(result["levels"], volumes, strict=False):
        matches = math.isclose(level["volume"], volume, rel_tol=ROUNDING)
        yield matches, f"the volume of level {level['level']} should be {volume:g}"
        exact = level["nu_exact"]
        yield exact is None or exact > 0, f"nu_exact of level {level['level']} is not positive"


def _distribution_checks(distribution: Distribution) -> Iterator[Check]:
    name = f"the distribution of level {distribution['level']}"
    series = [p for p in (distribution["p"], distribution["p_exact"]) if p is not None]
    yield _same_length([distribution["n"], *series]), f"{name} does not have one p for each n"
    bounded = all(0 <= value <= 1 + ROUNDING for p in series for value in p)
    yield bounded, f"{name} has a probability outside 0 to 1"
    yield distribution["width"] > 0 and distribution["volume"] > 0, f"{name} has no width"


def _table_checks(table: TableView) -> Iterator[Check]:
    name = f"the table of level {table['level']}"
    yield 0 <= table["thin_rows"] <= table["rows"], f"{name} has an impossible number of thin rows"
    for part in table["slices"]:
        rows = part["per_mille"]
        yield _same_length([table["sums"], part["samples"], rows]), f"{name} lacks a row for a sum"
        yield _same_length([table["differences"], *rows]), f"{name} has rows of unequal length"
        yield all(0 <= p <= 1000 for row in rows for p in row), f"{name} has an impossible entry"


def _descent_checks(descent: Descent) -> Iterator[Check]:
    yield descent["length"] > 0, "the descent's window has no length"
    yield bool(descent["positions"]), "the descent has no particle frames"
    yield _same_length(descent["positions"]), "the descent's particles change in number"
    for step in descent["steps"]:
        name = f"the descent at level {step['level']}"
        frames = step["frames"]
        yield bool(frames and frames[0]) and step["volume"] > 0, f"{name} is empty"
        yield _same_length(frames), f"{name} has frames of unequal length"
        yield all(n >= 0 for frame in frames for n in frame), f"{name} has a negative count"


def _same_length(series: Iterable[Sized]) -> bool:
    return len({len(one) for one in series}) <= 1
