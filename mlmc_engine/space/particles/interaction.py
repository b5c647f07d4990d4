"""The pair potential as the kernels see it, and the distance loops."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Singles
from mlmc_engine.kernels.jit import kernel_inline
from mlmc_engine.kernels.vectors import (
    WIDE,
    WIDTH,
    Vector,
    fused,
    how_many,
    lane_numbers,
    load,
    magnitude,
    smaller,
    spread,
    stride,
    total,
    where,
    wide_lane_numbers,
    wide_load,
    wide_spread,
)
from mlmc_engine.kernels.vectors.halves import look_up_in_twos, side_by_side
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import Reduced, is_dilute
from mlmc_engine.potentials.integrals import stepped_table
from mlmc_engine.potentials.pair import energy_shift
from mlmc_engine.potentials.scales import scales_of
from mlmc_engine.space.particles.cell_lists import Nearby, get

HARD, STEPS, LENNARD_JONES, TABLE = range(4)
WALL = 1e4  # in k_B·T: with LIP, the least overlap under STEPS has a weight of e⁻²⁰⁰
LIP = np.float32(1.02)  # an overlap costs wall·(LIP − r²/core²), so that the last of it goes too
ENTRIES_PER_SQUARE = 1024  # of a table, to a unit of r²: at r = σ they are σ/2000 apart
# In the unit of length. A liquid of smaller particles could have some 10⁴ in the range of each.
SMALLEST_SIZE = {2: 0.25, 3: 0.5}

Point = tuple[np.float32, np.float32, np.float32]
Points = tuple[Vector, Vector, Vector]


class Interaction(NamedTuple):
    kind: int
    core: np.float32  # squared
    cutoff: np.float32  # squared
    floor: np.float32  # added inside the cutoff: the well's depth, or the Lennard-Jones shift
    wall: np.float32
    beta: np.float32
    # A table has an entry at r²·scale + start. The core and the cutoff fall between two entries.
    scale: np.float32 = np.float32(0)
    start: np.float32 = np.float32(0)
    energies: Singles = np.zeros(1, np.float32)
    # A table leaves out its steps. Each is here as its r², and the energy that is added inside it.
    jumps: Singles = np.zeros(0, np.float32)
    # What plays the part of σ in a liquid. A long range makes the unit of length larger than that.
    size: float = 1.0
    dilute: bool = False  # a gas whose blocks are very wide, and whose pairs need bonding moves


def interaction(parameters: Parameters) -> Interaction:
    if isinstance(parameters, Reduced):
        return _tabulated(parameters)
    kind, core, floor = HARD, float(parameters.potential != "ideal-gas"), 0.0
    if parameters.potential == "square-well":
        kind, floor = STEPS, -1.0
    elif parameters.cutoff:
        kind, floor = LENNARD_JONES, -energy_shift(parameters.potential, parameters.cutoff)
    reach, beta = reach_of(parameters), 1 / parameters.temperature
    model = _in_singles(kind, core, reach**2, floor, WALL / beta, beta)
    return model._replace(dilute=is_dilute(parameters))


def _in_singles(kind: int, *numbers: float) -> Interaction:
    singles: list[Any] = [np.float32(number) for number in numbers]
    return Interaction(kind, *singles)


@functools.lru_cache(maxsize=64)
def _tabulated(state: Reduced) -> Interaction:
    core, cutoff, wall = state.core**2, state.cutoff**2, WALL * state.temperature
    entries = math.ceil((cutoff - core) * ENTRIES_PER_SQUARE / min(cutoff, 1))
    scale = entries / (cutoff - core)
    inner = math.ceil(core * scale)
    energies, places, heights = stepped_table(
        potential_of(state),
        state.temperature,
        np.sqrt(np.linspace(core, cutoff, entries + 1)),
        wall,
        state.steps,
    )
    numbers = core, cutoff, 0, wall, 1 / state.temperature, scale, inner - core * scale
    table = np.r_[np.full(inner, wall), energies, 0].astype(np.float32)
    jumps = np.c_[places**2, heights].astype(np.float32).ravel()
    model = _in_singles(TABLE, *numbers)
    return model._replace(energies=table, jumps=jumps, size=_size(state), dilute=state.dilute)


def _size(state: Reduced) -> float:
    if not state.sticky:  # it has no liquid, so it stays near its own density, which is at most 1
        return 1.0
    scales = scales_of(state.shape, state.temperature * state.energy, state.dimension)
    return float(np.clip(scales.diameter / state.length, SMALLEST_SIZE[state.dimension], 1))


def reach_of(parameters: Parameters) -> float:
    """The distance beyond which particles do not interact."""
    return parameters.cutoff or float(parameters.potential != "ideal-gas")


def shortest_side(parameters: Parameters) -> float:
    """The side of a periodic cell in which no particle feels two images of another."""
    return 2 * reach_of(parameters) + 0.5


def soft_cores(diameter: float, wall: float) -> Interaction:
    """An overlap costs `wall` times its depth, in k_B·T. It removes a random start's overlaps."""
    return _in_singles(STEPS, diameter**2, 0, 0, wall, 1)


