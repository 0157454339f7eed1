"""Gaussian kernel densities over simulated draws."""

import math

import numpy as np
from numpy.typing import NDArray

from boundedlab.arrays import Floats
from boundedlab.core.exponential import exp
from boundedlab.jit import kernel

# Below this, terms held at the exponential's lower limit would distort the sum.
_SMALLEST_SAFE_SUM = 1e-280


@kernel
def silverman_factor(draws: int, dimensions: int) -> float:
    """Silverman's (1986) bandwidth, in standard deviations of the draws."""
    return (4 / ((dimensions + 2) * draws)) ** (1 / (dimensions + 4))


@kernel
def trivariate_kernel_means(
    draws: NDArray[np.float32], points: Floats, precisions: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each t, the log of the mean over i of w_i = exp(-d_i' Q d_i / 2), d_i = draw_i - point.

    `draws` is (T, 3, N), `points` is (T, 3) and `precisions` holds Q, (T, 3, 3). Also returns the
    w-weighted means of d and of dd', from which every derivative follows.
    """
    periods, _, count = draws.shape
    log_means = np.empty(periods)
    first, second = np.empty((periods, 3)), np.empty((periods, 3, 3))
    for t in range(periods):
        shift = 0.0
        total = _weighted_moments(draws[t], points[t], precisions[t], shift, first[t], second[t])
        if total < _SMALLEST_SAFE_SUM:
            shift = _smallest_half_distance(draws[t], points[t], precisions[t])
            total = _weighted_moments(
                draws[t], points[t], precisions[t], shift, first[t], second[t]
            )
        log_means[t] = math.log(total / count) - shift
    return log_means, first, second


@kernel(fast=True, inline=True)
def _half_distance(q: tuple[float, ...], a: float, b: float, c: float) -> float:
    return a * (q[0] * a + q[1] * b + q[2] * c) + b * (q[3] * b + q[4] * c) + c * q[5] * c


@kernel(inline=True)
def _half_form(q: Floats) -> tuple[float, ...]:
    # As a tuple the coefficients stay in registers.
    return q[0, 0] / 2, q[0, 1], q[0, 2], q[1, 1] / 2, q[1, 2], q[2, 2] / 2


@kernel(fast=True)
def _weighted_moments(
    draws: NDArray[np.float32],
    point: Floats,
    precision: Floats,
    shift: float,
    first: Floats,
    second: Floats,
) -> float:
    form, x, y, z = _half_form(precision), point[0], point[1], point[2]
    total = sum_a = sum_b = sum_c = aa = ab = ac = bb = bc = cc = 0.0
    for i in range(draws.shape[1]):
        a, b, c = draws[0, i] - x, draws[1, i] - y, draws[2, i] - z
        # The lower limit keeps products with the weight clear of slow subnormal numbers.
        exponent = shift - _half_distance(form, a, b, c)
        weight = exp(-680.0 if exponent < -680.0 else exponent)
        weighted_a, weighted_b, weighted_c = weight * a, weight * b, weight * c
        total += weight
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
    return total


@kernel(fast=True)
def _smallest_half_distance(draws: NDArray[np.float32], point: Floats, precision: Floats) -> float:
    form, smallest = _half_form(precision), math.inf
    for i in range(draws.shape[1]):
        a, b, c = draws[0, i] - point[0], draws[1, i] - point[1], draws[2, i] - point[2]
        smallest = min(smallest, _half_distance(form, a, b, c))
    return smallest
