"""The bootstrap particle filter (Gordon, Salmond and Smith, 1993), resampling in every period."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.particles import steps as particles
from boundedlab.core.particles.markov_model import Advance
from boundedlab.core.particles.steps import Observations, Record
from boundedlab.core.simd.normal_draws import fill_normal
from boundedlab.jit import kernel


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
    """`states` holds draws of s_0 and `shocks` is room to work in. Both are overwritten."""
    count = states.shape[1]
    next_states, signals = np.empty(states.shape), np.empty((len(observations.error_sd), count))
    fit, weights, ancestors = np.empty(count), np.empty(count), np.empty(count, np.int64)
    constant = particles.log_normaliser(observations.error_sd) - math.log(count)
    for period in range(len(observations.data)):
        fill_normal(generator, shocks.reshape(shocks.size))
        advance(constants, states, shocks, next_states, signals)
        particles.log_fit(observations, period, signals, fit)
        record.increments[period] = constant + particles.normalise(fit, weights, 1.0)
        if record.increments[period] == -math.inf:
            return
        particles.keep(record, period, next_states, signals, weights)
        particles.systematic_resample(weights, generator.random(), ancestors)
        particles.select(next_states, ancestors, states)
