import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.stattools import ccovf

from boundedlab.core.linear.hac import newey_west
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.moments import matching as moments
from boundedlab.interface.fit import Box

BOX = Box({"slope": (0.0, 1.2), "sigma": (0.1, 3.0)})
START = {"slope": 0.2, "sigma": 2.0}


def autoregression(shocks, slope=0.6):
    return lfilter([1], [1, -slope], shocks, axis=0)


def draw(seed, periods, size=1):
    return autoregression(np.random.default_rng(seed).standard_normal((periods, size)))


def exact(point):
    if point["slope"] >= 1:
        raise ModelError("explosive")
    return point["sigma"] ** 2 / (1 - point["slope"] ** 2) * point["slope"] ** np.arange(4)


@given(st.integers(0, 1000), st.integers(0, 12), st.booleans())
def test_newey_west_agrees_with_statsmodels(seed, lags, demean):
    series = 1 + draw(seed, 60, 3)
    used = series - series.mean(axis=0) if demean else series
    expected = S_hac_simple(used, nlags=lags) / len(series)
    np.testing.assert_allclose(newey_west(series, lags, demean), expected, atol=1e-12)


def test_the_78_moments_are_the_cross_covariances_of_statsmodels():
    series = draw(1, 140, 3)
    target = moments.sample_target(series, 8, 5)
    assert target.moments.shape == (78,)
    np.testing.assert_allclose(target.moments, moments.covariance_moments(series, 8))
    for i, j in np.ndindex(3, 3):
        expected = ccovf(series[:, i], series[:, j], adjusted=False)[:9]
        np.testing.assert_allclose(moments.profiles(target.moments, 3)[:, i, j], expected)


def test_the_band_is_the_delta_method_on_raw_means_and_products():
    series = draw(2, 140, 2) + np.array([3, -2])
    x, y = series.T
    gradient = np.array([-y.mean(), -x.mean(), 1])
    raw = np.column_stack([x, y, x * y])
    variance = gradient @ S_hac_simple(raw - raw.mean(axis=0), nlags=5) @ gradient / 140**2
    low, high = moments.sample_target(series, 2, 5).band()
    assert (high - low)[1] / 2 == pytest.approx(1.96 * math.sqrt(variance), rel=1e-4)


def test_sandwich_errors_equal_the_spread_of_estimates():
    estimates, errors = [], []
    for seed in range(150):
        target = moments.sample_target(draw(seed, 3000), 3, 20)
        found = moments.match(exact, target, BOX, [START]).parameters
        estimates.append(BOX.vector(found))
        batch = moments.one_by_one(exact, 4)
        errors.append(BOX.vector(moments.standard_errors(batch, target, BOX, found)))
    np.testing.assert_allclose(np.mean(estimates, axis=0), [0.6, 1], atol=0.01)
    # An SD from 150 draws has a relative error of 6%.
    np.testing.assert_allclose(np.mean(errors, axis=0), np.std(estimates, axis=0), rtol=0.18)
    inflated = moments.standard_errors(batch, target, BOX, found, simulation_size=1)
    np.testing.assert_allclose(BOX.vector(inflated), math.sqrt(2) * errors[-1])


def test_a_parameter_without_effect_has_no_standard_error():
    box, target = Box({"slope": (0, 1), "idle": (0, 1)}), moments.sample_target(draw(1, 99), 3, 5)
    batch = moments.one_by_one(lambda point: exact(dict(point, sigma=1)), 4)
    errors = moments.standard_errors(batch, target, box, {"slope": 0.5, "idle": 0.5})
    alone = moments.standard_errors(batch, target, Box({"slope": (0, 1)}), {"slope": 0.5})
    assert math.isnan(errors["idle"])
    assert errors["slope"] == pytest.approx(alone["slope"])


@pytest.mark.parametrize("steps", [(moments.SMOOTH_STEP,), (0.05, 1e-3, 1e-6)])
def test_side_by_side_finds_the_same_minimum_and_stays_in_the_box(steps):
    box, target = (
        Box({"slope": (0, 0.5), "sigma": (0.1, 3)}),
        moments.sample_target(draw(3, 500), 3, 5),
    )

    def batch(points):
        assert all(point["slope"] <= 0.5 for point in points)
        return np.array([exact(point) for point in points])

    found = moments.match_side_by_side(batch, target, box, [START], steps)
    assert box.on_bound(found.parameters) == ["slope"]
    # With the slope given, the best variance is a weighted regression.
    shape = exact({"slope": 0.5, "sigma": 1}) / target.standard_errors
    variance = shape @ (target.moments / target.standard_errors) / (shape @ shape)
    assert found.parameters["sigma"] == pytest.approx(math.sqrt(variance), rel=1e-4)
    assert found.objective == pytest.approx(moments.j_statistic(exact(found.parameters), target))


def test_a_failed_start_is_reported_unless_another_succeeds():
    target, explosive = moments.sample_target(draw(3, 500), 3, 5), {"slope": 1.1, "sigma": 1.0}
    failed = moments.match(exact, target, BOX, [explosive])
    assert not failed.converged
    assert "no usable moments" in failed.message
    assert moments.match(exact, target, BOX, [explosive, START]).converged


@pytest.mark.parametrize(("statistic", "parameters", "p"), [(53.72, 12, 0.861), (80.04, 10, 0.151)])
def test_j_test_gives_the_p_values_of_jang_and_sacht(statistic, parameters, p):
    assert moments.j_test(statistic, 78, parameters) == pytest.approx(p, abs=1e-3)


def test_bootstrap_p_value_counts_the_sample_and_skips_failures():
    assert moments.bootstrap_p_value(2.5, np.array([1, 2, 3, np.nan])) == 0.5
    assert math.isnan(moments.bootstrap_p_value(2.5, np.array([np.nan])))


@pytest.mark.parametrize(
    ("series", "message"), [(draw(1, 16, 3), "too few"), (np.ones((99, 3)), "constant")]
)
def test_unusable_samples_are_refused(series, message):
    with pytest.raises(DataError, match=message):
        moments.sample_target(series, 8, 5)
