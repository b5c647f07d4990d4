"""Isotherms and maps of a surface, for Matplotlib and for the page. NaN stands for "not known"."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.result.eos import states
from mlmc_engine.result.eos.regions import OffTheMap, Phases, Regions
from mlmc_engine.result.eos.schema import QUANTITIES
from mlmc_engine.thermodynamics.surface.blas import one_thread

POINTS, MAP_POINTS = 120, (80, 50)  # along an isotherm; and of the map, in ρ and T
LOGARITHMIC = ("nu_inf", "compressibility", "pressure")  # they span decades
PRESSURES = -1.2, 3  # times the loops' height: the span of a plot of isotherms


class Plane(NamedTuple):
    """The ρ–T plane. Hard cores have the one temperature 1."""

    density: Doubles
    temperature: Doubles
    phases: Phases  # [temperature, density], as are the values
    values: dict[str, Doubles]


class Isotherm(NamedTuple):
    """Between two phases, the fluid's own pressure is Maxwell's line."""

    temperature: float
    density: Doubles
    pressure: Doubles
    tie: tuple[float, float, float] | None  # the gas, the liquid and their pressure
    loop_density: Doubles  # of the simulated cells whose pressure is not the fluid's
    loop_pressure: Doubles


@one_thread()
def plane(regions: Regions) -> Plane:
    known, density = regions.stored["temperatures"], _densities(regions, MAP_POINTS[0])
    temperatures = np.geomspace(known[0], known[-1], MAP_POINTS[1] if regions.thermal else 1)
    rows = [states.along(regions, density, each) for each in temperatures.tolist()]
    values = {name: np.array([found[name] for _, found in rows]) for name in QUANTITIES[1:]}
    return Plane(density, temperatures, np.array([phases for phases, _ in rows]), values)


@one_thread()
def isotherms(regions: Regions, temperatures: Sequence[float]) -> list[Isotherm]:
    """Those that are on the map."""
    found = []
    for temperature in temperatures:
        with suppress(OffTheMap):
            found.append(_isotherm(regions, temperature))
    return found


def pressure_span(curves: Sequence[Isotherm]) -> list[float] | None:
    """What shows the loops, beside which a dense liquid's pressure is huge. None without any."""
    loops = np.concatenate([[], *(each.loop_pressure for each in curves)])
    height = np.abs(loops).max(initial=0)
    return (
        [max(share * height, 1.2 * loops.min(initial=0)) for share in PRESSURES] if height else None
    )


def _densities(regions: Regions, count: int) -> Doubles:
    return (np.arange(count) + 0.5) * regions.stored["densities"][-1] / count


def _isotherm(regions: Regions, temperature: float) -> Isotherm:
    _, tie, near_critical = regions.isotherm(temperature)
    density = np.union1d(_densities(regions, POINTS), tie[:2] if tie else [])
    pressure, ends = states.along(regions, density, temperature)[1]["pressure"], None
    if tie and not near_critical:
        ends = tie.gas, tie.liquid, float(pressure[density == tie.gas][0])
    stored = regions.stored
    cells, by_isochore = np.array(stored["densities"]), np.array(stored["cell_z"], float).T
    z = np.array([np.interp(temperature, stored["temperatures"], each) for each in by_isochore])
    inside = np.isin(regions.phases(cells, temperature), ["two-phase", "near-critical"])
    inside &= np.isfinite(z)
    loop = cells * z * states.pressure_unit(regions, temperature)
    return Isotherm(temperature, density, pressure, ends, cells[inside], loop[inside])
