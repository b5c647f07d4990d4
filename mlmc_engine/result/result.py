"""A run's result, for use from Python."""

import copy
from typing import Literal, NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import ResultJson


class Fitted(NamedTuple):
    value: float | None
    error: float | None
    exact: float | None


class Result:
    """Arrays have one entry for each level. While a run is under way, NaN marks what is missing."""

    def __init__(self, data: ResultJson) -> None:
        self._data = data
        self.parameters = Parameters.from_mapping(data["parameters"])
        self.progress = data["progress"]
        self.volume = self._column("volume")
        self.nu = self._column("nu")
        self.nu_error = self._column("nu_error")
        self.nu_exact = self._column("nu_exact")
        self.nu_inf = Fitted(**data["nu_inf"])
        self.warnings = list(data["warnings"])

    def to_dict(self) -> ResultJson:
        """The result JSON, which also has the CMC curves, distributions, tables and descent."""
        return copy.deepcopy(self._data)

    def __repr__(self) -> str:
        return f"<Result {self._data['id']} {self._data['status']}: nu_inf={self.nu_inf}>"

    def _column(self, key: Literal["volume", "nu", "nu_error", "nu_exact"]) -> Doubles:
        return np.array([level[key] for level in self._data["levels"]], dtype=float)
