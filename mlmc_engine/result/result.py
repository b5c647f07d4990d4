"""A run's result, for use from Python."""

import copy
import os
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.export import save, to_csv
from mlmc_engine.result.schema import Level, PhaseState, ResultJson, Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fitted(NamedTuple):
    value: float | None
    error: float | None
    exact: float | None


class Mean(NamedTuple):
    """Over replicas, with its standard error."""

    value: float | None
    error: float | None


class Verdict(NamedTuple):
    """The densities and their errors are [gas, liquid], and None unless there are two phases."""

    state: PhaseState
    densities: list[float] | None
    errors: list[float] | None
    reason: str


class StructureArrays(NamedTuple):
    """g(r) and S(k). The errors are NaN until two replicas have measured them."""

    r: Doubles
    g: Doubles
    g_error: Doubles
    k: Doubles
    S: Doubles
    S_error: Doubles


class Result:
    """Arrays have one entry for each level. NaN marks what is not known, or not yet."""

    def __init__(self, data: ResultJson) -> None:
        self._data = data
        self.parameters = Parameters.from_mapping(data["parameters"])
        self.progress = data["progress"]
        self.volume = self._column("volume")
        self.cell = self._column("cell")
        self.nu = self._column("nu")
        self.nu_error = self._column("nu_error")
        self.nu_exact = self._column("nu_exact")
        self.cumulant = self._column("cumulant")
        self.phase = Verdict(**copy.deepcopy(data["phase"]))
        limit = data["nu_inf"]
        self.nu_inf = Fitted(limit["value"], limit["error"], limit["exact"])
        self.nu_inf_particles = Mean(**limit["particles"])
        self.beta_p = Mean(**data["beta_p"])
        self.beta_p_smooth = Mean(**data.get("beta_p_smooth", {"value": None, "error": None}))
        self.energy = Mean(**data["energy"])
        self.compressibility = Mean(**data["compressibility"])
        self.structure = _arrays(data["structure"]) if data["structure"] else None
        self.warnings = list(data["warnings"])
        self.notes = list(data.get("notes", []))

    def to_dict(self) -> ResultJson:
        """The result JSON, which also has the CMC curves, distributions, tables and descent."""
        return copy.deepcopy(self._data)

    @property
    def levels(self) -> list[Level]:
        """A record for each level, as `pandas.DataFrame` takes them."""
        return copy.deepcopy(self._data["levels"])

    def plot(self, ax: "Axes | None" = None, label: str = "Simulation") -> "Axes":
        """ν against the cell's size, on new Matplotlib axes or on those given."""
        from matplotlib import pyplot  # it takes a second, which only a plot should cost

        from mlmc_engine.result.display import SIZE, draw

        axes = ax or pyplot.subplots(figsize=SIZE, layout="constrained")[1]
        draw(self, axes, label)
        return axes

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, which `load` and the dashboard read. A name that ends in .csv gets the CSV."""
        save(path, self._data, to_csv)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """From `save`, the dashboard or `mlmc run --json`. A ValueError says what is wrong."""
        from mlmc_engine.result.loading import load_result, read_file  # which loads pydantic

        return cls(load_result(read_file(path)))

    def _repr_html_(self) -> str:
        from mlmc_engine.result.display import as_html

        return as_html(self)

    def __repr__(self) -> str:
        return f"<Result {self._data['id']} {self._data['status']}: nu_inf={self.nu_inf}>"

    def _column(
        self, key: Literal["volume", "nu", "nu_error", "nu_exact", "cell", "cumulant"]
    ) -> Doubles:
        return np.array([level[key] for level in self._data["levels"]], dtype=float)


def _arrays(curves: Structure) -> StructureArrays:
    r, g, k, s = (
        np.array(values) for values in (curves["r"], curves["g"], curves["k"], curves["S"])
    )
    g_error = np.array(curves["g_error"] or np.full_like(g, np.nan))
    s_error = np.array(curves["S_error"] or np.full_like(s, np.nan))
    return StructureArrays(r, g, g_error, k, s, s_error)
