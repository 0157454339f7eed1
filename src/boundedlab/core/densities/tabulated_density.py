"""The logarithm of a univariate Gaussian kernel density, as a table.

Where one set of draws serves every observation, the kernel sum is one fixed function. It is summed
once at each node, with two derivatives, and interpolated by quintic Hermite polynomials.
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.core.simd.exponential import exp
from boundedlab.jit import kernel

NODES_PER_BANDWIDTH = 8
MARGIN = 16.0
"""Bandwidths by which the table passes the outermost draws. Beyond it the sum is taken directly."""
# A term below exp(-30) of the largest is left out of a sum.
_NEGLIGIBLE = 30.0
# A sweep's nodes share their exponentials. Further than `MARGIN` from a draw, those could overflow.
_SWEEP = 16


class DensityTable(NamedTuple):
    draws: Floats
    """Ascending, in bandwidths."""
    bandwidth: float
    coefficients: Floats
    """(intervals, 6): each interval's polynomial on [0, 1], lowest power first."""


def tabulate(draws: Floats) -> DensityTable:
    """The density of `draws` at Silverman's bandwidth. They must be finite and not all equal."""
    ascending = np.sort(np.asarray(draws, dtype=float))
    if len(ascending) < 2 or not 0 < ascending[-1] - ascending[0] < math.inf:
        raise ValueError("a kernel density needs finite draws that are not all equal")
    centred = ascending - ascending.sum() / len(ascending)
    spread = math.sqrt(np.square(centred).sum() / (len(ascending) - 1))
    bandwidth = silverman_factor(len(ascending), 1) * spread
    ascending /= bandwidth
    return DensityTable(ascending, bandwidth, _coefficients(ascending))


@kernel(fast=True)
def log_density(table: DensityTable, points: Floats, slopes: Floats, bends: Floats) -> float:
    """The sum of the log density over `points`. Fills in its first and second derivatives."""
    draws, bandwidth, coefficients = table
    first, intervals = draws[0] - MARGIN, len(coefficients)
    per_unit = NODES_PER_BANDWIDTH / bandwidth
    total, beyond = 0.0, 0
    for t in range(len(points)):
        position = points[t] * per_unit - first * NODES_PER_BANDWIDTH
        if not 0 <= position < intervals:
            beyond += 1
            continue
        node = np.uint64(position)
        s = position - np.floor(position)
        # Horner's scheme, for the polynomial and its derivatives at once.
        value = slope = half_bend = coefficients[node, 5]
        value = value * s + coefficients[node, 4]
        slope = slope * s + value
        for power in (3, 2):
            value = value * s + coefficients[node, power]
            half_bend = half_bend * s + slope
            slope = slope * s + value
        value = value * s + coefficients[node, 1]
        half_bend = half_bend * s + slope
        slope = slope * s + value
        total += value * s + coefficients[node, 0]
        slopes[t], bends[t] = slope * per_unit, 2 * half_bend * per_unit**2
    # A loop of its own, since a call in the one above would slow every point.
    for t in range(len(points) if beyond else 0):
        if not 0 <= points[t] * per_unit - first * NODES_PER_BANDWIDTH < intervals:
            value, slope, bend = _log_sum(draws, points[t] / bandwidth)
            total += value
            slopes[t], bends[t] = slope / bandwidth, bend / bandwidth**2
    return total - len(points) * math.log(len(draws) * bandwidth * math.sqrt(2 * math.pi))


