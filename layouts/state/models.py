"""What the browser needs to simulate a fluid at any state: φ as a table, and the fields' ranges."""

import functools
import hashlib
from contextlib import suppress

import numpy as np

from layouts.messages import FieldRange, FluidModel, PairTable, Texts
from mlmc_engine.inputs.parsing import Unreadable, number_text
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.custom.limits import cell_field
from mlmc_engine.parameters.fields import CUSTOM, CUTOFFS, HARD_CORES, THERMAL
from mlmc_engine.parameters.kinds import NumberField
from mlmc_engine.parameters.parameters import field_of
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import diameter, own_scales, own_shape
from mlmc_engine.potentials.formula.arithmetic import read_arithmetic
from mlmc_engine.potentials.pair import Custom, PairPotential
from mlmc_engine.potentials.units import UNITS

SLIDER_SPAN = 5  # times the default, at most; beyond that, type the value
# The fields that decide φ and the dimension. The others may change without a new table.
DEFINING = ("potential", "dimension", "cutoff", "formula", "table", "core", "units")
DENSITIES = 24  # over the allowed range, at which a custom potential's cell is given
SAMPLES = 4096  # of a built-in potential
TOLERANCE = 1e-3  # of a table's lines, as a share of |φ| plus the lowest k_B·T allowed
WALL = 100  # times the highest k_B·T allowed; no pair climbs that, so the table's core starts there
HIGHEST = 1e20  # of φ/k_B, which leaves room for the cost of an overlap
BESIDE = 1e-9  # of r, for a look at φ on either side of a step


def fluid_model(fluid: Parameters, typed: Texts) -> FluidModel:
    """`typed` is the form that was read as `fluid`."""
    temperatures = _field("temperature", fluid)
    boltzmann = UNITS[fluid.units].boltzmann
    is_custom = fluid.potential == CUSTOM
    shape = own_shape(fluid) if is_custom else None
    return FluidModel(
        fluid=fluid_key(fluid),
        spellings={name: [typed.get(name, "")] for name in DEFINING},
        dimension=fluid.dimension,
        diameter=diameter(fluid),
        table=pair_table(
            potential_of(fluid),
            shape.steps if shape else (),
            boltzmann,
            temperatures.low,
            temperatures.high,
        ),
        density=_range(_field("density", fluid), is_custom),
        temperature=_range(temperatures, is_custom) if fluid.potential in THERMAL else None,
        cells=[(density, _range(field, is_custom)) for density, field in _cell_fields(fluid)],
        readings=_readings(typed),
    )


def built_in_models() -> list[FluidModel]:
    """At their usual cutoffs. They come with the page, and so need no server."""
    fluids = [Parameters(name) for name in HARD_CORES]
    fluids += [Parameters(name, dimension=d) for name in (*CUTOFFS, "ideal-gas") for d in (1, 2, 3)]
    models = [fluid_model(fluid, {}) for fluid in fluids]
    for model, fluid in zip(models, fluids, strict=True):
        model["spellings"] = {"potential": [fluid.potential], "dimension": [str(fluid.dimension)]}
        if fluid.cutoff:
            model["spellings"]["cutoff"] = ["", number_text(fluid.cutoff)]
    return models


def fluid_key(fluid: Parameters) -> str:
    """The same for every state of one potential in one dimension."""
    texts = fluid.to_texts()
    return hashlib.sha256(repr([texts.get(name) for name in DEFINING]).encode()).hexdigest()[:16]


@functools.lru_cache(maxsize=128)
def pair_table(
    potential: PairPotential,
    steps: tuple[float, ...],
    boltzmann: float,
    coldest: float,
    hottest: float,
) -> PairTable:
    r = _samples(potential, steps)
    if len(r) == 1:
        return PairTable(r=r.tolist(), energy=[0])
    inner = np.r_[r[0] * (1 + BESIDE), r[1:-1], r[-1] * (1 - BESIDE)]
    energy = np.minimum(potential.energy(inner) / boltzmann, HIGHEST)
    first = int(np.clip(np.cumprod(energy > WALL * hottest).sum() - 1, 0, len(r) - 2))
    r, energy = r[first:], energy[first:]
    rows = _needed_rows(r**2, energy, TOLERANCE * (np.abs(energy) + coldest))
    return PairTable(
        r=[float(f"{value:.10g}") for value in r[rows]],
        energy=[float(f"{value:.5g}") for value in energy[rows]],
    )


def _samples(potential: PairPotential, steps: tuple[float, ...]) -> Doubles:
    """From the core to the cutoff, with one on each side of every step."""
    if isinstance(potential, Custom):
        sides = np.outer(steps, [1 - BESIDE, 1 + BESIDE]).ravel()
        return np.union1d(np.setdiff1d(potential.edges, steps), sides)
    core = 0.0 if np.isfinite(potential.energy(0.5)) else 1.0
    return np.unique(np.linspace(core, potential.cutoff or core, SAMPLES))


def _needed_rows(x: Doubles, y: Doubles, tolerance: Doubles) -> list[int]:
    """Those between which straight lines pass all the others, by Douglas and Peucker's method."""
    rows, ends = [0], [len(x) - 1]
    while ends:
        span = slice(rows[-1], ends[-1] + 1)
        line = np.interp(x[span], x[[rows[-1], ends[-1]]], y[[rows[-1], ends[-1]]])
        miss = np.abs(line - y[span])
        if (miss > tolerance[span]).any():
            ends.append(rows[-1] + int(np.argmax(miss * (miss > tolerance[span]))))
        else:
            rows.append(ends.pop())
    return rows


def _cell_fields(fluid: Parameters) -> list[tuple[float, NumberField]]:
    """A custom potential's cell grows in a thin gas, so it is given for a ladder of densities."""
    fields = [(fluid.density, _field("cell", fluid))]
    if fluid.potential == CUSTOM:
        allowed, scales = _field("density", fluid), own_scales(fluid)
        ladder = np.geomspace(allowed.low, allowed.high, DENSITIES).tolist()
        fields += [(density, cell_field(scales, density, UNITS[fluid.units])) for density in ladder]
    return fields


def _range(field: NumberField, may_be_blank: bool) -> FieldRange:
    assert field.default
    slider = [
        max(field.low, field.default / SLIDER_SPAN**2),
        min(field.high, SLIDER_SPAN * field.default),
    ]
    usual = field.default if may_be_blank else None
    return FieldRange(low=field.low, high=field.high, usual=usual, slider=slider)


def _readings(typed: Texts) -> dict[str, float]:
    readings = {}
    for name in ("density", "temperature", "cell"):
        with suppress(Unreadable):
            readings[typed.get(name, "")] = read_arithmetic(typed.get(name, ""))
    return readings


def _field(name: str, fluid: Parameters) -> NumberField:
    field = field_of(name, fluid)
    assert isinstance(field, NumberField)
    return field
