"""A compiled maximiser of log likelihoods within bounds, for fits too short to leave to SciPy.

Each step maximises a quadratic model within a box. The model's curvature is the caller's (a
Gauss-Newton matrix, say) while gains are large, and follows BFGS near the top, as in Fletcher and
Xu (1987). numba cannot cache a kernel that is handed another, so the caller runs the loop:

    search = begin(start, lower, upper, scale)
    while True:
        height = ...                  # at search.trial, with its gradient
        if wants_curvature(search, height):
            ...                       # fill search.curvature, which is minus the Hessian
        if not advance(search, height, gradient):
            break                     # the top is search.point
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel

TOLERANCE = 1e-6
"""The search ends when a step promises less log likelihood than this."""
_LARGE_GAIN = 1.0
_FIRST_RADIUS = 0.5
# Keeps the curvature positive definite where the likelihood has a ridge.
_RIDGE = 1e-9


class Search(NamedTuple):
    """The state of one search. Arrays of one element hold numbers that change."""

    point: Floats
    height: Floats
    gradient: Floats
    curvature: Floats
    trial: Floats
    promised: Floats
    radius: Floats
    """The longest step allowed, in units of `scale`."""
    lower: Floats
    upper: Floats
    scale: Floats


@kernel
def begin(start: Floats, lower: Floats, upper: Floats, scale: Floats) -> Search:
    """`scale` is a plausible range of each parameter. Bounds may be infinite."""
    size = len(start)
    height, promised, radius = np.empty(1), np.empty(1), np.empty(1)
    height[0], promised[0], radius[0] = -math.inf, 0.0, _FIRST_RADIUS
    gradient, curvature = np.empty(size), np.empty((size, size))
    point, trial = start.copy(), start.copy()
    return Search(point, height, gradient, curvature, trial, promised, radius, lower, upper, scale)


@kernel(inline=True)
def wants_curvature(search: Search, height: float) -> bool:
    return height - search.height[0] > _LARGE_GAIN


@kernel
def advance(search: Search, height: float, gradient: Floats) -> bool:
    """Take in the evaluation at `search.trial` and set the next. False if there is none."""
    point, trial, size = search.point, search.trial, len(search.point)
    gain, length = height - search.height[0], 0.0
    step, low, high = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        step[i] = trial[i] - point[i]
        length = max(length, abs(step[i]) / search.scale[i])
    if gain > 0:
        if not wants_curvature(search, height):
            _secant_update(search.curvature, step, search.gradient, gradient)
        if gain > search.promised[0] / 2:
            search.radius[0] = max(search.radius[0], 2 * length)
        elif gain < search.promised[0] / 10:
            search.radius[0] = length / 2
        search.height[0] = height
        for i in range(size):
            point[i], search.gradient[i] = trial[i], gradient[i]
    elif search.height[0] == -math.inf:
        return False
    else:
        search.radius[0] = length / 4
    for i in range(size):
        reach = search.radius[0] * search.scale[i]
        low[i] = max(search.lower[i] - point[i], -reach)
        high[i] = min(search.upper[i] - point[i], reach)
    search.promised[0] = best_step(search.gradient, search.curvature, low, high, step)
    for i in range(size):
        trial[i] = min(max(point[i] + step[i], search.lower[i]), search.upper[i])
    return search.promised[0] > TOLERANCE


@kernel
def best_step(
    gradient: Floats, curvature: Floats, low: Floats, high: Floats, step: Floats
) -> float:
    """Fill `step` with the s in [low, high] that maximises g's - s'Cs / 2, and return that gain.

    The box holds zero. The method is the primal active set (Nocedal and Wright 2006, 16.5).
    """
    size = len(step)
    pull, move, work = gradient.copy(), np.empty(size), np.empty((size, size))
    held = np.empty(size, np.bool_)
    for i in range(size):
        step[i], held[i] = 0.0, False
    for _ in range(6 * size):
        _solve_free(curvature, pull, held, work, move)
        share, blocked = 1.0, -1
        for i in range(size):
            room = (high[i] if move[i] > 0 else low[i]) - step[i]
            if move[i] != 0 and room / move[i] < share:
                share, blocked = max(room / move[i], 0.0), i
        for i in range(size):
            step[i] += share * move[i]
            for j in range(size):
                pull[j] -= share * curvature[i, j] * move[i]
        if blocked >= 0:
            step[blocked] = high[blocked] if move[blocked] > 0 else low[blocked]
            held[blocked] = True
            continue
        released = -1
        for i in range(size):
            if held[i] and (step[i] < high[i] if pull[i] > 0 else step[i] > low[i]):
                released = i
        if released < 0:
            break
        held[released] = False
    gain = 0.0
    for i in range(size):
        gain += step[i] * (gradient[i] + pull[i]) / 2
    return gain


@kernel(inline=True)
def _solve_free(matrix: Floats, right: Floats, held: np.ndarray, work: Floats, out: Floats) -> None:
    """Solve for the elements that are not held, by elimination; the others are zero."""
    size = len(out)
    for i in range(size):
        out[i] = 0.0 if held[i] else right[i]
        for j in range(size):
            work[i, j] = 0.0 if held[i] or held[j] else matrix[i, j]
        work[i, i] += _RIDGE * work[i, i] + 1e-100
    for i in range(size):
        for j in range(i + 1, size):
            factor = work[j, i] / work[i, i]
            out[j] -= factor * out[i]
            for k in range(i + 1, size):
                work[j, k] -= factor * work[i, k]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            out[i] -= work[i, j] * out[j]
        out[i] /= work[i, i]


@kernel(inline=True)
def _secant_update(curvature: Floats, step: Floats, before: Floats, after: Floats) -> None:
    """BFGS, with Powell's damping to keep the matrix positive definite."""
    size = len(step)
    expected, change = np.empty(size), np.empty(size)
    modelled = observed = 0.0
    for i in range(size):
        expected[i] = 0.0
        for j in range(size):
            expected[i] += curvature[i, j] * step[j]
        modelled += expected[i] * step[i]
        observed += (before[i] - after[i]) * step[i]
    if not modelled > 0:
        return
    trust = 1.0 if observed >= 0.2 * modelled else 0.8 * modelled / (modelled - observed)
    observed = trust * observed + (1 - trust) * modelled
    for i in range(size):
        change[i] = trust * (before[i] - after[i]) + (1 - trust) * expected[i]
    for i in range(size):
        for j in range(size):
            added = change[i] * change[j] / observed
            curvature[i, j] += added - expected[i] * expected[j] / modelled
