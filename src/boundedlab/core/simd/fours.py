"""Four neighbouring floats in one vector operation, which numba does not find by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_FOUR = types.UniTuple(types.float64, 4)
_VECTOR = ir.VectorType(ir.DoubleType(), 4)


def _add_four(typing_context: Any, total: Any, weight: Any, array: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, factor, source, start = arguments
        data = context.make_array(array)(context, builder, source).data
        address = builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())
        places = [ir.IntType(32)(n) for n in range(4)]
        old = factors = _VECTOR(ir.Undefined)
        for n, place in enumerate(places):
            old = builder.insert_element(old, builder.extract_value(sums, n), place)
            factors = builder.insert_element(factors, factor, place)
        product = builder.fmul(factors, builder.load(address, align=8), flags=("contract",))
        new = builder.fadd(old, product, flags=("contract",))
        return context.make_tuple(builder, _FOUR, [builder.extract_element(new, n) for n in places])

    is_flat = isinstance(array, types.Array) and array.ndim == 1 and array.layout == "C"
    if not (is_flat and array.dtype == types.float64):
        return None
    return _FOUR(_FOUR, types.float64, array, types.intp), generate


add_four = intrinsic(_add_four)
"""`add_four(total, weight, array, i)`: the tuple plus weight × array[i : i + 4], unchecked."""
