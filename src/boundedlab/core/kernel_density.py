"""Gaussian kernel densities over simulated draws."""

import math

import numpy as np
from numpy.typing import NDArray

from boundedlab.arrays import Floats
from boundedlab.core.exponential import exp
from boundedlab.jit import kernel

# This limit keeps products with a weight clear of subnormal numbers, which are slow.
_SMALLEST_EXPONENT = -680.0
# In a smaller sum, the terms held at that limit would count.
_SMALLEST_SAFE_SUM = 1e-270


@kernel
def silverman_factor(draws: int, dimensions: int) -> float:
    """Silverman's (1986) bandwidth, in standard deviations of the draws."""
    return (4 / ((dimensions + 2) * draws)) ** (1 / (dimensions + 4))


@kernel
def trivariate_kernel_means(
    draws: NDArray[np.float32], points: Floats, precisions: Floats, moments: bool
) -> tuple[Floats, Floats, Floats]:
    """For each t, the log of the mean over i of w_i = exp(-d_i' Q d_i / 2), d_i = draw_i - point.

    `draws` is (T, 3, N), `points` is (T, 3) and `precisions` holds Q, (T, 3, 3). With `moments`,
    also returns the w-weighted means of d and of dd', from which every derivative follows.
    """
    periods, _, count = draws.shape
    log_means = np.empty(periods)
    first, second = np.zeros((periods, 3)), np.zeros((periods, 3, 3))
    weights = np.empty(count)
    for t in range(periods):
        # Short separate loops keep the processor's pipelines fuller than one long one does.
        _exponents(draws[t], points[t], precisions[t], weights)
        shift = 0.0
        total = _exponentiate(weights, shift)
        if total < _SMALLEST_SAFE_SUM:
            _exponents(draws[t], points[t], precisions[t], weights)
            shift = weights.max()
            total = _exponentiate(weights, shift)
        if moments:
            _weighted_moments(draws[t], points[t], weights, total, first[t], second[t])
        log_means[t] = math.log(total / count) + shift
    return log_means, first, second


@kernel(fast=True)
def _exponents(draws: NDArray[np.float32], point: Floats, q: Floats, exponents: Floats) -> None:
    x, y, z = point[0], point[1], point[2]
    aa, bb, cc = -q[0, 0] / 2, -q[1, 1] / 2, -q[2, 2] / 2
    ab, ac, bc = -q[0, 1], -q[0, 2], -q[1, 2]
    for i in range(len(exponents)):
        a, b, c = draws[0, i] - x, draws[1, i] - y, draws[2, i] - z
        exponents[i] = a * (aa * a + ab * b + ac * c) + b * (bb * b + bc * c) + c * cc * c


@kernel(fast=True)
def _exponentiate(values: Floats, shift: float) -> float:
    total = 0.0
    for i in range(len(values)):
        exponent = values[i] - shift
        values[i] = exp(_SMALLEST_EXPONENT if exponent < _SMALLEST_EXPONENT else exponent)
        total += values[i]
    return total


@kernel(fast=True)
def _weighted_moments(
    draws: NDArray[np.float32],
    point: Floats,
    weights: Floats,
    total: float,
    first: Floats,
    second: Floats,
) -> None:
    x, y, z = point[0], point[1], point[2]
    sum_a = sum_b = sum_c = aa = ab = ac = bb = bc = cc = 0.0
    for i in range(len(weights)):
        a, b, c = draws[0, i] - x, draws[1, i] - y, draws[2, i] - z
        weighted_a, weighted_b, weighted_c = weights[i] * a, weights[i] * b, weights[i] * c
        sum_a += weighted_a
        sum_b += weighted_b
        sum_c += weighted_c
        aa += weighted_a * a
        ab += weighted_a * b
        ac += weighted_a * c
        bb += weighted_b * b
        bc += weighted_b * c
        cc += weighted_c * c
    first[0], first[1], first[2] = sum_a / total, sum_b / total, sum_c / total
    second[0, 0], second[1, 1], second[2, 2] = aa / total, bb / total, cc / total
    second[0, 1] = second[1, 0] = ab / total
    second[0, 2] = second[2, 0] = ac / total
    second[1, 2] = second[2, 1] = bc / total
