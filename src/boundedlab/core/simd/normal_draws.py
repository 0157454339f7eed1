"""Standard normal draws in a loop that vectorises, several times as fast as a Generator's."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.simd.logarithm import log
from boundedlab.jit import kernel

_GOLDEN, _MIX_1, _MIX_2 = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
_ONE_BITS = np.uint64(np.float64(1).view(np.uint64))
# Taylor coefficients in x², highest first; on |x| ≤ π/2 the remainders are below 1e-11.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))


@kernel(inline=True)
def _random_bits(key: np.uint64, counter: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014), whose draws do not wait for each other."""
    bits = key + np.uint64(counter) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


@kernel(inline=True)
def _uniform(bits: np.uint64) -> float:
    """On (0, 1], from the highest 52 bits."""
    return float(2 - np.uint64(_ONE_BITS | (bits >> np.uint64(12))).view(np.float64))


@kernel(fast=True)
def fill_normal(generator: np.random.Generator, draws: Floats) -> None:
    """Fill a flat array by the Box-Muller method, with a key that `generator` supplies."""
    key = np.uint64(generator.random() * 2.0**53) * _MIX_1
    half = len(draws) // 2
    first, second = draws[:half], draws[half : 2 * half]
    for j in range(half):
        first[j] = math.sqrt(-2 * log(_uniform(_random_bits(key, 2 * j))))
    for j in range(half):
        bits = _random_bits(key, 2 * j + 1)
        angle = math.pi * (_uniform(bits) - 0.5)
        radius = first[j] if bits & np.uint64(1) else -first[j]
        sine = cosine = 0.0
        for coefficient in _SINE:
            sine = sine * (angle * angle) + coefficient
        for coefficient in _COSINE:
            cosine = cosine * (angle * angle) + coefficient
        first[j], second[j] = radius * cosine, radius * angle * sine
    if len(draws) % 2:
        draws[-1] = generator.standard_normal()
