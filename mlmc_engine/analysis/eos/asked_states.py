"""The states that an equation of state was asked for, or else a few across its range."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import grid_for
from mlmc_engine.result.eos import states as reading
from mlmc_engine.result.eos.regions import OffTheMap, Regions
from mlmc_engine.result.eos.schema import StateJson, blank_state

USUAL_ISOTHERMS, USUAL_DENSITIES = 6, 10  # where no list is given


def read_states(asked: EosParameters, regions: Regions) -> tuple[list[StateJson], list[str]]:
    """With a warning for each cause that keeps an asked state off the map."""
    name = "pressure" if asked.pressure else "density"
    read = reading.at_pressure if asked.pressure else reading.at_density
    top, given = regions.stored["densities"][-1], asked.pressure or asked.density
    step = float(f"{top / USUAL_DENSITIES:.1g}")
    usual = [float(f"{each:.3g}") for each in np.arange(step / 2, top, step)]
    states, refused = [], defaultdict(list)
    for temperature, value in product(temperatures_asked(asked), given or usual):
        try:
            states.append(read(regions, value, temperature))
        except OffTheMap as problem:
            if given:
                states.append(blank_state(temperature, None, **{name: value}))
                refused[problem.cause].append(regions.name(temperature, **{name: value}))
            elif problem.field == "temperature" and asked.temperature:
                refused[problem.cause].append(regions.name(temperature))
    warnings = []
    for cause, names in refused.items():
        first, *others = dict.fromkeys(names)
        more = f", and so {'are' if len(others) > 1 else 'is'} {len(others)} more" * bool(others)
        warnings.append(f"{first} is off the map{more}. {cause}")
    return states, warnings


def temperature_span(asked: EosParameters) -> list[float]:
    return [min(grid_for(asked).temperatures), max(grid_for(asked).temperatures)]


def temperatures_asked(asked: EosParameters) -> Sequence[float]:
    if asked.temperature:
        return asked.temperature
    low, high = temperature_span(asked)
    inner = np.geomspace(low, high, 2 * USUAL_ISOTHERMS + 1)[1::2]
    return sorted({float(np.clip(float(f"{each:.2g}"), low, high)) for each in inner})
