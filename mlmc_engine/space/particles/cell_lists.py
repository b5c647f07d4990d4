"""Cell lists (Allen and Tildesley). Their cells are called blocks, to tell them from the paper's.

A particle's position is measured from its block's centre, so single precision is enough in a
periodic cell of any size and no distance needs wrapping. In two dimensions z stays zero.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.jit import kernel_inline
from mlmc_engine.kernels.vectors import (
    WIDE,
    Vector,
    fused,
    how_many,
    magnitude,
    smaller,
    store,
    store_packed,
    stride,
    wide_load,
    wide_spread,
)
from mlmc_engine.kernels.vectors.alignment import aligned_zeros, whole_vectors
from mlmc_engine.kernels.vectors.native import (
    NATIVE,
    native_lane_numbers,
    native_load,
    native_spread,
)

FAR = np.float32(1e4)  # an x that marks an empty slot; 1/r⁶ is still a normal number there
INSIDE = 1 - 2e-7  # a factor that keeps rounding from putting a particle on its block's wall
CROWDED = 2.0  # particles to a diameter squared or cubed: about twice a dense liquid
SPARE_SLOTS = 40  # with CROWDED, more than chance ever puts in a block of the ideal gas


class CellLists(NamedTuple):
    slots: Singles  # [block, axis, slot], flat
    counts: Indices  # of each block, with the last axis running fastest
    room: int  # slots in a block
    across: int  # blocks on a side
    side: np.float32  # of a block
    length: float  # of the periodic cell
    dimension: int


class Stencil(NamedTuple):
    """The blocks within `reach` of each block. Its first half alone meets every pair once."""

    others: Indices  # [block, neighbour]
    shifts: Singles  # [neighbour, axis], from centre to centre
    reach: np.float32


class Nearby(NamedTuple):
    """Coordinates for the distance loops: all particles within reach of a block, then its own."""

    x: Singles
    y: Singles
    z: Singles
    flat: bool  # in two dimensions, where the loops leave z out


def new_cell_lists(
    positions: Doubles, length: float, across: int, size: float = 1, most: float = math.inf
) -> CellLists:
    """`positions` is [particle, axis], anywhere in or around a periodic cell of side `length`.

    `size` is the particles' diameter, which says how many a block must have room for, unless
    room for the `most` is enough.
    """
    dimension, side = positions.shape[1], length / across
    index, inside = np.divmod(positions / side, 1)
    block = np.ravel_multi_index(tuple(index.astype(int).T), (across,) * dimension, mode="wrap")
    counts = np.bincount(block, minlength=across**dimension).astype(np.int32)
    packed = CROWDED * (side / size) ** dimension + SPARE_SLOTS
    room = whole_vectors(math.ceil(max(min(packed, most), counts.max())))
    order = np.argsort(block, kind="stable")
    slot = np.arange(len(block)) - np.repeat(np.cumsum(counts) - counts, counts)
    slots = aligned_zeros(len(counts) * 3 * room).reshape(-1, 3, room)
    slots[block[order], :dimension, slot] = (inside[order] - 0.5) * (side * INSIDE)
    return CellLists(slots.ravel(), counts, room, across, np.float32(side), length, dimension)


def empty_like(blocks: CellLists) -> CellLists:
    return blocks._replace(slots=aligned_zeros(len(blocks.slots)), counts=0 * blocks.counts)


def positions_in(blocks: CellLists) -> Doubles:
    """[particle, axis], in the order of the blocks."""
    block, slot = np.nonzero(np.arange(blocks.counts.max()) < blocks.counts[:, None])
    inside = blocks.slots.reshape(-1, 3, blocks.room)[block, : blocks.dimension, slot]
    index = np.transpose(np.unravel_index(block, (blocks.across,) * blocks.dimension))
    return (index + 0.5 + inside / np.float64(blocks.side)) * (blocks.length / blocks.across)


def longest_reach(blocks: CellLists) -> float:
    """The longest reach at which a block does not meet its own periodic image."""
    return (blocks.across - 1) * float(blocks.side)


def new_stencil(blocks: CellLists, reach: float) -> Stencil:
    side, shape = float(blocks.side), (blocks.across,) * blocks.dimension
    span = math.ceil(reach / side - 1e-6)
    if span >= blocks.across:
        raise ValueError(f"A periodic cell of side {blocks.across * side:g} is too small.")
    steps = np.array(list(itertools.product(range(-span, span + 1), repeat=len(shape))))
    gaps = np.linalg.norm(np.maximum(np.abs(steps) - 1, 0), axis=1) * side
    steps = steps[steps.any(axis=1) & (gaps < reach)]
    index = np.indices(shape).reshape(len(shape), -1, 1) + steps.T[:, None, :]
    others = np.ravel_multi_index(tuple(index), shape, mode="wrap").astype(np.int32)
    shifts = np.zeros((len(steps), 3), np.float32)
    shifts[:, : len(shape)] = steps * side
    return Stencil(np.ascontiguousarray(others), shifts, np.float32(reach))


def new_nearby(blocks: CellLists, stencil: Stencil) -> Nearby:
    return new_points((len(stencil.shifts) + 1) * blocks.room, blocks.dimension)


def new_points(count: int, dimension: int) -> Nearby:
    """With room for a vector to be stored past the last point."""
    x, y, z = aligned_zeros(3 * (whole_vectors(count) + 2 * WIDE)).reshape(3, -1)
    return Nearby(x, y, z, dimension == 2)


@kernel_inline
def _beyond(coordinate: Vector, half: Vector) -> Vector:
    """How far outside a block's walls, along one axis."""
    size = magnitude(coordinate)
    return size - smaller(size, half)


