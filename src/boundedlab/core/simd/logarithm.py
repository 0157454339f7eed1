"""A logarithm that vectorises. numba's own compiles to one library call per element."""

import math

import numpy as np

from boundedlab.core.simd.exponential import LOG_2
from boundedlab.jit import kernel

_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_MANTISSA_BITS = 52
# The series of 2 artanh(s)/s in s², highest first; on |s| ≤ 0.172 the remainder is below 1e-15.
_COEFFICIENTS = tuple(2 / odd for odd in range(17, 0, -2))


@kernel(fast=True, inline=True)
def log(x: float) -> float:
    """log(x) for finite x ≥ 1e-307, to a relative 1e-14. NaN if x is not positive."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (twos << _MANTISSA_BITS)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = 0.0
    for coefficient in _COEFFICIENTS:
        series = series * (ratio * ratio) + coefficient
    # AVX2 converts only 32-bit integers to doubles.
    return float(series * ratio + np.int32(twos) * LOG_2) if x > 0 else math.nan
