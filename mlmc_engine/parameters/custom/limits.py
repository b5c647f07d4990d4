"""The ranges and defaults of the temperature, density and cell, for one custom potential."""

import math
from collections.abc import Callable
from dataclasses import replace

from mlmc_engine.parameters import dilute
from mlmc_engine.parameters.fields import number_field
from mlmc_engine.parameters.kinds import NumberField
from mlmc_engine.potentials.scales import LONGEST_RANGE, Scales
from mlmc_engine.potentials.shape import Shape
from mlmc_engine.potentials.units import Units

ROOM_TEMPERATURE = 300.0  # the least default, in kelvin
COLDEST, HOTTEST = 1e-6, 1e3  # times the usual temperature, where no well sets the limits
SLACK = 1.25  # on limits that go by the diameter, which changes a little with the temperature
CELLS_IN_RANGE = 5  # at most, or a window of eight cells would feel its own image
ROUND_CELLS = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)  # ten equal steps to a decade


def temperature_field(
    shape: Shape,
    units: Units,
    dimension: int,
    density: float | None = None,
    scales: Scales | None = None,
) -> NumberField:
    """As for the built-in potentials, in units of the well's depth.

    Until the density and the scales are known, it reaches as low as the thinnest gas may.
    """
    built_in = number_field("temperature", dimension)
    depth, factor = shape.depth / units.boltzmann, built_in.default or 1
    usual = ROOM_TEMPERATURE if units.metres else factor
    coldest, densest = built_in.dilute_low, f"{dilute.DENSEST_COLD}/σ^{dimension}"
    if density and scales:
        volume = scales.size**dimension
        coldest = dilute.coldest(density * volume)
        densest = f"{_rounded(dilute.DENSEST_COLD / volume, 2, math.floor):g}"
        densest += units.after("density", dimension)
    return replace(
        built_in,
        default=max(usual, _rounded(factor * depth, 1)),
        low=_rounded(max(built_in.low * depth, COLDEST * usual), 2, math.floor),
        dilute_low=_rounded(max(coldest * depth, COLDEST * usual), 2, math.floor),
        why_not_lower=dilute.too_cold(densest) if depth else "",
        high=_rounded(max(built_in.high * depth, HOTTEST * usual), 2, math.ceil),
        where=f"{units.after('temperature')}, for a well of depth {shape.depth:.3g}"
        f"{units.after('energy')}"
        if shape.depth
        else units.after("temperature"),
    )


def density_field(scales: Scales, units: Units) -> NumberField:
    dimension = scales.dimension
    built_in = number_field("density", dimension)
    packed = built_in.high / scales.firm**dimension if scales.firm else math.inf
    crowded = (LONGEST_RANGE[dimension] / scales.range) ** dimension
    reason = (
        "at which its cores are packed" if packed < crowded else "or more with a shorter cutoff"
    )
    return replace(
        built_in,
        default=_rounded((built_in.default or 1) / scales.size**dimension, 1),
        low=_rounded(scales.thinnest, 2, math.floor),
        dilute_low=_rounded(
            built_in.dilute_low / (SLACK * scales.size) ** dimension, 2, math.floor
        ),
        high=_rounded(min(packed, crowded), 3, math.floor),
        where=f"{units.after('density', dimension)}, {reason}",
    )


def cell_field(scales: Scales, density: float, units: Units) -> NumberField:
    built_in, unit = number_field("cell", scales.dimension), scales.unit(density)
    decade, step = divmod(round(10 * math.log10((built_in.default or 1) * unit)), 10)
    return replace(
        built_in,
        default=float(f"{ROUND_CELLS[step]}e{decade}"),
        low=_rounded(max(built_in.low * unit / SLACK, scales.range / CELLS_IN_RANGE), 2, math.ceil),
        high=_rounded(built_in.high * unit * SLACK, 2, math.floor),
        where=f"{units.after('length')} for this fluid, or leave it out",
    )


def _rounded(value: float, digits: int, way: Callable[[float], int] = round) -> float:
    if not value:
        return 0.0
    exponent = math.floor(math.log10(value)) + 1 - digits
    return float(f"{way(round(value / 10.0**exponent, 6))}e{exponent}")
