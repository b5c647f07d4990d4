"""Which parts of a stored surface are one phase, two phases, near-critical, or off the map."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.kernels.arrays import Doubles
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
SOLID = "It is so cold that the gas would condense to a solid."
GROW = "Ask for that state when the equation of state is computed, and its range will hold it."

# Each is a StatePhase, or why the state is off the map: "beyond" the range, "frozen" or "poor".
Phases = NDArray[np.str_]


class OffTheMap(ParameterError):
    """A state about which the surface says nothing. `cause` holds for all such states."""

    def __init__(self, field: str, state: str, cause: str) -> None:
        super().__init__(field, f"{state} is off the map. {cause}")
        self.cause = cause
        self.reason = cause.removesuffix(GROW).strip()  # without advice that only a script can take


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
        found: Any = str(self.phases(np.array([density]), temperature)[0])
        ends = f"The range ends at ρ = {self._text(self.stored['densities'][-1], 'density')}."
        causes = {
            "beyond": f"{ends} {GROW}",
            "frozen": "The fluid is frozen there, or about to freeze.",
            "poor": "The surface fits the simulations poorly there. Use a run, or a higher effort.",
        }
        if found in causes:
            raise OffTheMap("density", self.name(temperature, density=density), causes[found])
        phase: StatePhase = found
        return phase

    def phases(self, density: Doubles, temperature: float) -> Phases:
        """Along an isotherm. Raises OffTheMap if none of it is known."""
        densest, tie, near_critical = self.isotherm(temperature)
        top, (gas, liquid) = self.stored["densities"][-1], tie[:2] if tie else (0, 0)
        within = np.minimum(density, top)
        slope = 1 + self.surface.values("slope", within, temperature)
        error = self.surface.errors(self.surface.rows("slope", within, temperature))
        soft = self.fluid.dimension > 1 and slope < 1 / LARGEST_NU[self.fluid.dimension]
        cases = [
            (density > top, "beyond"),
            (density > densest, "frozen"),
            (
                (gas < density) & (density < liquid),
                "near-critical" if near_critical else "two-phase",
            ),
            (soft, "near-critical"),
            (self._is_poor(density, temperature) | (slope < RESOLVED * error), "poor"),
        ]
        return np.select([holds for holds, _ in cases], [name for _, name in cases], "one-phase")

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
            raise OffTheMap("temperature", state, SOLID)
        slopes = 1 + self.surface.values("slope", tie[:2], temperature)
        # Where no binodal was expected, the fit took in the droplets of the cells inside it.
        solved = tie.solved and self.stored["may_condense"]
        near_critical = not solved or slopes.min() < 1 / LARGEST_NU[self.fluid.dimension]
        if not near_critical and self._is_poor(np.array(tie[:2]), temperature).any():
            cause = "The surface fits the simulations poorly at the binodal. Use a higher effort."
            raise OffTheMap("temperature", state, cause)
        return Isotherm(densest, tie, near_critical)

    def _is_poor(self, density: Doubles, temperature: float) -> NDArray[np.bool_]:
        isotherm = np.abs(np.log(np.divide(self.stored["temperatures"], temperature))).argmin()
        isochores = np.abs(np.subtract.outer(density, self.stored["densities"])).argmin(axis=1)
        return np.asarray(np.array(self.stored["poor"][isotherm])[isochores])

    def _text(self, value: float, quantity: Quantity) -> str:
        return f"{value:.6g}{UNITS[self.fluid.units].after(quantity, self.fluid.dimension)}"


def _observations(data: Data) -> Observations:
    columns = data["density"], data["temperature"], data["value"], data["error"]
    return Observations(data["kind"], *np.array(columns))
