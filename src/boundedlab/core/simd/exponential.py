"""An exponential that vectorises. numba's own compiles to one library call per element."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from boundedlab.jit import kernel

SMALLEST_ARGUMENT = -708.0
LOG2_E = 1 / math.log(2)
LOG_2 = math.log(2)
# On |r| ≤ log(2)/2 the remainder is below 1e-14.
TAYLOR = tuple(1 / math.factorial(power) for power in range(12))
# Adding 2^52 leaves a whole number in the low bits. AVX2 cannot convert it directly.
EXPONENT_BIAS = 2.0**52 + 1023


def _power_of_two_definition(typing_context: Any, exponent: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Built by hand, the addition carries no flag that would let the compiler reorder it.
        biased = builder.fadd(arguments[0], ir.Constant(ir.DoubleType(), EXPONENT_BIAS))
        bits = builder.shl(builder.bitcast(biased, ir.IntType(64)), ir.Constant(ir.IntType(64), 52))
        return builder.bitcast(bits, ir.DoubleType())

    return types.float64(types.float64), generate


def _round_definition(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rint = builder.module.declare_intrinsic(
            "llvm.rint", [ir.DoubleType()], ir.FunctionType(ir.DoubleType(), [ir.DoubleType()])
        )
        return builder.call(rint, arguments)

    return types.float64(types.float64), generate


_power_of_two = intrinsic(_power_of_two_definition)
_round = intrinsic(_round_definition)


def _interpolant(degree: int) -> list[float]:
    """Of 2^r on |r| ≤ 1/2, at Chebyshev's points, lowest power first."""
    series = np.polynomial.Chebyshev.interpolate(np.exp2, degree, [-0.5, 0.5])
    return [float(one) for one in series.convert(kind=np.polynomial.Polynomial).coef]


_DOUBLE, _SINGLE = tuple(_interpolant(8)), tuple(map(np.float32, _interpolant(5)))


@kernel(fast=True, inline=True)
def exp(x: float) -> float:
    """exp(x) for x ≤ 709, to a relative 1e-13. Below -708 it stays at exp(-708), not zero."""
    x = SMALLEST_ARGUMENT if x < SMALLEST_ARGUMENT else x
    twos = _round(x * LOG2_E)
    r = x - twos * LOG_2
    # Estrin's scheme: its terms do not wait for each other, as those of Horner's do.
    c, r2 = TAYLOR, r * r
    r4 = r2 * r2
    low = c[0] + c[1] * r + (c[2] + c[3] * r) * r2
    middle = c[4] + c[5] * r + (c[6] + c[7] * r) * r2
    high = c[8] + c[9] * r + (c[10] + c[11] * r) * r2
    return (low + (middle + high * r4) * r4) * _power_of_two(twos)


@kernel(fast=True, inline=True)
def exp2(x: float) -> float:
    """2^x for |x| ≤ 1022, to a relative 2e-12, in 60% of the time of `exp`."""
    twos = _round(x)
    r = x - twos
    c, r2 = _DOUBLE, r * r
    even = (((c[8] * r2 + c[6]) * r2 + c[4]) * r2 + c[2]) * r2 + c[0]
    odd = ((c[7] * r2 + c[5]) * r2 + c[3]) * r2 + c[1]
    return (even + r * odd) * _power_of_two(twos)


@kernel(fast=True, inline=True)
def single_exp2(x: np.float32) -> np.float32:
    """2^x for |x| ≤ 126, to a relative 3e-7. Twice as many of these fit in a register."""
    twos = np.floor(x + np.float32(0.5))
    c, r = _SINGLE, x - twos
    power = np.int32((np.int32(twos) + 127) << 23).view(np.float32)
    return np.float32((((((c[5] * r + c[4]) * r + c[3]) * r + c[2]) * r + c[1]) * r + c[0]) * power)