@kernel_inline
def points_at(near: Nearby, at: int) -> Points:
    return wide_load(near.x, at), wide_load(near.y, at), wide_load(near.z, at)


@kernel_inline
def squared_distances(points: Points, point: Point | Points, flat: bool) -> Vector:
    x, y = points[0] - point[0], points[1] - point[1]
    squared = fused(x, x, y * y)
    if flat:
        return squared
    z = points[2] - point[2]
    return fused(z, z, squared)


@kernel_inline
def pair_energies(squared: Vector, model: Interaction) -> Vector:
    """φ at a wide vector of squared distances. A HARD core is a wall, as under STEPS."""
    zero = wide_spread(0)
    if model.kind == LENNARD_JONES:
        inverse_6 = 1 / (squared * squared * squared)
        slope = fused(inverse_6, wide_spread(4), wide_spread(-4))
        energy = fused(inverse_6, slope, wide_spread(model.floor))
        return where(squared < model.cutoff, energy, zero)
    if model.kind == TABLE:
        place = fused(squared, wide_spread(model.scale), wide_spread(model.start))
        last = wide_spread(len(model.energies) - 1)
        energy, at = look_up_in_twos(model.energies, smaller(place, last)), 0
        while at < len(model.jumps):
            inside, height = squared < model.jumps[np.uint64(at)], model.jumps[np.uint64(at + 1)]
            energy, at = energy + where(inside, wide_spread(height), zero), at + stride(2)
        return energy
    overlap = model.wall * LIP - squared * (model.wall / model.core)
    well = where(squared < model.cutoff, wide_spread(model.floor), zero)
    return where(squared < model.core, overlap, well)


@kernel_inline
def _overlaps(near: Nearby, end: int, point: Point, model: Interaction) -> int:
    """How many of the first `end` particles have the point inside their core."""
    found = at = 0
    while at < end:
        found += how_many(squared_distances(points_at(near, at), point, near.flat) < model.core)
        at += stride(WIDE)
    return found


@kernel_inline
def energy_at(near: Nearby, end: int, point: Point, model: Interaction) -> np.float32:
    """The energy of a particle at the point with the first `end` particles (eq. 8)."""
    if model.kind == HARD:
        return np.float32(_overlaps(near, end, point, model)) * model.wall
    energy, at = wide_spread(0), 0
    while at < end:
        squared = squared_distances(points_at(near, at), point, near.flat)
        energy, at = energy + pair_energies(squared, model), at + stride(WIDE)
    return total(energy)


@kernel_inline
def energies_at(near: Nearby, end: int, points: Points, model: Interaction) -> Vector:
    """The same as `energy_at`, for a point in each lane. An empty slot must follow the `end`."""
    energy, at = wide_spread(0), 0
    while at < end:
        first = squared_distances(points, get(near, at), near.flat)
        second = squared_distances(points, get(near, at + 1), near.flat)
        energy = energy + (pair_energies(first, model) + pair_energies(second, model))
        at += stride(2)
    return energy


@kernel_inline
def _twice(coordinates: Singles, at: int) -> Vector:
    half = load(coordinates, at)
    return side_by_side(half, half)


@kernel_inline
def energy_change(
    near: Nearby, at: int, end: int, i: int, new: Point, model: Interaction
) -> np.float32:
    """When particle i moves, the change in its energy with those from `at` to `end`.

    The lower lanes of a vector hold the old energies, and the upper ones the new.
    """
    old, change, zero = get(near, i), wide_spread(0), wide_spread(0)
    both = (
        side_by_side(spread(old[0]), spread(new[0])),
        side_by_side(spread(old[1]), spread(new[1])),
        side_by_side(spread(old[2]), spread(new[2])),
    )
    from_itself = side_by_side(lane_numbers(), lane_numbers()) + (at - i)
    while at < end:
        others = _twice(near.x, at), _twice(near.y, at), _twice(near.z, at)
        energy = pair_energies(squared_distances(others, both, near.flat), model)
        change = change + where(zero < magnitude(from_itself), energy, zero)
        from_itself, at = from_itself + WIDTH, at + stride(WIDTH)
    return total(change * side_by_side(spread(-1), spread(1)))


@kernel_inline
def binding_energy(near: Nearby, end: int, point: Point, model: Interaction) -> np.float32:
    """Like `energy_at`, but the point may be one of the particles, and any may follow the `end`."""
    energy = zero = wide_spread(0)
    at = 0
    while True:
        squared = squared_distances(points_at(near, at), point, near.flat)
        others = (zero < squared) & (wide_lane_numbers() < end - at)
        energy, at = energy + where(others, pair_energies(squared, model), zero), at + WIDE
        if at >= end:
            return total(energy)
