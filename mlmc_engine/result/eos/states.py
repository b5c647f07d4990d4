"""The quantities at one state, in the user's units. Errors follow to first order in the fit."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads scipy.optimize on first use

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters.eos import highest_density
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.eos.regions import GROW, SOLID, OffTheMap, Phases, Regions
from mlmc_engine.result.eos.schema import (
    QUANTITIES,
    CoexistenceJson,
    StateJson,
    blank_state,
    unknown,
)
from mlmc_engine.result.schema import Measured
from mlmc_engine.thermodynamics.surface.blas import one_thread
from mlmc_engine.thermodynamics.surface.spline import Derivative
from mlmc_engine.thermodynamics.surface.surface import TieLine

NUDGE = 1e-6  # of a density, for a slope
BOILING_ERRORS = 2  # a pressure this near to the vapour pressure may be the gas's or the liquid's
CRITICAL_PRESSURES = 0.05  # the same as a share, where only small cells have seen coexistence

Density = float | Doubles  # of one state, or along an isotherm


class Linear(NamedTuple):
    """A value, and how it changes with each of the surface's coefficients.

    Along an isotherm, both have a first axis for the states.
    """

    value: Any
    row: Doubles

    def times(self, factor: Any) -> "Linear":
        return Linear(self.value * factor, self.row * np.expand_dims(factor, -1))


def along(
    regions: Regions, density: Doubles, temperature: float
) -> tuple[Phases, dict[str, Doubles]]:
    """The phases on an isotherm, and each quantity without its error. It is NaN where not known."""
    values = {name: np.full(len(density), np.nan) for name in QUANTITIES[1:]}
    try:
        phases, tie = regions.phases(density, temperature), regions.isotherm(temperature).tie
    except OffTheMap as problem:
        return np.full(len(density), "frozen" if problem.cause == SOLID else "poor"), values
    for phase in "one-phase", "two-phase":
        if (chosen := phases == phase).any():
            found = (
                _two_phases(regions, tie, density[chosen], temperature)
                if tie and phase == "two-phase"
                else _one_phase(regions, density[chosen], temperature)
            )
            for name, each in found.items():
                values[name][chosen] = each.value
    return phases, values


def at_density(regions: Regions, density: float, temperature: float) -> StateJson:
    phase, found = regions.phase(density, temperature), {}
    if phase == "one-phase":
        found = _one_phase(regions, density, temperature)
    elif phase == "two-phase" and (tie := regions.isotherm(temperature).tie):
        found = _two_phases(regions, tie, density, temperature)
    return _filled(regions, blank_state(temperature, phase, density=density), found)


def at_pressure(regions: Regions, pressure: float, temperature: float) -> StateJson:
    """The stable state: the gas below the vapour pressure, and the liquid above it."""
    density = _density_at(regions, pressure, temperature)
    phase = regions.phase(density, temperature) if density else "near-critical"
    state = blank_state(temperature, phase, pressure=pressure)
    if not density or phase != "one-phase":
        return state
    here, denser = (_one_phase(regions, density * k, temperature) for k in (1, 1 + NUDGE))
    shift = -here["nu_inf"].value * here["z"].row  # of ln ρ, to hold the pressure
    found = {
        name: Linear(value, row + shift * (denser[name].value - value) / NUDGE)
        for name, (value, row) in here.items()
        if name != "pressure"
    }
    return _filled(regions, state, found | {"density": Linear(density, density * shift)})


def coexistence(regions: Regions, temperature: float) -> CoexistenceJson | None:
    """None where the surface has one phase. It has no values in the critical region."""
    _, tie, near_critical = regions.isotherm(temperature)
    if not tie:
        return None
    gas, liquid, pressure = unknown(), unknown(), unknown()
    if not near_critical:
        beta_p, *ends = _saturation(regions, tie, temperature)
        pressure = _measured(regions, beta_p.times(pressure_unit(regions, temperature)))
        gas, liquid = (_measured(regions, end) for end in ends)
    return CoexistenceJson(
        temperature=temperature, gas=gas, liquid=liquid, pressure=pressure, source="surface"
    )


def _density_at(regions: Regions, pressure: float, temperature: float) -> float | None:
    """None if the pressure is in the critical region."""
    high, tie, near_critical = regions.isotherm(temperature)
    surface, state = regions.surface, regions.name(temperature, pressure=pressure)
    unit = pressure_unit(regions, temperature)
    wanted = pressure / unit
    low = min(wanted, high) * 1e-3
    if wanted > (most := float(surface.beta_p(high, temperature)[0])):
        reached = regions.name(temperature, pressure=float(f"{most * unit:.3g}"))
        cause = f"No fluid has that pressure: it freezes near {reached}."
        if high >= regions.stored["densities"][-1]:
            densest = high >= highest_density(regions.fluid, regions.stored["temperatures"][-1])
            remedy = "No denser one can be simulated." if densest else GROW
            cause = f"The densest fluid of the range has {reached}. {remedy}"
        raise OffTheMap("pressure", state, cause)
    if tie:
        boiling = _saturation(regions, tie, temperature)[0]
        if near_critical and abs(wanted / boiling.value - 1) < CRITICAL_PRESSURES:
            return None
        if abs(wanted - boiling.value) < BOILING_ERRORS * surface.errors(boiling.row):
            cause = "That is the vapour pressure, within its error, so it may be gas or liquid."
            raise OffTheMap("pressure", state, cause)
        low, high = (low, tie.gas) if wanted < boiling.value else (tie.liquid, high)

    def excess(log_density: float) -> float:
        return float(surface.beta_p(math.exp(log_density), temperature)[0]) - wanted

    ends = math.log(low), math.log(high)
    return (
        math.exp(scipy.optimize.brentq(excess, *ends))
        if excess(ends[0]) * excess(ends[1]) < 0
        else None
    )


def _read(regions: Regions, kind: Derivative, density: Density, temperature: float) -> Linear:
    values, rows = (
        read(kind, density, temperature) for read in (regions.surface.values, regions.surface.rows)
    )
    return Linear(values, rows) if np.ndim(density) else Linear(float(values[0]), rows[0])


def _one_phase(regions: Regions, density: Density, temperature: float) -> dict[str, Linear]:
    kinds: list[Derivative] = ["z", "slope", "energy", "mu", "heat_capacity"]
    z, slope, energy, mu, capacity = (_read(regions, k, density, temperature) for k in kinds)
    z, thermal = z._replace(value=1 + z.value), _thermal_energy(regions, temperature)
    nu = Linear(1 / (1 + slope.value), slope.times(-((1 + slope.value) ** -2)).row)
    return {
        "pressure": z.times(density * pressure_unit(regions, temperature)),
        "z": z,
        "energy": energy.times(thermal),
        "mu_excess": mu,
        "heat_capacity": capacity,
        "nu_inf": nu,
        "compressibility": nu.times(1 / (density * thermal)),
    }


def _saturation(regions: Regions, tie: TieLine, temperature: float) -> list[Linear]:
    """βP, and the densities of the gas and the liquid."""
    surface, ends = regions.surface, np.array(tie[:2])
    gas, liquid = surface.rows("free_energy", ends, temperature)
    row = (liquid - gas) / (1 / tie.gas - 1 / tie.liquid)
    own = ends[:, None] * surface.rows("z", ends, temperature)
    shifts = (row - own) / (1 + surface.values("slope", ends, temperature))[:, None]
    beta_p = Linear(float(surface.beta_p(tie.gas, temperature)[0]), row)
    return [beta_p, *map(Linear, ends.tolist(), shifts)]


def _two_phases(
    regions: Regions, tie: TieLine, density: Density, temperature: float
) -> dict[str, Linear]:
    """The energy is the lever rule's. ν∞ has no limit, and C_v would hold the latent heat."""
    beta_p, gas, liquid = _saturation(regions, tie, temperature)

    def mixed(thin: float, dense: float) -> Linear:
        share = (1 / thin - 1 / density) / (1 / thin - 1 / dense)  # of the particles, in the liquid
        a, b = (_read(regions, "energy", end, temperature) for end in (thin, dense))
        gain = Linear(b.value - a.value, b.row - a.row).times(share)
        return Linear(a.value + gain.value, a.row + gain.row)

    energy, row = mixed(gas.value, liquid.value)
    for end, factors in (gas, (1 + NUDGE, 1)), (liquid, (1, 1 + NUDGE)):
        nudged = mixed(gas.value * factors[0], liquid.value * factors[1]).value
        row = row + end.times((nudged - energy) / (NUDGE * end.value)).row
    mu = _read(regions, "mu", tie.liquid, temperature).value + np.log(tie.liquid / density)
    own = _read(regions, "free_energy", tie.liquid, temperature).row
    return {
        "pressure": beta_p.times(pressure_unit(regions, temperature)),
        "z": beta_p.times(1 / density),
        "energy": Linear(energy, row).times(_thermal_energy(regions, temperature)),
        "mu_excess": Linear(mu, own + beta_p.row / tie.liquid),
    }


def _thermal_energy(regions: Regions, temperature: float) -> float:
    return temperature * UNITS[regions.fluid.units].boltzmann


def pressure_unit(regions: Regions, temperature: float) -> float:
    """P over βP."""
    factor = UNITS[regions.fluid.units].pressure_factor(regions.fluid.dimension)
    return _thermal_energy(regions, temperature) * factor


def _measured(regions: Regions, found: Linear) -> Measured:
    return Measured(value=float(found.value) + 0.0, error=float(regions.surface.errors(found.row)))


def _filled(regions: Regions, state: StateJson, found: dict[str, Linear]) -> StateJson:
    with one_thread():  # which each error would otherwise ask for anew
        quantities: Any = {name: _measured(regions, each) for name, each in found.items()}
    state.update(quantities)
    return state
