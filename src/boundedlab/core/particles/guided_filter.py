"""A particle filter that looks at the observation before it moves (Pitt and Shephard, 1999).

Each period the signals are linearised in the last state and the shocks. That gives an
approximate observation density ĝ under which both the ancestors and the shocks can be drawn from
their exact conditional law. The weight is the true density over ĝ, so the likelihood stays
unbiased however poor the approximation; in a linear model all weights are equal.

Near a floor, ĝ is the sum of two regimes. In the free one the last series is observed as usual.
In the bound one its signal need only lie below the floor, and an exponential tilt pushes it there.
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.particles import steps as particles
from boundedlab.core.particles.markov_model import Advance, add_multiple
from boundedlab.core.particles.steps import IMPOSSIBLE, LOG_ROOT_TWO_PI, Observations, Record
from boundedlab.core.simd.exponential import exp
from boundedlab.core.simd.logarithm import log
from boundedlab.core.simd.normal_draws import fill_normal
from boundedlab.jit import kernel

FREE, BOUND = 0, 1
# The bound regime is left out if the data lie this many error SDs above the floor.
_FAR_FROM_FLOOR = 7.0
# Secants over this many SDs of a shock describe a kinked function better than its tangent.
_SHOCK_STEP = 0.5
# A weight is a ratio of two densities. If their logs are larger than this, as when the particles
# have lost the data and exploded, rounding decides it, and it can come out absurdly high.
_LARGEST_LOG = 1e12
_MOST_LOG_CHANCE = 1.0


class Guide(NamedTuple):
    """signals ≈ level + slopes (point - centre), where a point is a state and then shocks."""

    centre: Floats
    spread: Floats
    level: Floats
    slopes: Floats
    probes: Floats
    """Room for the points of the secants, with their next states and signals."""
    variance: Floats
    """Of each series' forecast error, given the last state and the series before it."""
    gain: Floats
    """(series, shocks): the shocks' response to those errors."""
    factor: Floats
    """(regimes, shocks, shocks): a square root of the shocks' conditional covariance."""


