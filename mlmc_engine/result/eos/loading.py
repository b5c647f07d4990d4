"""Reading a saved equation of state back, from a file that may be anything."""

from collections.abc import Iterator

import numpy as np
from pydantic import TypeAdapter

from mlmc_engine.parameters import ParameterError, is_run_id
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.version import EOS_FORMAT
from mlmc_engine.potentials.table.table import absent_table
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.eos.schema import KIND, AnyResult, EosJson, SurfaceJson
from mlmc_engine.result.loading import (
    LoadError,
    OtherKind,
    TableNotHere,
    damaged,
    load_result,
    read_document,
    validated,
)

MOST_KNOTS, MOST_DATA = 40, 4000  # well above any grid's, and few enough to fit in a second

_EOS = TypeAdapter(EosJson)


def load_either(data: bytes) -> AnyResult:
    """A run's result, or an equation of state."""
    try:
        return load_result(data)
    except OtherKind:
        return load_eos(data)


def load_eos(data: bytes) -> EosJson:
    advice = "Choose a file from `EquationOfState.save`, or from `mlmc eos --json`."
    result = validated(_EOS, read_document(data, KIND, EOS_FORMAT, advice))
    try:
        if reference := absent_table(result["parameters"]):
            raise TableNotHere(reference, result)
        asked = EosParameters.from_mapping(result["parameters"])
    except ParameterError as error:
        raise LoadError(f"This result has a bad parameter. {error}") from None
    result["parameters"] = asked.to_dict()
    if not is_run_id(result["id"]):
        raise damaged("its id is not an id")
    if surface := result["surface"]:
        for holds, problem in _checks(surface):
            if not holds:
                raise damaged(f"its surface {problem}")
        try:
            with np.errstate(all="raise", under="ignore"):
                Regions(asked.fluid, surface).surface.errors(np.zeros(_coefficients(surface)))
        except (ValueError, ArithmeticError):
            raise damaged("its surface cannot be fitted to its data") from None
    return result


def _coefficients(surface: SurfaceJson) -> int:
    return len(surface["biases"][0])


def _checks(surface: SurfaceJson) -> Iterator[tuple[bool, str]]:
    temperatures, densities, data = surface["temperatures"], surface["densities"], surface["data"]
    knots = surface["density_knots"], surface["log_temperature_knots"]
    yield max(map(len, knots)) <= MOST_KNOTS, "has too many knots"
    yield 0 < sum(len(each["value"]) for each in data) <= MOST_DATA, "has no data, or too many"
    yield len(surface["smoothing"]) == 2 and len(surface["biases"]) in (1, 2), "is not complete"
    for axis in temperatures, densities:
        yield bool(axis) and bool(np.all(np.diff(axis, prepend=0) > 0)), "has a grid out of order"
    yield len(surface["densest"]) == len(temperatures), "does not match its grid"
    yield (
        0 <= min(surface["densest"]) <= max(surface["densest"]) <= densities[-1],
        "leaves its grid",
    )
    for rows in surface["poor"], surface["cell_z"]:
        shape = [len(densities)] * len(temperatures)
        yield [len(row) for row in rows] == shape, "does not match its grid"
    yield (
        all(min(each["error"], default=1) > 0 for each in data),
        "has an error that is not positive",
    )
