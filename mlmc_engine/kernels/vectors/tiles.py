"""A wide vector as a square tile of pairs: CLUSTER particles as its rows, and others as columns."""

import math
from typing import Any

from llvmlite import ir
from numba import types

from mlmc_engine.kernels.vectors.arithmetic import halved
from mlmc_engine.kernels.vectors.memory import SINGLES
from mlmc_engine.kernels.vectors.types import INT, VECTORS, WIDE, address, instruction, shuffle

CLUSTER = math.isqrt(WIDE)
ROWS = [lane // CLUSTER for lane in range(WIDE)]
COLUMNS = [lane % CLUSTER for lane in range(WIDE)]

TILE, COORDINATES = VECTORS[WIDE], types.int32[::1]


def _cluster(builder: Any, coordinates: Any, at: Any) -> Any:
    return builder.load(address(builder, coordinates, at, ir.VectorType(INT, CLUSTER)), align=4)


@instruction(lambda *_: TILE(COORDINATES, types.int64))
def as_rows(builder: Any, coordinates: Any, at: Any) -> Any:
    """The lanes keep the integers' bits, so they are of use only to `tile_separations`."""
    return builder.bitcast(shuffle(builder, _cluster(builder, coordinates, at), ROWS), TILE.llvm)


@instruction(lambda *_: TILE(COORDINATES, types.int64, TILE))
def tile_separations(builder: Any, coordinates: Any, at: Any, rows: Any) -> Any:
    """The columns at `at` less the rows. Integer overflow gives the nearest periodic image."""
    columns = shuffle(builder, _cluster(builder, coordinates, at), COLUMNS)
    return builder.sitofp(builder.sub(columns, builder.bitcast(rows, columns.type)), TILE.llvm)


@instruction(lambda *_: TILE())
def row_numbers(builder: Any) -> Any:
    return TILE.llvm([float(row) for row in ROWS])


@instruction(lambda *_: TILE(TILE))
def transposed(builder: Any, tile: Any) -> Any:
    return shuffle(builder, tile, [CLUSTER * b + a for a, b in zip(ROWS, COLUMNS, strict=True)])


@instruction(lambda *_: types.none(SINGLES, types.int64, TILE))
def store_column_sums(builder: Any, array: Any, at: Any, tile: Any) -> None:
    sums = halved(builder, tile, builder.fadd, CLUSTER)
    builder.store(sums, address(builder, array, at, sums.type), align=4)
