"""Operations on vectors and masks of either width."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from mlmc_engine.kernels.vectors.types import (
    INT,
    LONG,
    MASKS,
    VECTORS,
    Emit,
    VectorType,
    call,
    in_every_lane,
    instruction,
    shuffle,
)


def _define_operator(symbol: Any, operands: dict[int, Any], results: Any, emit: Emit) -> None:
    """Either operand may be a number, which is rounded to single precision."""

    def result_of(a: Any, b: Any) -> Any:
        kinds = {kind for kind in (a, b) if not isinstance(kind, types.Number)}
        return next((results[n] for n, kind in operands.items() if kinds == {kind}), None)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = signature.return_type.llvm.count
        vectors = (
            value
            if isinstance(kind, VectorType)
            else in_every_lane(builder, context.cast(builder, value, kind, types.float32), lanes)
            for kind, value in zip(signature.args, values, strict=True)
        )
        return emit(builder, *vectors)

    type_callable(symbol)(lambda _: result_of)
    for pair in (VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType):
        lower_builtin(symbol, *pair)(lower)


_define_operator(operator.add, VECTORS, VECTORS, ir.IRBuilder.fadd)
_define_operator(operator.sub, VECTORS, VECTORS, ir.IRBuilder.fsub)
_define_operator(operator.mul, VECTORS, VECTORS, ir.IRBuilder.fmul)
_define_operator(operator.truediv, VECTORS, VECTORS, ir.IRBuilder.fdiv)
_define_operator(operator.lt, VECTORS, MASKS, lambda b, x, y: b.fcmp_ordered("<", x, y))
_define_operator(operator.and_, MASKS, MASKS, ir.IRBuilder.and_)


@instruction(lambda vector, _: vector(vector, vector, vector))
def fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction and with one rounding on a CPU that can."""
    return call(builder, f"llvm.fmuladd.v{a.type.count}f32", a, b, c)


@instruction(lambda vector, mask: vector(mask, vector, vector))
def where(builder: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return builder.select(mask, chosen, other)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


smaller = instruction(lambda vector, _: vector(vector, vector))(_smaller)


@instruction(lambda vector, _: vector(vector))
def magnitude(builder: Any, vector: Any) -> Any:
    return call(builder, f"llvm.fabs.v{vector.type.count}f32", vector)


@instruction(lambda vector, _: vector(vector))
def floor(builder: Any, vector: Any) -> Any:
    return call(builder, f"llvm.floor.v{vector.type.count}f32", vector)


def halved(builder: Any, vector: Any, combine: Callable[[Any, Any], Any], lanes: int = 1) -> Any:
    """Combine the vector's two halves, again and again, until this many lanes are left."""
    while (half := vector.type.count // 2) >= lanes:
        vector = combine(*(shuffle(builder, vector, range(at, at + half)) for at in (0, half)))
    return vector


@instruction(lambda vector, _: types.float32(vector))
def total(builder: Any, vector: Any) -> Any:
    return builder.extract_element(halved(builder, vector, builder.fadd), INT(0))


def as_number(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), LONG)


@instruction(lambda _, mask: types.int64(mask))
def as_bits(builder: Any, mask: Any) -> Any:
    """Lane 0 is the lowest."""
    return as_number(builder, mask)


@instruction(lambda _, mask: types.int64(mask))
def how_many(builder: Any, mask: Any) -> Any:
    return builder.ctpop(as_number(builder, mask))


@instruction(lambda vector, _: vector(vector))
def square_root(builder: Any, vector: Any) -> Any:
    return call(builder, f"llvm.sqrt.v{vector.type.count}f32", vector)


@instruction(lambda vector, _: types.float32(vector))
def least(builder: Any, vector: Any) -> Any:
    """The smallest lane."""
    return builder.extract_element(halved(builder, vector, partial(_smaller, builder)), INT(0))
