"""Verlet lists of pairs of clusters, whose pairs of particles fill a vector (Páll and Hess 2013).

A coordinate is a 32-bit integer whose whole range is the periodic cell's side. Particles are sorted
so that each CLUSTER of them lie close together. A cluster lists the earlier clusters that are near
it. With the pairs inside each cluster, those meet every pair once.
"""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Indices, Singles
from mlmc_engine.kernels.jit import kernel_inline
from mlmc_engine.kernels.vectors import (
    WIDE,
    Vector,
    as_bits,
    fused,
    how_many,
    magnitude,
    smaller,
    store_packed,
    wide_lane_numbers,
    wide_load,
)
from mlmc_engine.kernels.vectors.periodic import separations
from mlmc_engine.kernels.vectors.tiles import CLUSTER, as_rows, tile_separations

SIDE = 2.0**32  # of the periodic cell

Rows = tuple[Vector, Vector, Vector]  # a cluster's coordinates along each axis


class Lists(NamedTuple):
    number: int  # of particles
    padded: int  # that, rounded up to whole vectors
    radius: np.float32  # in the coordinates' units: the potential's reach, and a skin
    slack: np.float32  # half the skin: the lists hold until a particle has moved this far
    origins: Indices  # [axis, particle], flat: the coordinates when the lists were made
    entries: Indices  # the first particle of each listed cluster, cluster by cluster
    starts: Indices  # of each cluster's entries, and the end of the last
    middles: Indices  # [axis, cluster], flat: of the clusters' bounding boxes
    half_widths: Singles
    candidates: Singles  # scratch


def new_lists(number: int, dimension: int, reach: float, skin: float) -> Lists:
    """`reach` and `skin` are shares of the periodic cell's side."""
    clusters = math.ceil(number / CLUSTER)
    return Lists(
        number,
        _padded(number),
        np.float32((reach + skin) * SIDE),
        np.float32(skin / 2 * SIDE),
        origins=np.zeros(dimension * _padded(number), np.int32),
        entries=np.empty(clusters**2 // 2 + 1, np.int32),  # pages never written take no memory
        starts=np.zeros(clusters + 1, np.int32),
        middles=np.zeros(3 * (clusters + WIDE), np.int32),
        half_widths=np.zeros(3 * (clusters + WIDE), np.float32),
        candidates=np.zeros(clusters + 2 * WIDE, np.float32),
    )


def in_clusters(coordinates: Indices) -> Indices:
    """[axis, particle], sorted into slabs, columns and clusters, and padded with the last."""
    dimension, number = coordinates.shape
    clusters, ranks = math.ceil(number / CLUSTER), np.arange(number)
    column = math.ceil(clusters ** (1 / dimension))
    slab = column * round(math.sqrt(clusters / column))
    for axis, size in enumerate((clusters, slab, column) if dimension == 3 else (clusters, column)):
        keys = (ranks // (size * CLUSTER) << 32) + coordinates[axis]
        coordinates = coordinates[:, np.argsort(keys, kind="stable")]
    return coordinates[:, np.minimum(np.arange(_padded(number)), number - 1)]


def _padded(number: int) -> int:
    return WIDE * math.ceil(number / WIDE)


@kernel_inline
def rows_of(x: Indices, padded: int, at: int, flat: bool) -> Rows:
    """`flat` must be a constant, so that two dimensions get loops of their own."""
    return as_rows(x, at), as_rows(x, padded + at), as_rows(x, at if flat else 2 * padded + at)


@kernel_inline
def apart(x: Indices, padded: int, at: int, rows: Rows, flat: bool) -> tuple[Vector, ...]:
    """From one cluster's particles to those at `at`: along each axis, and the squared distance."""
    a, b = tile_separations(x, at, rows[0]), tile_separations(x, padded + at, rows[1])
    if flat:
        return a, b, b, fused(a, a, b * b)
    c = tile_separations(x, 2 * padded + at, rows[2])
    return a, b, c, fused(a, a, fused(b, b, c * c))


@kernel_inline
def _bound(x: Indices, at: int, lists: Lists, box: int) -> None:
    """Find a cluster's extent along one axis."""
    low = high = 0
    for i in range(1, CLUSTER):
        offset = int(np.int32(x[np.uint64(at + i)] - x[np.uint64(at)]))
        low, high = min(low, offset), max(high, offset)
    lists.middles[np.uint64(box)] = np.int32(x[np.uint64(at)] + (low + high) // 2)
    lists.half_widths[np.uint64(box)] = (high - low) // 2 + 1


@kernel_inline
def _between(lists: Lists, start: int, own: int, others: int) -> Vector:
    """Along the axis at `start`, the squared gap from one bounding box to each of WIDE others."""
    middle, half_width = lists.middles[start + own], lists.half_widths[start + own]
    gap = magnitude(separations(lists.middles, start + others, middle))
    gap = gap - smaller(gap, wide_load(lists.half_widths, start + others) + half_width)
    return gap * gap


@kernel_inline
def make_lists(x: Indices, lists: Lists, flat: bool) -> None:
    padded, boxes, limit, end = lists.padded, len(lists.middles) // 3, lists.radius**2, 0
    clusters = len(lists.starts) - 1
    for axis in range(2 if flat else 3):
        for own in range(clusters):
            _bound(x, axis * padded + own * CLUSTER, lists, axis * boxes + own)
    for own in range(clusters):
        rows, found = rows_of(x, padded, own * CLUSTER, flat), 0
        for first in range(0, own, WIDE):
            squared = _between(lists, 0, own, first) + _between(lists, boxes, own, first)
            if not flat:
                squared = squared + _between(lists, 2 * boxes, own, first)
            others = wide_lane_numbers() + first
            near = (squared < limit) & (others < own)
            store_packed(lists.candidates, found, near, others * CLUSTER)
            found += how_many(near)
        for candidate in range(found):
            at = int(lists.candidates[np.uint64(candidate)])
            lists.entries[np.uint64(end)] = at
            end += as_bits(apart(x, padded, at, rows, flat)[3] < limit) != 0
        lists.starts[np.uint64(own + 1)] = end
    for i in range(len(x)):
        lists.origins[i] = x[i]
