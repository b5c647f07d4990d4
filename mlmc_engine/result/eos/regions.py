"""Which parts of a stored surface are one phase, two phases, near-critical, or off the map."""

import functools
from typing import NamedTuple

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.parameters import Parameters
from mlmc_engine.potentials.units import UNITS, Quantity
from mlmc_engine.result.eos.schema import Data, StatePhase, SurfaceJson
from mlmc_engine.thermodynamics.surface.fit import Fit, Observations
from mlmc_engine.thermodynamics.surface.spline import Spline
from mlmc_engine.thermodynamics.surface.surface import Surface, TieLine

# Above this ν∞, waves too long for a small cell carry much of the fluctuation. In 2D the
# correlation length is longer at the same ν∞. These were chosen on Lennard-Jones.
LARGEST_NU = {2: 3.5, 3: 5.0}
BEYOND_FREEZING = 1.04  # times the densest fluid: a tie line that ends there has a frozen liquid
RESOLVED = 5  # errors by which ∂βP/∂ρ must be above 0, for its inverse to mean anything
GROW = "Ask for that state when the equation of state is computed, and its range will hold it."


class OffTheMap(ParameterError):
    """A state about which the surface says nothing. `cause` holds for all such states."""

    def __init__(self, field: str, state: str, cause: str) -> None:
        super().__init__(field, f"{state} is off the map. {cause}")
        self.cause = cause


class Isotherm(NamedTuple):
    densest: float
    tie: TieLine | None
    near_critical: bool  # whether the tie line is only the small cells'


class Regions:
    def __init__(self, fluid: Parameters, stored: SurfaceJson) -> None:
        self.fluid, self.stored = fluid, stored
        spline = Spline(stored["density_knots"], stored["log_temperature_knots"])
        data = list(map(_observations, stored["data"]))
        across, along = stored["smoothing"]
        biases = [np.array(bias) for bias in stored["biases"]]
        self.surface = Surface(Fit(spline, data, (across, along)), biases, stored["tail"])
        self.thermal = len(stored["temperatures"]) > 1
        self.isotherm = functools.lru_cache(maxsize=512)(self._isotherm)

    def phase(self, density: float, temperature: float) -> StatePhase:
        """Raises OffTheMap."""
        densest, tie, near_critical = self.isotherm(temperature)
        state = self.name(temperature, density=density)
        if density > (top := self.stored["densities"][-1]):
            ends = f"The range ends at ρ = {self._text(top, 'density')}."
            raise OffTheMap("density", state, f"{ends} {GROW}")
        if density > densest:
            raise OffTheMap("density", state, "The fluid is frozen there, or about to freeze.")
        if tie and tie.gas < density < tie.liquid:
            return "near-critical" if near_critical else "two-phase"
        slope = 1 + self.surface.values("slope", density, temperature)[0]
        if self.fluid.dimension > 1 and slope < 1 / LARGEST_NU[self.fluid.dimension]:
            return "near-critical"
        error = self.surface.errors(self.surface.rows("slope", density, temperature))[0]
        if self._is_poor(density, temperature) or slope < RESOLVED * error:
            cause = "The surface fits the simulations poorly there. Use a run, or a higher effort."
            raise OffTheMap("density", state, cause)
        return "one-phase"

    def name(self, temperature: float, **other: float) -> str:
        """Of a state, for a message."""
        symbols: dict[Quantity, str] = {"density": "ρ", "pressure": "P", "temperature": "T"}
        values = other | {"temperature": temperature}
        return ", ".join(
            f"{symbols[k]} = {self._text(values[k], k)}" for k in symbols if k in values
        )

    def _isotherm(self, temperature: float) -> Isotherm:
        """Raises OffTheMap if none of it is known."""
        known, state = self.stored["temperatures"], self.name(temperature)
        if self.thermal and not known[0] <= temperature <= known[-1]:
            span = f"The range is T = {known[0]:g} to {self._text(known[-1], 'temperature')}."
            raise OffTheMap("temperature", state, f"{span} {GROW}")
        densest = float(np.interp(temperature, known, self.stored["densest"]))
        limit = min(BEYOND_FREEZING * densest, self.stored["densities"][-1])
        tie = None
        if self.fluid.dimension > 1 and limit:
            tie = self.surface.tie_line(temperature, limit)
        if not tie:
            return Isotherm(densest, None, False)
        if tie.liquid >= densest:
            cause = "It is so cold that the gas would condense to a solid."
            raise OffTheMap("temperature", state, cause)
        slopes = 1 + self.surface.values("slope", tie[:2], temperature)
        # Where no binodal was expected, the fit took in the droplets of the cells inside it.
        solved = tie.solved and self.stored["may_condense"]
        near_critical = not solved or slopes.min() < 1 / LARGEST_NU[self.fluid.dimension]
        if not near_critical and any(self._is_poor(end, temperature) for end in tie[:2]):
            cause = "The surface fits the simulations poorly at the binodal. Use a higher effort."
            raise OffTheMap("temperature", state, cause)
        return Isotherm(densest, tie, near_critical)

    def _is_poor(self, density: float, temperature: float) -> bool:
        isotherm = np.abs(np.log(np.divide(self.stored["temperatures"], temperature))).argmin()
        isochore = np.abs(np.subtract(self.stored["densities"], density)).argmin()
        return self.stored["poor"][isotherm][isochore]

    def _text(self, value: float, quantity: Quantity) -> str:
        return f"{value:.6g}{UNITS[self.fluid.units].after(quantity, self.fluid.dimension)}"


def _observations(data: Data) -> Observations:
    columns = data["density"], data["temperature"], data["value"], data["error"]
    return Observations(data["kind"], *np.array(columns))