@kernel
def _coefficients(draws: Floats) -> Floats:
    first, step = draws[0] - MARGIN, 1 / NODES_PER_BANDWIDTH
    coefficients = np.empty((int((draws[-1] + MARGIN - first) / step) + 1, 6))
    sums, work = np.empty((len(coefficients) + _SWEEP, 3)), np.empty((3, len(draws)))
    for node in range(0, len(coefficients) + 1, _SWEEP):
        _sweep(draws, first + node * step, sums[node : node + _SWEEP], work)
    value, slope, bend = sums[0, 0], sums[0, 1], sums[0, 2]
    for node in range(len(coefficients)):
        next_value, next_slope, next_bend = sums[node + 1, 0], sums[node + 1, 1], sums[node + 1, 2]
        linear, quadratic = slope * step, bend * step**2 / 2
        # What the three higher powers must add at the interval's far end.
        rise = next_value - value - linear - quadratic
        turn = next_slope * step - linear - 2 * quadratic
        flex = next_bend * step**2 / 2 - quadratic
        row = coefficients[node]
        row[0], row[1], row[2] = value, linear, quadratic
        row[3] = 10 * rise - 4 * turn + flex
        row[4] = -15 * rise + 7 * turn - 2 * flex
        row[5] = 6 * rise - 3 * turn + flex
        value, slope, bend = next_value, next_slope, next_bend
    return coefficients


@kernel(fast=True)
def _sweep(draws: Floats, point: float, sums: Floats, work: Floats) -> None:
    """`_log_sum` at consecutive nodes. A step multiplies each draw's term by a fixed factor."""
    step = 1 / NODES_PER_BANDWIDTH
    half = step * (len(sums) - 1) / 2
    centre = draws[_nearest(draws, point + half)]
    away = abs(point + half - centre)
    if away > MARGIN:
        for node in range(len(sums)):
            sums[node, 0], sums[node, 1], sums[node, 2] = _log_sum(draws, point + node * step)
        return
    reach = half + math.sqrt((away + half) ** 2 + 2 * _NEGLIGIBLE)
    start, stop = (
        _count_below(draws, point + half - reach),
        _count_below(draws, point + half + reach),
    )
    window, gaps, weights, factors = draws[start:stop], work[0], work[1], work[2]
    for i in range(len(window)):
        gaps[i] = window[i] - centre
    for i in range(len(window)):
        weights[i] = exp(gaps[i] * (point - centre - gaps[i] / 2))
    for i in range(len(window)):
        factors[i] = exp(gaps[i] * step)
    for node in range(len(sums)):
        total = first = second = 0.0
        for i in range(len(window)):
            weight, gap = weights[i], gaps[i]
            total += weight
            first += weight * gap
            second += weight * gap * gap
            weights[i] = weight * factors[i]
        distance, mean = point + node * step - centre, first / total
        sums[node, 0], sums[node, 1] = math.log(total) - distance**2 / 2, mean - distance
        sums[node, 2] = second / total - mean**2 - 1


@kernel(fast=True)
def _log_sum(draws: Floats, point: float) -> tuple[float, float, float]:
    """log Σ exp(-(point - draw)² / 2) and two derivatives, about the nearest draw."""
    nearest = _nearest(draws, point)
    centre = draws[nearest]
    distance = point - centre
    reach = math.sqrt(distance**2 + 2 * _NEGLIGIBLE)
    start = min(_count_below(draws, point - reach), nearest)
    window = draws[start : max(_count_below(draws, point + reach), nearest + 1)]
    total = first = second = 0.0
    for i in range(len(window)):
        gap = window[i] - centre
        weight = exp(gap * (distance - gap / 2))
        total += weight
        first += weight * gap
        second += weight * gap * gap
    mean = first / total
    return math.log(total) - distance**2 / 2, mean - distance, second / total - mean**2 - 1


@kernel
def _nearest(ascending: Floats, point: float) -> int:
    above = min(_count_below(ascending, point), len(ascending) - 1)
    is_further = above > 0 and point - ascending[above - 1] < ascending[above] - point
    return above - 1 if is_further else above


@kernel
def _count_below(ascending: Floats, limit: float) -> int:
    if limit <= ascending[0]:
        return 0
    low, high = 0, len(ascending)
    if limit > ascending[high - 1]:
        return high
    while low < high:
        middle = (low + high) >> 1
        if ascending[np.uint64(middle)] < limit:
            low = middle + 1
        else:
            high = middle
    return low
