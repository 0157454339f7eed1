import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from boundedlab.core.particles import steps as particles
from boundedlab.core.simd.logarithm import log
from boundedlab.core.simd.normal_draws import fill_normal


@given(st.floats(1e-307, 1e308) | st.floats(0.5, 2))
def test_log_agrees_with_the_library(x):
    assert log(x) == pytest.approx(math.log(x), rel=1e-14, abs=0)


@pytest.mark.parametrize("x", [0.0, -1.0, math.nan])
def test_log_of_a_number_that_is_not_positive_is_nan(x):
    assert math.isnan(log(x))


def test_normal_draws_are_normal_and_independent():
    generator, draws = np.random.default_rng(1), np.full((2, 400_001), np.nan)
    for row in draws:
        fill_normal(generator, row)
    assert stats.kstest(draws[0], "norm").pvalue > 0.01
    beyond = int((np.abs(draws) > 3.5).sum())
    assert stats.binomtest(beyond, draws.size, 2 * stats.norm.sf(3.5)).pvalue > 0.01
    # Neighbours, the two halves of a Box-Muller pair, and successive calls.
    related = [draws[0, :200_000], draws[0, 1:200_001], draws[0, 200_000:-1], draws[1, :200_000]]
    correlations = np.corrcoef([*related, *np.square(related)]) - np.eye(8)
    assert np.abs(correlations).max() < 0.015


@given(
    st.lists(st.just(0.0) | st.floats(1e-6, 1), min_size=1, max_size=30).filter(any),
    st.integers(1, 40),
    st.floats(0, 1, exclude_max=True),
)
def test_resampling_gives_each_particle_its_share_rounded(weights, count, uniform):
    weights, ancestors = np.array(weights) / sum(weights), np.empty(count, np.int64)
    particles.systematic_resample(weights, uniform, ancestors)
    offspring = np.bincount(ancestors, minlength=len(weights))
    assert np.all(np.abs(offspring - count * weights) < 1 + 1e-9)
    assert not offspring[weights == 0].any()


@given(st.lists(st.floats(-1e6, 1e3), min_size=1, max_size=50), st.floats(0.01, 1))
def test_normalising_neither_overflows_nor_underflows(log_weights, power):
    log_weights, weights = np.array(log_weights), np.empty(len(log_weights))
    total = particles.normalise(log_weights, weights, power)
    assert total == pytest.approx(special.logsumexp(power * log_weights))
    assert weights == pytest.approx(special.softmax(power * log_weights), abs=1e-9)
