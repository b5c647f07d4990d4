"""The forces on all particles from their lists, and on request the energy and the virial.

Here s is (r/cutoff)². Shifted Lennard-Jones sums its own formula, and other potentials use a table.
"""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Indices, Singles
from mlmc_engine.kernels.jit import kernel_inline
from mlmc_engine.kernels.vectors import (
    WIDE,
    Vector,
    fused,
    how_many,
    smaller,
    store,
    store_packed,
    stride,
    total,
    where,
    wide_load,
    wide_spread,
)
from mlmc_engine.kernels.vectors.splines import piecewise_cubic
from mlmc_engine.kernels.vectors.tiles import CLUSTER, row_numbers, store_column_sums, transposed
from mlmc_engine.space.hybrid.force_field import Forces, PairTable
from mlmc_engine.space.hybrid.neighbours import SIDE, Lists, apart, rows_of

# What is summed in single precision at a time: pairs by the table, and particles by the formula.
BATCH, FORMULA_BATCH = 1024, 64


class System(NamedTuple):
    length: float  # of the periodic cell
    forces: Forces
    table: PairTable
    lists: Lists
    # The rest is scratch.
    tiles: Singles  # [cluster, axis, lane]: the sums of a tile's columns are the cluster's forces
    distances: Singles  # s, for BATCH pairs and one cluster's more
    places: Indices  # as many


@kernel_inline
def _lennard_jones(s: Vector, forces: Forces) -> tuple[Vector, Vector]:
    """F/r and 1/s³. The cap keeps the first finite even between a particle and itself."""
    inverse = 1 / s
    second = inverse * inverse
    third = second * inverse
    factor = fused(third, wide_spread(forces.repulsion), wide_spread(-forces.attraction))
    return smaller(factor * (second * second), wide_spread(forces.strongest)), third


@kernel_inline
def _splined(s: Vector, forces: Forces) -> Vector:
    """F/r."""
    capped = where(forces.inner < s, s, wide_spread(forces.inner))
    return piecewise_cubic(forces.cubics, capped, forces.dropped)


@kernel_inline
def _push(tiles: Singles, at: int, size: Vector, along: Vector) -> None:
    store(tiles, at, fused(size, along, wide_load(tiles, at)))


@kernel_inline
def _react(tiles: Singles, at: int, exerted: Vector) -> None:
    store(tiles, at, wide_load(tiles, at) - transposed(exerted))


@kernel_inline
def compute_forces(
    x: Indices, force: Singles, system: System, recording: bool, flat: bool, splined: bool
) -> tuple[float, float]:
    """Returns βU and the virial, if `recording`. `flat` and `splined` must be constants."""
    forces, lists, tiles, axes = system.forces, system.lists, system.tiles, 2 if flat else 3
    padded, unit, zero = lists.padded, np.float32(system.length / SIDE), wide_spread(0)
    scale, reach = (unit / forces.cutoff) ** 2, (system.table.reach / forces.cutoff) ** 2
    by_table = recording and (splined or system.table.jump != 0)
    once, pairs, energy, virial = transposed(row_numbers()) < row_numbers(), 0, 0.0, 0.0
    thirds = sixths = inside = zero
    for own in range(0, lists.number, CLUSTER):
        rows, along_x, along_y, along_z = rows_of(x, padded, own, flat), zero, zero, zero
        for axis in range(axes):
            store(tiles, axes * CLUSTER * own + axis * WIDE, zero)
        # Lanes that are no pair, in the padding or twice within the cluster, have a cutoff of 0.
        real = where(row_numbers() < lists.number - own, wide_spread(1), zero)
        at, cutoff = own, where(once, real, zero)
        entry = np.int64(lists.starts[np.uint64(own // CLUSTER)])
        end = lists.starts[np.uint64(own // CLUSTER + 1)]
        while True:
            a, b, c, squared = apart(x, padded, at, rows, flat)
            s, tile = squared * scale, axes * CLUSTER * at
            size, third = (_splined(s, forces), zero) if splined else _lennard_jones(s, forces)
            size = where(s < cutoff, size, zero)
            along_x, along_y = fused(size, a, along_x), fused(size, b, along_y)
            _push(tiles, tile, size, a)
            _push(tiles, tile + WIDE, size, b)
            if not flat:
                along_z = fused(size, c, along_z)
                _push(tiles, tile + 2 * WIDE, size, c)
            if by_table:
                kept = s < cutoff * reach
                store_packed(system.distances, pairs, kept, s)
                pairs += how_many(kept)
            elif recording and not splined:
                thirds = where(s < cutoff, thirds + third, thirds)
                sixths = where(s < cutoff, fused(third, third, sixths), sixths)
                inside = where(s < cutoff, inside + 1, inside)
            if entry == end:
                break
            at, entry, cutoff = lists.entries[np.uint64(entry)], entry + stride(1), real
        _react(tiles, axes * CLUSTER * own, along_x)
        _react(tiles, axes * CLUSTER * own + WIDE, along_y)
        if not flat:
            _react(tiles, axes * CLUSTER * own + 2 * WIDE, along_z)
        full = pairs > BATCH if by_table else own % FORMULA_BATCH == 0
        if recording and (full or own + CLUSTER >= lists.number):
            if by_table:
                more = _look_up(system, pairs)
            else:
                more = _from_powers(forces, total(inside), total(thirds), total(sixths), axes)
            energy, virial, pairs = energy + more[0], virial + more[1], 0
            thirds = sixths = inside = zero
    for own in range(0, lists.number, CLUSTER):
        for axis in range(axes):
            sums = wide_load(tiles, axes * CLUSTER * own + axis * WIDE) * unit
            store_column_sums(force, axis * padded + own, sums)
    return energy, virial


@kernel_inline
def _from_powers(
    forces: Forces, pairs: float, thirds: float, sixths: float, dimension: int
) -> tuple[float, float]:
    """βU and the virial of shifted Lennard-Jones, from the pairs' sums of 1/s³ and 1/s⁶."""
    squared = np.float64(forces.cutoff) ** 2
    repulsion, attraction = forces.repulsion * squared, forces.attraction * squared
    energy = repulsion * (sixths - pairs) / 12 - attraction * (thirds - pairs) / 6
    return energy, (repulsion * sixths - attraction * thirds) / dimension


@kernel_inline
def _look_up(system: System, pairs: int) -> tuple[float, float]:
    """βU and the virial of the pairs whose s are in the scratch."""
    table, distances, places = system.table, system.distances, system.places
    per_bin = np.float32((len(table.bins) - 1) * system.forces.cutoff / table.reach)
    inside = np.int32(0)
    for pair in range(pairs):
        places[pair] = np.int32(np.sqrt(distances[pair]) * per_bin)
        inside = np.int32(inside + (distances[pair] < np.float32(1)))
    even = odd = np.complex64(0)
    for pair in range(0, pairs - 1, 2):
        even += table.bins[np.uint32(places[np.uint64(pair)])]
        odd += table.bins[np.uint32(places[np.uint64(pair + 1)])]
    both = even + odd + (table.bins[places[pairs - 1]] if pairs % 2 else np.complex64(0))
    return both.real + inside * np.float64(table.jump), np.float64(both.imag)
