import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from boundedlab.errors import ModelError
from boundedlab.estimators.confidence.profiles import allowed_drop, profile_intervals
from boundedlab.estimators.likelihood.bhhh import EDGE, Surface, of_likelihood
from boundedlab.estimators.posterior.credible import credible_intervals

HALF_CHI_SQUARE = stats.chi2.ppf(0.95, 1) / 2


def least_squares(x, y):
    def objective(point):
        gaps = y - x @ list(point.values())
        return -gaps @ gaps / 2, gaps @ x, x

    return objective


def profiles(surface, starts, drop=HALF_CHI_SQUARE):
    drops = np.full(len(surface.bounds), drop)
    return profile_intervals(surface, surface.peaks(starts), drops, 0.95)


@given(st.integers(0, 2**32))
def test_a_climb_finds_the_bounded_least_squares(seed):
    generator = np.random.default_rng(seed)
    x = generator.standard_normal((30, 4)) + generator.standard_normal((30, 1))
    y = x @ generator.uniform(-1, 2, 4) + generator.standard_normal(30)
    surface = Surface(least_squares(x, y), dict.fromkeys("abcd", (0, 1)))
    fit = surface.best(surface.peaks(surface.random_starts(generator, 1)))
    assert fit.converged
    expected = optimize.lsq_linear(x, y, (0, 1)).x
    assert list(fit.parameters.values()) == pytest.approx(expected, abs=1e-3)


def test_a_climb_follows_a_curved_edge():
    inner = least_squares(10 * np.eye(2), np.array([9.0, 12.0]))

    def margin(point):
        return 1 - point["a"] ** 2 - point["b"] ** 2

    def objective(point):
        if margin(point) <= 0:
            raise ModelError("it is indeterminate")
        return inner(point)

    bounds, start = dict.fromkeys("ab", (0, 2)), [{"a": 0.9, "b": 0.0}]
    surface = Surface(objective, bounds, margin)
    fit = surface.best(surface.peaks(start))
    assert fit.converged
    assert list(fit.parameters.values()) == pytest.approx([0.6, 0.8], abs=2 * EDGE)
    blind = Surface(objective, bounds)
    assert blind.best(blind.peaks(start)).message == "stopped where it is indeterminate"


def test_a_regression_gets_its_t_intervals():
    generator = np.random.default_rng(0)
    x = generator.standard_normal((25, 3)) + 1
    y = x @ [1.0, -2.0, 0.5] + 0.3 * generator.standard_normal(25)

    def likelihood(point):
        *slopes, sd = point.values()
        z = (y - x @ slopes) / sd
        return -(z**2) / 2 - np.log(sd), np.column_stack([x * z[:, None], z**2 - 1]) / sd

    surface = Surface(of_likelihood(likelihood), dict.fromkeys("abc", (-9, 9)) | {"s": (0.01, 9)})
    found = profiles(surface, surface.random_starts(generator, 2), allowed_drop(0.95, 25, 3))
    assert found.ends[:3] == pytest.approx(sm.OLS(y, x).fit().conf_int(), abs=1e-3)
    assert not found.unsettled


@pytest.mark.parametrize("truth", [0, 0.5, 1, 1.5, 3])
def test_near_a_bound_the_trimmed_interval_covers_exactly(truth):
    covered = []
    for seen in truth + stats.norm.ppf(np.linspace(0, 1, 601)[1::2]):
        surface = Surface(least_squares(np.eye(1), np.array([seen])), {"a": (0, 20)})
        ((low, high),) = profiles(surface, [{"a": 1.0}]).trimmed
        covered.append(low <= truth <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.005)


def test_a_second_peak_is_covered_and_a_higher_one_takes_over():
    def two_peaks(point):
        gaps = point["a"] - np.array([2.0, 8.0])
        heights = -50 * gaps**2 - [0.0, 1.0]
        return heights.max(), np.array([-100 * gaps[heights.argmax()]]), np.array([[10.0]])

    surface = Surface(two_peaks, {"a": (0, 10)})
    reach = np.sqrt(np.array([HALF_CHI_SQUARE, HALF_CHI_SQUARE - 1]) / 50)
    found = profiles(surface, [{"a": 2.1}, {"a": 8.1}])
    assert found.ends[0] == pytest.approx([2 - reach[0], 8 + reach[1]], abs=2e-3)

    surface = Surface(least_squares(np.eye(1), np.array([5.0])), {"a": (0, 10)})
    stalled = surface.climb(np.array([0.4]), held=0)
    found = profile_intervals(surface, [stalled], np.array([HALF_CHI_SQUARE]), 0.95)
    assert found.ends[0] == pytest.approx([3.04, 6.96], abs=0.01)


def test_a_ridge_spans_the_box():
    surface = Surface(
        least_squares(np.full((1, 2), 50.0), np.array([50.0])), dict.fromkeys("ab", (0, 1))
    )
    assert profiles(surface, [{"a": 0.2, "b": 0.3}]).ends.tolist() == [[0, 1], [0, 1]]


def test_credible_intervals_have_equal_tails_unless_mass_lies_at_an_end():
    shares = np.linspace(0, 1, 20_001)[1::2]
    points = np.column_stack([stats.norm.ppf(shares), stats.expon.ppf(shares)])
    found = credible_intervals(points, np.ones(len(points)), np.array([[-9, 9], [0, 20]]), 0.95)
    assert found == pytest.approx(np.array([[-1.96, 1.96], [0, -np.log(0.05)]]), abs=5e-3)
