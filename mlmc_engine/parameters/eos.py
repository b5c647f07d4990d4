"""What an equation of state is asked for: a fluid, and perhaps states of it."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, ClassVar

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.lists import split_list
from mlmc_engine.inputs.parsing import fold_name, is_blank, quote
from mlmc_engine.parameters.fields import CUSTOM, THERMAL
from mlmc_engine.parameters.kinds import NumberField, read_field
from mlmc_engine.parameters.parameters import RUN_ID_LENGTH, Parameters, field_of, fixed_temperature
from mlmc_engine.parameters.reading import field_in, proper_name
from mlmc_engine.parameters.version import SURFACE_VERSION
from mlmc_engine.potentials.formula.operations import evaluate
from mlmc_engine.potentials.formula.parser import parse
from mlmc_engine.potentials.pair import lennard_jones
from mlmc_engine.potentials.tail import tail_integral
from mlmc_engine.potentials.units import UNITS

MOST_VALUES, MOST_STATES = 100, 2000  # in one list, and of all their combinations
LISTS = ("density", "temperature", "pressure")
OF_ONE_RUN = ("density", "temperature", "levels", "cell", "neighbourhood")
TINY, HUGE = 1e-30, 1e30
POSITIVE = NumberField("", "", default=None, low=TINY, high=HUGE)
SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


@dataclass(frozen=True)
class EosParameters:
    """Make one with `of` or `from_mapping`, which check it. The lists are in rising order."""

    IDENTITY: ClassVar[str] = "eos"

    fluid: Parameters  # whatever belongs to one run has its default
    density: tuple[float, ...] = ()
    temperature: tuple[float, ...] = ()
    pressure: tuple[float, ...] = ()
    tail: bool = False

    @classmethod
    def of(cls, parameters: Parameters, tail: object = False, **lists: object) -> "EosParameters":
        """Each of the LISTS is a number, several, or text such as "0.1 0.2"."""
        if problem := fixed_temperature(parameters):
            raise ParameterError("table", problem)
        own = {k: v for k, v in vars(parameters).items() if k not in OF_ONE_RUN}
        fluid = Parameters.from_mapping(own)
        temperature = _read_list("temperature", lists.get("temperature"), temperatures_of(fluid))
        density = _read_list("density", lists.get("density"), _densities_of(fluid, temperature))
        pressure = _read_list("pressure", lists.get("pressure"), pressures_of(fluid))
        if density and pressure:
            raise ParameterError("pressure", "Give the density or the pressure, not both.")
        if (states := len(density + pressure) * len(temperature)) > MOST_STATES:
            problem = f"These lists make {states} states, and the limit is {MOST_STATES}."
            raise ParameterError("temperature", f"{problem} Shorten one of them.")
        found = cls(fluid, density, temperature, pressure, _read_switch(tail))
        _ = found.tail_energy  # which refuses a potential that has no tail
        return found

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "EosParameters":
        own: dict[str, Any] = {}
        others = {}
        for key, value in mapping.items():
            if (name := proper_name(key)) in own:
                raise ParameterError(name, f"{name.capitalize()} is given twice: keep one.")
            if name in (*LISTS, "tail"):
                own[name] = value
            elif name in OF_ONE_RUN:
                problem = f"{name.capitalize()} belongs to one run, not to an equation of state"
                raise ParameterError(name, f"{problem}: leave it out.")
            else:
                others[key] = value
        return cls.of(Parameters.from_mapping(others), **own)

    def to_dict(self) -> dict[str, Any]:
        fluid = {k: v for k, v in self.fluid.to_dict().items() if k not in OF_ONE_RUN}
        return fluid | {name: list(getattr(self, name)) for name in LISTS} | {"tail": self.tail}

    @property
    def run_id(self) -> str:
        asked = [self.density, self.temperature, self.pressure, self.tail]
        identity = json.dumps([self.IDENTITY, SURFACE_VERSION, self.fluid.run_id, *asked])
        return hashlib.sha256(identity.encode()).hexdigest()[:RUN_ID_LENGTH]

    @property
    def surface(self) -> "SurfaceParameters":
        lists = self.density, self.temperature, self.pressure
        return SurfaceParameters(self.fluid, *lists, self.tail)

    @cached_property
    def tail_energy(self) -> float:
        """The long-range correction to a particle's energy, over the density."""
        fluid = self.fluid
        if not self.tail:
            return 0.0
        if not (fluid.cutoff and (fluid.formula or fluid.potential == "lennard-jones")):
            raise ParameterError("tail", _without_tail(fluid))
        energy = partial(evaluate, parse(fluid.formula)) if fluid.formula else lennard_jones
        if (integral := tail_integral(energy, fluid.cutoff, fluid.dimension)) is None:
            raise ParameterError(
                "tail",
                "This formula has no long-range correction, since its integral beyond the cutoff "
                f"does not converge. It must fall faster than 1/r^{fluid.dimension}, unshifted.",
            )
        return integral / 2


