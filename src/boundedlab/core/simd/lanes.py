"""Sixteen floats that a kernel treats as one number, held in the CPU's vector registers.

A recursion cannot be vectorised over time, but it can over parameter values. numba leaves such
short loops scalar, so this type states the vector operations outright. It has + - * /, and a
float that meets it is repeated in every lane. Arrays hold lanes along their last axis.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from boundedlab.arrays import Floats
from boundedlab.core.simd.exponential import EXPONENT_BIAS, LOG2_E, LOG_2, SMALLEST_ARGUMENT, TAYLOR
from boundedlab.jit import kernel

LANES = 16
Lanes = Any
"""For annotations: the type exists only inside kernels."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_FUSE = ("contract",)
_HIGHEST_FIRST = TAYLOR[::-1]


class _LanesType(types.Type):  # type: ignore[misc]
    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Float) else None


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _repeat(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


lower_cast(types.Number, _LanesType)(_repeat)


def _generator(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, types_of: Any, values: Any) -> Any:
        typed = zip(values, types_of.args, strict=True)
        return instruction(builder, *(context.cast(builder, *one, _LANES) for one in typed))

    return generate


def _unary(instruction: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, x: (_LANES(x), _generator(instruction)))


def _define(symbol: Any, instruction: Callable[..., Any]) -> None:
    """Let a Python operator work on lanes, and on lanes with numbers."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature(_LANES, *arguments) if _LANES in arguments else None

    infer_global(symbol)(Template)
    for kinds in ([_LANES], [_LANES, _LANES], [_LANES, types.Number], [types.Number, _LANES]):
        lower_builtin(symbol, *kinds)(_generator(instruction))


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [value])

    return call


def _larger(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, y), y, x)


def _two_to_the(builder: Any, whole: Any) -> Any:
    biased = builder.fadd(whole, _VECTOR([EXPONENT_BIAS] * LANES))
    bits = builder.shl(builder.bitcast(biased, _BITS), _BITS([52] * LANES))
    return builder.bitcast(bits, _VECTOR)


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    first = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _load(typing_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, types_of: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_LANES(array, types.intp), generate) if _holds_lanes(array) else None


def _store(typing_context: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, types_of: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return (types.none(array, types.intp, _LANES), generate) if _holds_lanes(array) else None


def _part(context: Any, builder: Any, array_type: Any, values: Any, is_load: bool) -> Any:
    """Move `count` floats between the array and a vector. A short one goes through the stack."""
    array, first, count, *stored = values
    place = builder.gep(context.make_array(array_type)(context, builder, array).data, [first])
    whole = builder.bitcast(place, _VECTOR.as_pointer())
    result, spare = (cgutils.alloca_once(builder, _VECTOR) for _ in range(2))
    is_whole = builder.icmp_signed("==", count, count.type(LANES))
    with builder.if_else(is_whole, likely=True) as (at_once, in_part):
        with at_once:
            if is_load:
                builder.store(builder.load(whole, align=8), result)
            else:
                builder.store(stored[0], whole, align=8)
        with in_part:
            builder.store(_VECTOR(None) if is_load else stored[0], spare)
            cgutils.raw_memcpy(builder, *((spare, place) if is_load else (place, spare)), count, 8)
            builder.store(builder.load(spare), result)
    return builder.load(result) if is_load else None


def _load_part(typing_context: Any, array: Any, first: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, types_of: Any, values: Any) -> Any:
        return _part(context, builder, array, values, is_load=True)

    return (_LANES(array, types.intp, types.intp), generate) if _holds_lanes(array) else None


def _store_part(typing_context: Any, array: Any, first: Any, count: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, types_of: Any, values: Any) -> Any:
        _part(context, builder, array, values, is_load=False)

    kinds = types.none(array, types.intp, types.intp, _LANES)
    return (kinds, generate) if _holds_lanes(array) else None


_define(operator.add, lambda builder, x, y: builder.fadd(x, y, flags=_FUSE))
_define(operator.iadd, lambda builder, x, y: builder.fadd(x, y, flags=_FUSE))
_define(operator.sub, lambda builder, x, y: builder.fsub(x, y, flags=_FUSE))
_define(operator.mul, lambda builder, x, y: builder.fmul(x, y, flags=_FUSE))
_define(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
_define(operator.neg, lambda builder, x: builder.fneg(x))

load = intrinsic(_load)
"""`load(array, row)`: a row of the array seen as (rows, LANES). The row is not checked."""
store = intrinsic(_store)
"""`store(array, row, lanes)`."""
load_part = intrinsic(_load_part)
"""`load_part(array, first, count)`: up to LANES floats of the flattened array, and then zeros."""
store_part = intrinsic(_store_part)
"""`store_part(array, first, count, lanes)`. Like `load_part`, it does not check the place."""
repeat = _unary(lambda builder, x: x)
sqrt = _unary(_llvm("sqrt"))
maximum = intrinsic(lambda context, x, y: (_LANES(x, y), _generator(_larger)))
"""The larger in each lane; the first argument where either is NaN."""
_round = _unary(_llvm("rint"))
_power_of_two = _unary(_two_to_the)


@kernel(inline=True)
def exp(x: Lanes) -> Lanes:
    """As `exponential.exp`, in every lane."""
    x = maximum(x, SMALLEST_ARGUMENT)
    twos = _round(x * LOG2_E)
    remainder = x - twos * LOG_2
    polynomial = repeat(0.0)
    for coefficient in _HIGHEST_FIRST:
        polynomial = polynomial * remainder + coefficient
    return polynomial * _power_of_two(twos)


def aligned_zeros(*shape: int) -> Floats:
    """Zeros of shape (*shape, LANES), placed so that no row straddles a cache line."""
    size = math.prod(shape) * LANES
    spare = np.zeros(size + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + size].reshape(*shape, LANES)
