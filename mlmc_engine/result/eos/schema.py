"""The JSON of an equation of state. None stands for "not known", and no value is NaN."""

from typing import Any, Literal, cast

from typing_extensions import TypedDict

from mlmc_engine.result.schema import Measured, ResultJson, Status

KIND = "equation-of-state"
StatePhase = Literal["one-phase", "two-phase", "near-critical"]


class Range(TypedDict):
    """Each is [low, high]."""

    density: list[float]
    temperature: list[float]


class StateJson(TypedDict):
    temperature: float
    phase: StatePhase | None  # None for a state that is off the map
    density: Measured
    pressure: Measured
    z: Measured
    energy: Measured  # potential, per particle
    mu_excess: Measured  # βμ, less the ideal gas's
    heat_capacity: Measured  # the excess C_v / N·k_B
    nu_inf: Measured
    compressibility: Measured


class CoexistenceJson(TypedDict):
    temperature: float
    gas: Measured
    liquid: Measured
    pressure: Measured
    source: Literal["surface", "hierarchy"]


class SecondVirial(TypedDict):
    temperature: float
    value: float


class Data(TypedDict):
    """What the surface was fitted to, corrected for the cells' size."""

    kind: Literal["z", "energy", "slope", "second_virial"]
    density: list[float]
    temperature: list[float]
    value: list[float]
    error: list[float]


class SurfaceJson(TypedDict):
    """All that it takes to read any state. The grids are [isotherm, isochore]."""

    density_knots: list[float]
    log_temperature_knots: list[float]
    smoothing: list[float]
    data: list[Data]
    biases: list[list[float]]
    tail: float  # the long-range correction to the free energy per particle, over k_B·ρ
    may_condense: bool
    temperatures: list[float]
    densities: list[float]
    densest: list[float]  # on each isotherm, at which the cells were still fluid
    poor: list[list[bool]]  # where the fit misses the cells
    cell_z: list[list[float | None]]  # as the small cells measured it, inside coexistence too


class EosJson(TypedDict):
    format: int
    kind: Literal["equation-of-state"]
    id: str
    engine_version: str
    parameters: dict[str, Any]
    status: Status
    progress: float
    warnings: list[str]
    range: Range | None
    states: list[StateJson]
    coexistence: list[CoexistenceJson]
    second_virial: list[SecondVirial]
    critical_temperature: Measured
    critical_density: Measured
    surface: SurfaceJson | None


AnyResult = ResultJson | EosJson
QUANTITIES = tuple(StateJson.__annotations__)[2:]


def as_eos(result: AnyResult | None) -> EosJson | None:
    return cast(EosJson, result) if result and "kind" in result else None


def as_run(result: AnyResult | None) -> ResultJson | None:
    return result if result and "kind" not in result else None


def unknown() -> Measured:
    return Measured(value=None, error=None)


def blank_state(temperature: float, phase: StatePhase | None, **given: float) -> StateJson:
    """With no quantity but the density or the pressure that was asked."""
    state: Any = {"temperature": temperature, "phase": phase}
    state |= {name: unknown() for name in QUANTITIES}
    state |= {name: Measured(value=value, error=0.0) for name, value in given.items()}
    blank: StateJson = state
    return blank
