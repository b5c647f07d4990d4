"""Eight single-precision numbers as one value, for kernels whose loops are short.

The compiler's own vectoriser wants loops of dozens of turns, and cannot pack the lanes that pass a
test. These become whatever vector instructions the CPU has, and round alike on all of them.
Vectors take + − * / and <, which gives a mask; masks take &. No index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8

Vector = Any  # it exists only inside kernels

_INT = ir.IntType(32)
_FLOATS, _INTS, _FLAGS = (ir.VectorType(t, WIDTH) for t in (ir.FloatType(), _INT, ir.IntType(1)))


class _VectorType(types.Type):
    pass


_VECTOR, _MASK = _VectorType("vector"), _VectorType("mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _FLAGS if kind == _MASK else _FLOATS)


def _define_operator(symbol: Any, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda _: lambda a, b: result if a == b == operand else None)
    lower_builtin(symbol, operand, operand)(lambda _, builder, __, ab: emit(builder, *ab))


_define_operator(operator.add, _VECTOR, _VECTOR, ir.IRBuilder.fadd)
_define_operator(operator.sub, _VECTOR, _VECTOR, ir.IRBuilder.fsub)
_define_operator(operator.mul, _VECTOR, _VECTOR, ir.IRBuilder.fmul)
_define_operator(operator.truediv, _VECTOR, _VECTOR, ir.IRBuilder.fdiv)
_define_operator(operator.lt, _VECTOR, _MASK, lambda b, x, y: b.fcmp_ordered("<", x, y))
_define_operator(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)


def _instruction(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn a function that emits LLVM code into one that kernels call, without its `builder`."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *arguments) or context.get_dummy_value()

        typed = signature, generate
        by_arity = [
            lambda _: typed,
            lambda _, a: typed,
            lambda _, a, b: typed,
            lambda _, a, b, c: typed,
        ]
        return intrinsic(by_arity[len(signature.args)])

    return define


def _address(builder: Any, data: Any, at: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, _INTS(order))


@_instruction(_VECTOR(types.float32[::1], types.int64))
def load(builder: Any, array: Any, at: Any) -> Any:
    return builder.load(_address(builder, array, at, _FLOATS), align=4)


@_instruction(types.none(types.float32[::1], types.int64, _VECTOR))
def store(builder: Any, array: Any, at: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, array, at, _FLOATS), align=4)


@_instruction(_VECTOR(types.float32[::1], _VECTOR))
def look_up(builder: Any, array: Any, places: Any) -> Any:
    """The array's value at each lane's whole part. Eight loads beat a gather on most CPUs."""
    whole, result = builder.fptosi(places, _INTS), _FLOATS(None)
    for lane in map(_INT, range(WIDTH)):
        at = builder.zext(builder.extract_element(whole, lane), ir.IntType(64))
        result = builder.insert_element(result, builder.load(builder.gep(array, [at])), lane)
    return result


@_instruction(_VECTOR(types.float32))
def spread(builder: Any, number: Any) -> Any:
    """The number in every lane."""
    return _shuffle(builder, builder.insert_element(_FLOATS(None), number, _INT(0)), [0] * WIDTH)


@_instruction(_VECTOR())
def lane_numbers(builder: Any) -> Any:
    return _FLOATS([float(lane) for lane in range(WIDTH)])


@_instruction(_VECTOR(_MASK, _VECTOR, _VECTOR))
def where(builder: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return builder.select(mask, chosen, other)


@_instruction(_VECTOR(_VECTOR, _VECTOR))
def smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_instruction(_VECTOR(_VECTOR))
def magnitude(builder: Any, vector: Any) -> Any:
    return _call(builder, f"llvm.fabs.v{WIDTH}f32", vector)


@_instruction(_VECTOR(_VECTOR))
def floor(builder: Any, vector: Any) -> Any:
    return _call(builder, f"llvm.floor.v{WIDTH}f32", vector)


@_instruction(types.float32(_VECTOR))
def total(builder: Any, vector: Any) -> Any:
    for step in (4, 2, 1):
        vector = builder.fadd(vector, _shuffle(builder, vector, [i ^ step for i in range(WIDTH)]))
    return builder.extract_element(vector, _INT(0))


def _as_number(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@_instruction(types.int64(_MASK))
def as_bits(builder: Any, mask: Any) -> Any:
    """Lane 0 is the lowest."""
    return _as_number(builder, mask)


@_instruction(_MASK(types.int64))
def as_mask(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.trunc(bits, ir.IntType(WIDTH)), _FLAGS)


@_instruction(types.int64(_MASK))
def how_many(builder: Any, mask: Any) -> Any:
    return builder.ctpop(_as_number(builder, mask))


@_instruction(_VECTOR(_MASK, _VECTOR))
def packed(builder: Any, mask: Any, vector: Any) -> Any:
    """The lanes that the mask selects, moved to the front. What follows them means nothing."""
    orders = [
        _INTS(sorted(range(WIDTH), key=lambda lane: not bits >> lane & 1))
        for bits in range(2**WIDTH)
    ]
    table = builder.module.globals.get("mlmc_packing") or cgutils.global_constant(
        builder, "mlmc_packing", ir.ArrayType(_INTS, len(orders))(orders)
    )
    order = builder.load(builder.gep(table, [_INT(0), _as_number(builder, mask)]))
    if "+avx2" in cpu_target.target_context.codegen().magic_tuple()[2].split(","):
        return _call(builder, "llvm.x86.avx2.permps", vector, order)
    result = _FLOATS(None)
    for lane in map(_INT, range(WIDTH)):
        chosen = builder.extract_element(vector, builder.extract_element(order, lane))
        result = builder.insert_element(result, chosen, lane)
    return result


@_instruction(types.int64(types.int64))
def stride(builder: Any, step: Any) -> Any:
    """The step, hidden from the compiler, which would unroll a short loop and slow it down."""
    return builder.asm(ir.FunctionType(step.type, [step.type]), "", "=r,0", [step], False)
