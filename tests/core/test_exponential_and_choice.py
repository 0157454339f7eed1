import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from boundedlab.core.choice import logit
from boundedlab.core.simd.exponential import exp
from boundedlab.jit import kernel


@kernel(fast=True)
def vectorised_exp(values):
    result = np.empty_like(values)
    for i in range(len(values)):
        result[i] = exp(values[i])
    return result


def test_exp_is_accurate_over_its_whole_range():
    values = np.linspace(-708, 709, 200_001)
    np.testing.assert_allclose(vectorised_exp(values), np.exp(values), rtol=1e-13)


def test_exp_saturates_below_and_passes_nan_on():
    assert exp(-1e300) == exp(-np.inf) == pytest.approx(np.exp(-708), rel=1e-12, abs=0)
    assert np.isnan(exp(np.nan))


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=6), st.floats(-100, 100))
def test_logit_is_scipys_softmax_even_where_exp_would_overflow(utilities, intensity):
    shares = np.empty(len(utilities))
    logit(np.array(utilities), intensity, shares)
    np.testing.assert_allclose(shares, softmax(intensity * np.array(utilities)), atol=1e-7)