class SurfaceParameters(EosParameters):
    """The surface alone, without the multilevel scan. On a server it has an id of its own."""

    IDENTITY = "surface"


def temperatures_of(fluid: Parameters) -> NumberField:
    """Hard cores have no energy, so the temperature only scales their pressure."""
    field = field_of("temperature", fluid)
    assert isinstance(field, NumberField)
    return field if fluid.potential in THERMAL else POSITIVE


def pressures_of(fluid: Parameters) -> NumberField:
    unit = UNITS[fluid.units].after("pressure", fluid.dimension)
    where = f"{unit}, since no stable fluid has a pressure of 0 or less"
    return replace(POSITIVE, where=where)


def highest_density(fluid: Parameters, temperature: float) -> float:
    """At which a run is allowed."""
    return _run_densities(fluid, temperature).high


def state_of(fluid: Parameters, density: float, temperature: float) -> Parameters | None:
    """The run at that state, or None if it is outside a run's limits."""
    state: dict[str, Any] = {"density": density}
    if fluid.potential in THERMAL:
        state["temperature"] = temperature
    if fluid.potential == CUSTOM:
        state["cell"] = None  # its default follows the state
    try:
        return replace(fluid, **state)
    except ParameterError:
        return None


def _run_densities(fluid: Parameters, temperature: float) -> NumberField:
    field = field_in("density", vars(fluid) | {"temperature": temperature})
    assert isinstance(field, NumberField)
    return field


def _densities_of(fluid: Parameters, temperatures: tuple[float, ...]) -> NumberField:
    """The surface reaches down to the ideal gas, where no run can."""
    field = _run_densities(fluid, max(temperatures, default=fluid.temperature))
    return replace(field, low=TINY)


def _read_list(name: str, given: object, field: NumberField) -> tuple[float, ...]:
    if is_blank(given):
        return ()
    if isinstance(given, str):
        try:
            given = split_list(given)
        except ValueError as error:
            raise ParameterError(name, str(error)) from None
    values = [given]
    if isinstance(given, Iterable) and not isinstance(given, Mapping | bytes):
        with suppress(TypeError):  # an array of no dimensions is one number
            values = list(islice(given, MOST_VALUES + 1))
    if len(values) > MOST_VALUES:
        problem = f"The {name} has more than {MOST_VALUES} values, which is the limit."
        raise ParameterError(name, f"{problem} A finished surface can be read at any number.")
    return tuple(sorted({read_field(name, field, value) for value in values}))


def _read_switch(value: object) -> bool:
    if value is None or isinstance(value, bool):
        return bool(value)
    if isinstance(value, str) and fold_name(value) in SWITCH:
        return SWITCH[fold_name(value)]
    raise ParameterError("tail", f"Tail {quote(value)} is not a choice: use true or false.")


def _without_tail(fluid: Parameters) -> str:
    if fluid.table:
        return "A table has no long-range correction, since it does not say what φ is beyond it."
    if fluid.potential == "lennard-jones-shifted":
        return "A shifted potential has no long-range correction: use lennard-jones for that."
    return f"There is no long-range correction for {fluid.potential}, whose φ ends at its range."