@kernel(fast=True)
def _mean_and_variance(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = variance = 0.0
    for j in range(len(weights)):
        value = values[j]
        mean += weights[j] * value if weights[j] > 0 else 0.0
    for j in range(len(weights)):
        deviation = values[j] - mean
        variance += weights[j] * deviation * deviation if weights[j] > 0 else 0.0
    return mean, variance


@kernel
def _linearise(advance: Advance, constants: Floats, guide: Guide, size: int) -> None:
    width, probes = len(guide.centre), guide.probes
    for row in range(width):
        for j in range(2 * width + 1):
            probes[row, j] = guide.centre[row]
        probes[row, 2 * row] += guide.spread[row]
        probes[row, 2 * row + 1] -= guide.spread[row]
    signals = probes[width + size :]
    advance(constants, probes[:size], probes[size:width], probes[width : width + size], signals)
    for series in range(len(signals)):
        guide.level[series] = signals[series, 2 * width]
        for row in range(width):
            rise = signals[series, 2 * row] - signals[series, 2 * row + 1]
            guide.slopes[series, row] = rise / (2 * guide.spread[row])


@kernel
def _condition(guide: Guide, error_sd: Floats, size: int) -> None:
    """Condition the shocks on one series at a time, by Potter's square-root update."""
    factor, shocks = guide.factor, guide.gain.shape[1]
    direction = np.zeros(shocks)
    for i in range(shocks):
        for k in range(shocks):
            factor[FREE, i, k] = 1.0 if i == k else 0.0
    for series in range(len(error_sd)):
        variance = error_sd[series] ** 2
        for k in range(shocks):
            direction[k] = 0.0
            for i in range(shocks):
                direction[k] += guide.slopes[series, size + i] * factor[FREE, i, k]
            variance += direction[k] ** 2
        guide.variance[series] = variance
        shrink = 1 / (1 + error_sd[series] / math.sqrt(variance))
        for i in range(shocks):
            gain = 0.0
            for k in range(shocks):
                gain += factor[FREE, i, k] * direction[k] / variance
            guide.gain[series, i] = gain
            for k in range(shocks):
                factor[BOUND, i, k] = factor[FREE, i, k]
                factor[FREE, i, k] -= shrink * gain * direction[k]


@kernel(fast=True)
def _forecast_errors(guide: Guide, data: Floats, states: Floats, errors: Floats) -> None:
    """Into `errors`: each series less its forecast from `states` and the series before it."""
    size = len(states)
    for series in range(len(data)):
        start = data[series] - guide.level[series]
        for column in range(len(guide.centre)):
            start += guide.slopes[series, column] * guide.centre[column]
        errors[series].fill(start)
        for row in range(size):
            add_multiple(errors[series], -guide.slopes[series, row], states[row])
        for earlier in range(series):
            response = 0.0
            for i in range(guide.gain.shape[1]):
                response += guide.slopes[series, size + i] * guide.gain[earlier, i]
            add_multiple(errors[series], -response, errors[earlier])


@kernel
def _fit_guide(
    advance: Advance,
    constants: Floats,
    guide: Guide,
    observations: Observations,
    data: Floats,
    size: int,
) -> None:
    """Linearise at zero shocks, and again at the shocks that then explain the data."""
    mean_state, errors = guide.centre[:size].reshape(size, 1), np.empty((len(data), 1))
    _linearise(advance, constants, guide, size)
    _condition(guide, observations.error_sd, size)
    _forecast_errors(guide, data, mean_state, errors)
    if data[-1] <= observations.floor:
        errors[-1, 0] = min(errors[-1, 0], 0.0)
    for series in range(len(data)):
        for i in range(guide.gain.shape[1]):
            guide.centre[size + i] += guide.gain[series, i] * errors[series, 0]
    _linearise(advance, constants, guide, size)
    _condition(guide, observations.error_sd, size)


@kernel
def _tilt(mean: float, variance: float) -> tuple[float, float]:
    """(θ, c) such that exp(c - θ u) stands in for the event u < 0, if u ~ N(mean, variance).

    Both give the event the same chance, and u the same mean.
    """
    sd = math.sqrt(max(variance, 1e-20))
    score = mean / sd
    log_density = -0.5 * score**2 - LOG_ROOT_TWO_PI
    if score > 20:
        log_chance = log_density - math.log(score)
    else:
        log_chance = math.log(0.5 * math.erfc(score / math.sqrt(2)))
    tilt = math.exp(log_density - log_chance) / sd
    return tilt, log_chance + tilt * mean - 0.5 * tilt**2 * variance


@kernel(fast=True)
def _first_stage(
    guide: Guide, errors: Floats, height: float, sd: float, prior: Floats, scores: Floats
) -> tuple[float, float]:
    """Into `scores`: the log weight of each particle, free and then bound. Returns the tilt.

    `height` is the last series' distance above its floor, and `sd` that of its error.
    """
    count, last = len(prior), len(errors) - 1
    free, bound, final = scores[:count], scores[count:], errors[last]
    tilt = constant = 0.0
    for series in range(last + 1):
        if series == last and len(bound):
            total = particles.normalise(prior, free, 1.0)
            mean, spread = _mean_and_variance(final, free)
            own = guide.variance[last] - sd**2
            tilt, constant = _tilt(height - mean, spread + own)
            constant -= tilt * height
            # The tilt stands in for a chance. A stray particle far below the floor can make that
            # exceed one many times over, and would then take all the offspring.
            for j in range(count):
                bound[j] = prior[j] + constant + 0.5 * tilt**2 * own + tilt * final[j]
            chance = particles.normalise(bound, free, 1.0) - total
            constant -= 0.5 * (height / sd) ** 2 + (chance if chance > _MOST_LOG_CHANCE else 0.0)
            start = constant + 0.5 * tilt**2 * own - math.log(sd)
            for j in range(count):
                bound[j] = prior[j] + start + tilt * final[j]
        start, scale = -0.5 * math.log(guide.variance[series]), 0.5 / guide.variance[series]
        for j in range(count):
            prior[j] += start - scale * errors[series, j] * errors[series, j]
    for j in range(count):
        free[j] = prior[j]
    for j in range(len(scores)):
        scores[j] = scores[j] if scores[j] > IMPOSSIBLE else IMPOSSIBLE
    return tilt, constant


@kernel(fast=True)
def _draw_shocks(
    guide: Guide, errors: Floats, free: int, generator: np.random.Generator, shocks: Floats
) -> None:
    """The first `free` particles are in that regime. Neighbours get antithetic draws."""
    shocks.fill(0.0)
    count = shocks.shape[1]
    pairs = (count + 1) // 2
    draws, normals = np.empty(len(shocks) * pairs), np.empty(2 * pairs)
    fill_normal(generator, draws)
    for k in range(len(shocks)):
        own = draws[k * pairs :]
        for j in range(pairs):
            normals[2 * j], normals[2 * j + 1] = own[j], -own[j]
        for i in range(len(shocks)):
            add_multiple(shocks[i, :free], guide.factor[FREE, i, k], normals[:free])
            add_multiple(shocks[i, free:], guide.factor[BOUND, i, k], normals[free:])
    for series in range(len(errors)):
        for i in range(len(shocks)):
            add_multiple(shocks[i], guide.gain[series, i], errors[series])


@kernel(fast=True)
def _residuals(guide: Guide, data: Floats, states: Floats, shocks: Floats, gaps: Floats) -> None:
    """Into `gaps`: the data less the linearised signals."""
    for series in range(len(data)):
        start = data[series] - guide.level[series]
        for column in range(len(guide.centre)):
            start += guide.slopes[series, column] * guide.centre[column]
        gaps[series].fill(start)
        for column in range(len(guide.centre)):
            source = states[column] if column < len(states) else shocks[column - len(states)]
            add_multiple(gaps[series], -guide.slopes[series, column], source)


@kernel(fast=True)
def _divide_by_guide(
    fit: Floats, gaps: Floats, error_sd: Floats, near_floor: bool, tilt: float, constant: float
) -> None:
    for j in range(len(fit)):
        fit[j] = fit[j] if fit[j] > -_LARGEST_LOG else -math.inf
    for series in range(len(gaps)):
        gap, scale = gaps[series], 0.5 / error_sd[series] ** 2
        if near_floor and series == len(gaps) - 1:
            for j in range(len(fit)):
                free, bound = -scale * gap[j] * gap[j], constant + tilt * gap[j]
                fit[j] -= (free if free > bound else bound) + log(1 + exp(-abs(free - bound)))
        else:
            for j in range(len(fit)):
                fit[j] += scale * gap[j] * gap[j]
    for j in range(len(fit)):
        fit[j] = fit[j] if abs(fit[j]) < _LARGEST_LOG else IMPOSSIBLE


@kernel
def _split_regimes(ancestors: Integers) -> int:
    """Turn indices into the scores into indices of particles; count those in the free regime."""
    count, free = len(ancestors), 0
    for j in range(count):
        free += ancestors[j] < count
        ancestors[j] -= count if ancestors[j] >= count else 0
    return free


@kernel
def run(
    advance: Advance,
    constants: Floats,
    states: Floats,
    shocks: Floats,
    observations: Observations,
    generator: np.random.Generator,
    record: Record,
) -> None:
    """Like the bootstrap filter's `run`."""
    (size, count), q, error_sd = states.shape, len(shocks), observations.error_sd
    series, width = len(error_sd), size + q
    guide = Guide(
        np.empty(width), np.empty(width), np.empty(series), np.empty((series, width)),
        np.empty((width + size + series, 2 * width + 1)),
        np.empty(series), np.empty((series, q)), np.empty((2, q, q)),
    )  # fmt: skip
    parents, ancestors = np.empty(states.shape), np.empty(count, np.int64)
    errors, chosen, signals = (
        np.empty((series, count)),
        np.empty((series, count)),
        np.empty((series, count)),
    )
    scores, chances = np.empty(2 * count), np.empty(2 * count)
    fit, weights = np.zeros(count), np.empty(count)
    log_total = particles.normalise(fit, weights, 1.0)
    for period in range(len(observations.data)):
        data = observations.data[period]
        guide.centre.fill(0.0)
        guide.spread.fill(_SHOCK_STEP)
        for row in range(size):
            guide.centre[row], variance = _mean_and_variance(states[row], weights)
            guide.spread[row] = max(math.sqrt(variance), 1e-7)
        _fit_guide(advance, constants, guide, observations, data, size)

        height = data[-1] - observations.floor
        near_floor = height < _FAR_FROM_FLOOR * error_sd[-1]
        choices = 2 * count if near_floor else count
        _forecast_errors(guide, data, states, errors)
        tilt, constant = _first_stage(guide, errors, height, error_sd[-1], fit, scores[:choices])
        increment = particles.normalise(scores[:choices], chances[:choices], 1.0) - log_total
        if increment == -math.inf:
            return
        particles.systematic_resample(chances[:choices], generator.random(), ancestors)
        free = _split_regimes(ancestors)
        particles.select(states, ancestors, parents)
        particles.select(errors, ancestors, chosen)
        # The tilt moves the shocks just as this forecast error would.
        chosen[-1, free:].fill(-tilt * guide.variance[-1])

        _draw_shocks(guide, chosen, free, generator, shocks)
        advance(constants, parents, shocks, states, signals)
        particles.log_fit(observations, period, signals, fit)
        _residuals(guide, data, parents, shocks, errors)
        _divide_by_guide(fit, errors, error_sd, near_floor, tilt, constant)
        log_total = particles.normalise(fit, weights, 1.0)
        if log_total == -math.inf:
            return
        increment += log_total - math.log(count) - series * LOG_ROOT_TWO_PI
        record.increments[period] = increment
        particles.keep(record, period, states, signals, weights)
