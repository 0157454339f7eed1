"""The likelihood without a filter, for a model with as many shocks as observed series.

Given the first state, such data reveal every shock. That state is then integrated out in one
step, at a cost that grows with the log of the sample's length (de Jong, 1991).
"""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.linear.in_place import add_to, eliminate, flushed_size
from boundedlab.jit import kernel

# Beyond these, rounding could reach the sixth decimal.
_MOST_GROWTH, _MOST_SQUARES = 1e3, 1e7


@kernel(fast=True)
def log_density(
    transition: Floats, impact: Floats, data: Floats, mean: Floats, covariance: Floats
) -> float:
    """Of complete data from a `StackedSystem` whose state s_0 has this mean and covariance.

    NaN if the result would be inexact, as when errors about s_0 do not die out.
    """
    (periods, series), states = data.shape, len(mean)
    work = np.zeros((series, 2 * series + states))
    for i in range(series):
        work[i, series + i] = 1.0
        for j in range(series):
            work[i, j] = impact[states + i, j]
        for j in range(states):
            work[i, 2 * series + j] = transition[states + i, j]
    log_scale = eliminate(work)
    # shocks_t = unmix y_t - loading s_{t-1}, and s_t = memory s_{t-1} + impact unmix y_t.
    unmix, loading = work[:, series : 2 * series].copy(), work[:, 2 * series :].copy()
    memory = np.dot(impact[:states], loading)
    for i in range(states):
        for j in range(states):
            memory[i, j] = transition[i, j] - memory[i, j]
    shocks = np.dot(data, unmix.T)
    path, turned = np.dot(shocks, impact[:states].T), memory.T.copy()
    before = np.empty((periods, states))
    for i in range(states):
        before[0, i] = mean[i]
    for t in range(1, periods):
        for i in range(states):
            total = path[t - 1, i]
            for j in range(states):
                total += memory[i, j] * before[t - 1, j]
            before[t, i] = total
    explained, squares = np.dot(before, loading.T), 0.0
    for t in range(periods):
        for j in range(series):
            shocks[t, j] -= explained[t, j]
            squares += shocks[t, j] ** 2
    slopes = np.dot(shocks, loading)
    for t in range(periods - 2, -1, -1):
        for i in range(states):
            total = slopes[t, i]
            for j in range(states):
                total += turned[i, j] * slopes[t + 1, j]
            slopes[t, i] = total
    information, growth = _information(memory, np.dot(loading.T, loading), periods)
    if not (growth < _MOST_GROWTH and squares < _MOST_SQUARES):
        return math.nan
    spread, system = np.dot(covariance, information), np.zeros((states, states + 1))
    for i in range(states):
        for j in range(states):
            system[i, j] = (i == j) + spread[i, j]
            system[i, states] += covariance[i, j] * slopes[0, j]
    log_spread = eliminate(system)
    for i in range(states):
        squares -= slopes[0, i] * system[i, states]
    constant = series * math.log(2 * math.pi) / 2 + log_scale
    return -periods * constant - (squares + log_spread) / 2


@kernel
def _information(memory: Floats, term: Floats, periods: int) -> tuple[Floats, float]:
    """Σ (memory^t)' term memory^t over t below `periods`, and how far those powers grow."""
    total, power, first = np.zeros(term.shape), memory.copy(), flushed_size(memory)
    growth = 0.0
    while periods:
        if periods % 2:
            total = np.dot(power.T, np.dot(total, power))
            add_to(total, term)
        periods //= 2
        add_to(term, np.dot(power.T, np.dot(term, power)))
        power = np.dot(power, power)
        growth = max(growth, flushed_size(power) / (1 + first))
    return total, growth
