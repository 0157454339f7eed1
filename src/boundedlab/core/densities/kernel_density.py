"""Gaussian kernel densities over simulated draws."""

import math

import numpy as np
from numpy.typing import NDArray

from boundedlab.arrays import Floats
from boundedlab.core.simd.exponential import LOG2_E, LOG_2, exp2, single_exp2
from boundedlab.jit import kernel

# These powers of two keep products with a weight clear of subnormal numbers, which are slow.
_SMALLEST_POWER, _SMALLEST_SINGLE_POWER = -980.0, np.float32(-100)
# In a smaller sum, the terms held at the first limit would count.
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
        shift, total = 0.0, _exponentiate(weights)
        if total < _SMALLEST_SAFE_SUM:
            _exponents(draws[t], points[t], precisions[t], weights)
            shift = -math.inf
            for i in range(count):
                shift = weights[i] if weights[i] > shift else shift
            for i in range(count):
                weights[i] -= shift
            total = _exponentiate(weights)
        if moments:
            _weighted_moments(draws[t], points[t], weights, total, first[t], second[t])
        log_means[t] = math.log(total / count) + LOG_2 * shift
    return log_means, first, second


@kernel(fast=True)
def _exponents(draws: NDArray[np.float32], point: Floats, q: Floats, exponents: Floats) -> None:
    """To the base two."""
    x, y, z, half = point[0], point[1], point[2], -LOG2_E / 2
    aa, bb, cc = half * q[0, 0], half * q[1, 1], half * q[2, 2]
    ab, ac, bc = 2 * half * q[0, 1], 2 * half * q[0, 2], 2 * half * q[1, 2]
    for i in range(len(exponents)):
        a, b, c = draws[0, i] - x, draws[1, i] - y, draws[2, i] - z
        exponents[i] = a * (aa * a + ab * b + ac * c) + b * (bb * b + bc * c) + c * cc * c


@kernel(fast=True)
def _exponentiate(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        values[i] = exp2(_SMALLEST_POWER if values[i] < _SMALLEST_POWER else values[i])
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


@kernel(fast=True)
def rough_kernel_means(draws: NDArray[np.float32], points: Floats, roots: Floats) -> Floats:
    """The log means of `trivariate_kernel_means` for K sets of points, in single precision.

    `points` is (K, T, 3), and `roots`, (K, T, 3, 3), holds matrices R with R'R = Q. A period's
    draws serve all K while they are in the cache.
    """
    periods, _, count = draws.shape
    log_means, depths = np.empty((len(points), periods)), np.empty(count, np.float32)
    r, point = np.empty((3, 3), np.float32), np.empty(3, np.float32)
    for t in range(periods):
        for k in range(len(points)):
            for i in range(3):
                point[i] = points[k, t, i]
                for j in range(3):
                    r[i, j] = math.sqrt(LOG2_E / 2) * roots[k, t, i, j]
            least = _depths(draws[t], point, r, depths)
            total = np.float32(0)
            for i in range(count):
                power = least - depths[i]
                total += single_exp2(
                    _SMALLEST_SINGLE_POWER if power < _SMALLEST_SINGLE_POWER else power
                )
            log_means[k, t] = math.log(total / count) - LOG_2 * least
    return log_means


@kernel(fast=True)
def _depths(
    draws: NDArray[np.float32],
    point: NDArray[np.float32],
    r: NDArray[np.float32],
    depths: NDArray[np.float32],
) -> np.float32:
    """Fill in each |r (draw - point)|², and return the least."""
    x, y, z = point[0], point[1], point[2]
    ua, ub, uc = r[0, 0], r[0, 1], r[0, 2]
    va, vb, vc = r[1, 0], r[1, 1], r[1, 2]
    wa, wb, wc = r[2, 0], r[2, 1], r[2, 2]
    least = np.int32(2**31 - 1)
    for i in range(len(depths)):
        a, b, c = draws[0, i] - x, draws[1, i] - y, draws[2, i] - z
        u, v, w = ua * a + ub * b + uc * c, va * a + vb * b + vc * c, wa * a + wb * b + wc * c
        depths[i] = depth = u * u + v * v + w * w
        # Compared as integers, the search vectorises.
        least = min(least, np.float32(depth).view(np.int32))
    return np.int32(least).view(np.float32)