@kernel_inline
def gather(blocks: CellLists, stencil: Stencil, block: int, first: int, near: Nearby) -> int:
    """Copy what lies within reach of the block, from its `first` neighbours. Returns how many."""
    slots, room, found = blocks.slots, blocks.room, 0
    half, reach = native_spread(blocks.side / np.float32(2)), stencil.reach * stencil.reach
    for neighbour in range(first):
        other = stencil.others[np.uint64(block), np.uint64(neighbour)]
        left, shift = (
            np.int64(blocks.counts[np.uint64(other)]),
            stencil.shifts[np.uint64(neighbour)],
        )
        at = 3 * room * other
        while True:  # an empty block takes one turn too, which costs less than a branch
            x, y = native_load(slots, at) + shift[0], native_load(slots, at + room) + shift[1]
            a, b, held = _beyond(x, half), _beyond(y, half), native_lane_numbers() < left
            if near.flat:
                kept = (fused(a, a, b * b) < reach) & held
            else:
                z = native_load(slots, at + 2 * room) + shift[2]
                c = _beyond(z, half)
                kept = (fused(c, c, fused(a, a, b * b)) < reach) & held
                store_packed(near.z, found, kept, z)
            store_packed(near.x, found, kept, x)
            store_packed(near.y, found, kept, y)
            found, at, left = found + how_many(kept), at + NATIVE, left - NATIVE
            if left <= 0:
                break
    return found


@kernel_inline
def put(near: Nearby, at: int, x: np.float32, y: np.float32, z: np.float32) -> None:
    near.x[np.uint64(at)], near.y[np.uint64(at)], near.z[np.uint64(at)] = x, y, z


@kernel_inline
def get(near: Nearby, at: int) -> tuple[np.float32, np.float32, np.float32]:
    return near.x[np.uint64(at)], near.y[np.uint64(at)], near.z[np.uint64(at)]


@kernel_inline
def take_own(blocks: CellLists, block: int, near: Nearby, start: int) -> int:
    """Append the block's own particles, and then empty slots. Returns where they end."""
    room, count = blocks.room, blocks.counts[np.uint64(block)]
    slot = 0
    while slot < count:
        at = 3 * room * block + slot
        store(near.x, start + slot, wide_load(blocks.slots, at))
        store(near.y, start + slot, wide_load(blocks.slots, at + room))
        if not near.flat:
            store(near.z, start + slot, wide_load(blocks.slots, at + 2 * room))
        slot += stride(WIDE)
    store(near.x, start + count, wide_spread(FAR))
    return int(start + count)


@kernel_inline
def return_own(blocks: CellLists, block: int, near: Nearby, start: int, end: int) -> None:
    room, slot = blocks.room, 0
    blocks.counts[np.uint64(block)] = end - start
    while slot < end - start:
        at = 3 * room * block + slot
        store(blocks.slots, at, wide_load(near.x, start + slot))
        store(blocks.slots, at + room, wide_load(near.y, start + slot))
        if not near.flat:
            store(blocks.slots, at + 2 * room, wide_load(near.z, start + slot))
        slot += stride(WIDE)


@kernel_inline
def slide(old: CellLists, new: CellLists, shift: tuple[np.float32, np.float32, np.float32]) -> bool:
    """Move all particles by less than a block, and sort them anew. False if a block overflows."""
    room, across, side, half = old.room, old.across, old.side, old.side / np.float32(2)
    layers = across if old.dimension == 3 else 1
    new.counts[:] = 0
    block = 0
    for i in range(across):
        step_i = (1 if i + 1 < across else 1 - across) * across * layers
        for j in range(across):
            step_j = (1 if j + 1 < across else 1 - across) * layers
            for k in range(layers):
                step_k = 1 if k + 1 < layers else 1 - layers
                for at in range(3 * room * block, 3 * room * block + old.counts[block]):
                    x = old.slots[np.uint64(at)] + shift[0]
                    y = old.slots[np.uint64(at + room)] + shift[1]
                    z = old.slots[np.uint64(at + 2 * room)] + shift[2]
                    a, b, c = x >= half, y >= half, z >= half
                    to = block + a * step_i + b * step_j + c * step_k
                    slot = new.counts[np.uint64(to)]
                    if slot == room:
                        return False
                    new.counts[np.uint64(to)] = slot + 1
                    place = 3 * room * to + slot
                    new.slots[np.uint64(place)] = x - np.float32(a) * side
                    new.slots[np.uint64(place + room)] = y - np.float32(b) * side
                    new.slots[np.uint64(place + 2 * room)] = z - np.float32(c) * side
                block += 1
    return True
