import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from boundedlab.core.linear.autocovariance import autocovariances, autocovariances_by_lane
from boundedlab.core.simd import lanes
from boundedlab.core.simd.lanes import LANES, load, store
from boundedlab.jit import kernel


@kernel
def operations(rows, results):
    x, y = load(rows, 0), load(rows, 1)
    store(results, 0, (2 - x) * y + -x / 4)
    store(results, 1, lanes.maximum(x, y))
    store(results, 2, lanes.sqrt(x * x))
    store(results, 3, lanes.exp(x))


@given(arrays(float, (2, LANES), elements=st.floats(-700, 700)))
def test_operations_agree_with_numpy(rows):
    results, (x, y) = np.empty((4, LANES)), rows
    operations(rows, results)
    np.testing.assert_allclose(results[0], (2 - x) * y - x / 4, rtol=1e-12, atol=1e-9)
    np.testing.assert_array_equal(results[1:3], [np.maximum(x, y), np.sqrt(x * x)])
    np.testing.assert_allclose(results[3], np.exp(x), rtol=1e-12)


def test_exp_keeps_nan_in_its_lane_and_survives_minus_infinity():
    rows, results = np.zeros((2, LANES)), np.empty((4, LANES))
    rows[0, :2] = np.nan, -np.inf
    operations(rows, results)
    np.testing.assert_allclose(results[3, :3], [np.nan, 0, 1], atol=1e-300)


@given(st.integers(1, 80), st.integers(1, 4), st.integers(0, 40))
def test_autocovariances_agree_with_their_definition(periods, size, lags):
    series = 5 + np.random.default_rng(periods).standard_normal((periods, size, LANES))
    centred = series - series.mean(axis=0)
    expected = np.stack(
        [
            np.einsum("til,tjl->lij", centred[lag:], centred[: max(periods - lag, 0)]) / periods
            for lag in range(lags + 1)
        ],
        axis=1,
    )
    np.testing.assert_allclose(autocovariances_by_lane(series, lags), expected, atol=1e-12)
    one = autocovariances(series[:, :, 3].copy(), lags)
    np.testing.assert_allclose(one, expected[3], atol=1e-12)


def test_a_series_without_lanes_is_refused():
    with pytest.raises(ValueError, match="shape"):
        autocovariances_by_lane(np.zeros((50, 3, LANES - 1)), 2)
