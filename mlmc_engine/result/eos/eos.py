"""An equation of state, for use from Python."""

import copy
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from mlmc_engine.parameters import ParameterError, read_field
from mlmc_engine.parameters.eos import POSITIVE, EosParameters, pressures_of
from mlmc_engine.result.eos.export import to_csv
from mlmc_engine.result.eos.schema import (
    QUANTITIES,
    CoexistenceJson,
    EosJson,
    StateJson,
    StatePhase,
)
from mlmc_engine.result.export import save
from mlmc_engine.result.result import Mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mlmc_engine.result.eos.regions import Regions


class State(NamedTuple):
    """A value is None where it is not defined, and in the critical region."""

    temperature: float
    phase: StatePhase | None
    density: Mean
    pressure: Mean
    z: Mean
    energy: Mean
    mu_excess: Mean
    heat_capacity: Mean
    nu_inf: Mean
    compressibility: Mean


class Coexistence(NamedTuple):
    temperature: float
    gas: Mean
    liquid: Mean
    pressure: Mean


class EquationOfState:
    """`states` are those that were asked for. Any other in the range can be read at once."""

    def __init__(self, data: EosJson) -> None:
        self._data = data
        self.parameters = EosParameters.from_mapping(data["parameters"]).fluid
        self.progress = data["progress"]
        self.states = [_state(each) for each in data["states"]]
        self.binodal = [_coexistence(each) for each in data["coexistence"]]
        self.critical_temperature = Mean(**data["critical_temperature"])
        self.critical_density = Mean(**data["critical_density"])
        self.warnings = list(data["warnings"])

    def at(self, density: float, temperature: float) -> State:
        """A ParameterError says why a state is off the map."""
        from mlmc_engine.result.eos.states import at_density

        density = read_field("density", POSITIVE, density)
        return _state(at_density(self._regions, density, _temperature(temperature)))

    def at_pressure(self, pressure: float, temperature: float) -> State:
        """The stable state: the gas below the vapour pressure, and the liquid above it."""
        from mlmc_engine.result.eos.states import at_pressure

        pressure = read_field("pressure", pressures_of(self.parameters), pressure)
        return _state(at_pressure(self._regions, pressure, _temperature(temperature)))

    def coexistence(self, temperature: float) -> Coexistence | None:
        """None for one phase. In the critical region, only temperatures that ran have values."""
        from mlmc_engine.result.eos.states import coexistence

        temperature = _temperature(temperature)
        if listed := [each for each in self.binodal if each.temperature == temperature]:
            return listed[0]
        row, critical = coexistence(self._regions, temperature), self.critical_temperature.value
        return _coexistence(row) if row and temperature < (critical or 2 * temperature) else None

    def to_dict(self) -> EosJson:
        """What `mlmc eos --json` prints."""
        return copy.deepcopy(self._data)

    def plot(self, kind: str = "isotherms", ax: "Axes | None" = None) -> "Axes":
        """The isotherms of P, or the ρ–T plane coloured by a quantity such as "z" or "nu_inf"."""
        from matplotlib import pyplot  # it takes a second, which only a plot should cost

        from mlmc_engine.result.display import SIZE
        from mlmc_engine.result.eos.display import draw

        if kind not in (kinds := ("isotherms", *QUANTITIES[1:])):
            raise ParameterError("kind", f"There is no plot {kind!r}: use {', '.join(kinds)}.")
        axes = ax or pyplot.subplots(figsize=SIZE, layout="constrained")[1]
        draw(self._data, self._regions, kind, axes)
        return axes

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, which `load` reads. A name that ends in .csv gets the states as CSV."""
        save(path, self._data, to_csv)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "EquationOfState":
        """From `save` or `mlmc eos --json`. A ValueError says what is wrong."""
        from mlmc_engine.result.eos.loading import load_eos  # which loads pydantic
        from mlmc_engine.result.loading import read_file

        return cls(load_eos(read_file(path)))

    @cached_property
    def _regions(self) -> "Regions":
        from mlmc_engine.result.eos.regions import Regions

        if self._data["surface"] is None:
            raise ParameterError("parameters", "This equation of state has no surface.")
        return Regions(self.parameters, self._data["surface"])

    def _repr_html_(self) -> str:
        from mlmc_engine.result.eos.display import as_html

        return as_html(self._data, self._regions if self._data["surface"] else None)

    def __getstate__(self) -> dict[str, Any]:
        """For pickling. The fit is made again on first use."""
        return {name: value for name, value in vars(self).items() if name != "_regions"}

    def __repr__(self) -> str:
        data = self._data
        return f"<EquationOfState {data['id']} {data['status']}: range={data['range']}>"


def _temperature(value: object) -> float:
    return float(read_field("temperature", POSITIVE, value))


def _state(data: StateJson) -> State:
    values: Any = data
    return State(data["temperature"], data["phase"], *(Mean(**values[k]) for k in QUANTITIES))


def _coexistence(row: CoexistenceJson) -> Coexistence:
    return Coexistence(
        row["temperature"], Mean(**row["gas"]), Mean(**row["liquid"]), Mean(**row["pressure"])
    )
