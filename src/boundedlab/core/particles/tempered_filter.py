"""The tempered particle filter (Herbst and Schorfheide, 2019).

Each period starts with inflated measurement errors and shrinks them in stages. A stage reweights,
resamples, and moves the period's shocks by random-walk Metropolis steps.
"""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.particles import steps as particles
from boundedlab.core.particles.markov_model import Advance
from boundedlab.core.particles.steps import Observations, Record
from boundedlab.core.simd.logarithm import log
from boundedlab.core.simd.normal_draws import fill_normal
from boundedlab.jit import kernel

FIRST_SCALE = 0.3
TARGET_ACCEPTANCE = 0.4
MOST_STAGES = 100
_BISECTIONS = 10


@kernel(fast=True)
def _inefficiency(fit: Floats, power: float, weights: Floats) -> float:
    particles.normalise(fit, weights, power)
    total = 0.0
    for j in range(len(weights)):
        total += weights[j] * weights[j]
    return total * len(weights)


@kernel
def _next_power(fit: Floats, remaining: float, target: float, weights: Floats) -> float:
    """The rise in the exponent at which the weights' inefficiency reaches `target`."""
    low = remaining
    for _ in range(30):
        if _inefficiency(fit, low, weights) <= target:
            break
        low /= 2
    if low == remaining:
        return remaining
    high = 2 * low
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if _inefficiency(fit, middle, weights) <= target:
            low = middle
        else:
            high = middle
    return low


@kernel(fast=True)
def _accept(
    current: Floats, proposed: Floats, shocks: int, exponent: float, uniforms: Floats
) -> float:
    """The Metropolis choice between two clouds; returns the share of moves."""
    count, moves = len(uniforms), 0
    margin = np.empty(count)
    for j in range(count):
        margin[j] = exponent * (proposed[-1, j] - current[-1, j]) - log(uniforms[j])
    for row in range(shocks):
        for j in range(count):
            margin[j] += 0.5 * (current[row, j] ** 2 - proposed[row, j] ** 2)
    for row in range(len(current)):
        old, new = current[row], proposed[row]
        for j in range(count):
            stay, move = old[j], new[j]
            old[j] = move if margin[j] > 0 else stay
    for j in range(count):
        moves += margin[j] > 0
    return moves / count


@kernel
def run(
    advance: Advance,
    constants: Floats,
    states: Floats,
    shocks: Floats,
    observations: Observations,
    generator: np.random.Generator,
    record: Record,
    inefficiency: float,
    mutations: int,
) -> None:
    """Like the bootstrap filter's `run`. `inefficiency` is r*."""
    count, q = states.shape[1], len(shocks)
    # A cloud's rows are the shocks, the new states, the signals and the log fit.
    end_of_states = q + len(states)
    cloud = np.empty((end_of_states + len(observations.error_sd) + 1, count))
    spare, spare_states = np.empty(cloud.shape), np.empty(states.shape)
    weights, uniforms, ancestors = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for period in range(len(observations.data)):
        fill_normal(generator, cloud[:q].reshape(shocks.size))
        advance(constants, states, cloud[:q], cloud[q:end_of_states], cloud[end_of_states:-1])
        particles.log_fit(observations, period, cloud[end_of_states:-1], cloud[-1])
        if particles.normalise(cloud[-1], weights, 1.0) == -math.inf:
            return
        increment = particles.log_normaliser(observations.error_sd)
        remaining, scale, stage = 1.0, FIRST_SCALE, 0
        while remaining > 0:
            power, stage = remaining, stage + 1
            if stage < MOST_STAGES:
                power = _next_power(cloud[-1], remaining, inefficiency, weights)
            remaining -= power
            increment += particles.normalise(cloud[-1], weights, power) - math.log(count)
            particles.systematic_resample(weights, generator.random(), ancestors)
            particles.select(cloud, ancestors, spare)
            particles.select(states, ancestors, spare_states)
            cloud, spare, states, spare_states = spare, cloud, spare_states, states
            accepted = 0.0
            for _ in range(mutations):
                fill_normal(generator, shocks.reshape(shocks.size))
                for row in range(q):
                    for j in range(count):
                        spare[row, j] = cloud[row, j] + scale * shocks[row, j]
                for j in range(count):
                    uniforms[j] = generator.random()
                signals = spare[end_of_states:-1]
                advance(constants, states, spare[:q], spare[q:end_of_states], signals)
                particles.log_fit(observations, period, signals, spare[-1])
                accepted += _accept(cloud, spare, q, 1 - remaining, uniforms) / mutations
            scale *= 0.95 + 0.1 / (1 + math.exp(-20 * (accepted - TARGET_ACCEPTANCE)))
        record.increments[period] = increment
        weights.fill(1 / count)
        particles.keep(record, period, cloud[q:end_of_states], cloud[end_of_states:-1], weights)
        states = cloud[q:end_of_states].copy()
