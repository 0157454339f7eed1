"""Steps that the particle filters share. Arrays have a column per particle."""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.simd.exponential import exp
from boundedlab.jit import kernel

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# Below this log density a particle is impossible. It also catches NaN and keeps sums finite.
IMPOSSIBLE = -1e100


class Observations(NamedTuple):
    data: Floats
    """(periods, series)."""
    error_sd: Floats
    floor: float
    """Of the last series."""


class Record(NamedTuple):
    """What a filter fills in. It stops at the first period in which all weights vanish."""

    increments: Floats
    """log p(y_t | y_1, ..., y_{t-1}), which start out as -inf."""
    particles: Floats
    """(periods, states and then signals, particles), or no periods if they are not wanted."""
    weights: Floats


@kernel
def log_normaliser(error_sd: Floats) -> float:
    total = 0.0
    for sd in error_sd:
        total -= math.log(sd) + LOG_ROOT_TWO_PI
    return total


@kernel(fast=True)
def log_fit(observations: Observations, period: int, signals: Floats, fit: Floats) -> None:
    """Into `fit`: the log density of the period's data, without `log_normaliser`."""
    fit.fill(0.0)
    for series in range(len(signals)):
        floor = observations.floor if series == len(signals) - 1 else -math.inf
        value, scale = observations.data[period, series], 0.5 / observations.error_sd[series] ** 2
        signal = signals[series]
        for j in range(len(fit)):
            error = value - (floor if signal[j] < floor else signal[j])
            fit[j] -= scale * error * error
    for j in range(len(fit)):
        fit[j] = fit[j] if fit[j] > IMPOSSIBLE else IMPOSSIBLE


@kernel(fast=True)
def largest(values: Floats) -> float:
    best = IMPOSSIBLE
    for j in range(len(values)):
        best = values[j] if values[j] > best else best
    return best


@kernel(fast=True)
def normalise(log_weights: Floats, weights: Floats, power: float) -> float:
    """Fill `weights` in proportion to exp(power log_weights), to sum to one; return the log sum.

    That is -inf if every particle is impossible.
    """
    best, total = largest(log_weights), 0.0
    if best <= IMPOSSIBLE / 2:
        return -math.inf
    for j in range(len(weights)):
        shifted = power * (log_weights[j] - best)
        # Weights of exactly zero spare the slow arithmetic of subnormal numbers.
        weights[j] = exp(shifted) if shifted > -300 else 0.0
        total += weights[j]
    for j in range(len(weights)):
        weights[j] *= 1 / total
    return power * best + math.log(total)


@kernel
def systematic_resample(weights: Floats, uniform: float, ancestors: Integers) -> None:
    """Fill `ancestors` in ascending order, without the unpredictable branches of a merge."""
    count, cumulative, first = len(ancestors), 0.0, 0
    ancestors.fill(0)
    for j in range(len(weights)):
        # A particle without offspring is overwritten by the next one that has some.
        if first < count and weights[j] > 0:
            ancestors[np.uint64(first)] = j
        cumulative += weights[j]
        first = int(cumulative * count + uniform)
    latest = 0
    for j in range(count):
        latest = max(latest, ancestors[j])
        ancestors[j] = latest


@kernel
def select(source: Floats, ancestors: Integers, target: Floats) -> None:
    for row in range(len(source)):
        for j in range(len(ancestors)):
            target[row, j] = source[row, np.uint64(ancestors[j])]


@kernel
def keep(record: Record, period: int, states: Floats, signals: Floats, weights: Floats) -> None:
    if len(record.particles):
        for j in range(len(weights)):
            record.weights[period, j] = weights[j]
            for row in range(len(states)):
                record.particles[period, row, j] = states[row, j]
            for row in range(len(signals)):
                record.particles[period, len(states) + row, j] = signals[row, j]
