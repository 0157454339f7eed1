import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax
from scipy.stats import gaussian_kde

from boundedlab.core.densities.tabulated_density import log_density, tabulate


def looked_up(table, points):
    slopes, bends = np.empty((2, len(points)))
    return log_density(table, points, slopes, bends), slopes, bends


def test_is_scipys_kernel_density_at_silvermans_bandwidth():
    draws, points = np.random.default_rng(0).standard_normal((2, 1000))
    expected = gaussian_kde(draws, "silverman").logpdf(points).sum()
    assert looked_up(tabulate(draws), points)[0] == pytest.approx(expected, abs=1e-6)


@given(
    seed=st.integers(0, 10_000),
    law=st.sampled_from(["standard_normal", "random"]),
    count=st.sampled_from([10, 100, 1000]),
    spread=st.sampled_from([0.3, 1, 3, 10, 100]),
)
def test_agrees_with_the_direct_sum_also_in_the_tails(seed, law, count, spread):
    generator = np.random.default_rng(seed)
    draws = getattr(generator, law)(count)
    points = draws.mean() + spread * draws.std() * generator.standard_normal(1000)
    width = (4 / (3 * count)) ** 0.2 * draws.std(ddof=1)
    gaps = (draws - points[:, None]) / width
    exact = logsumexp(-(gaps**2) / 2, axis=1) - np.log(count * width * np.sqrt(2 * np.pi))
    weights = softmax(-(gaps**2) / 2, axis=1)
    mean = (weights * gaps).sum(axis=1)
    variance = (weights * (gaps - mean[:, None]) ** 2).sum(axis=1)

    total, slopes, bends = looked_up(tabulate(draws), points)
    # A fifth of the 1e-4 allowed for 5,000 periods.
    assert total == pytest.approx(exact.sum(), abs=2e-5)
    np.testing.assert_allclose(slopes * width, mean, atol=1e-4)
    np.testing.assert_allclose(bends * width**2, variance - 1, atol=5e-3)


def test_points_that_are_not_finite_give_no_finite_likelihood():
    table = tabulate(np.arange(10.0))
    for point in (np.nan, np.inf, -np.inf):
        assert not np.isfinite(looked_up(table, np.array([1.0, point]))[0])


@pytest.mark.parametrize("draws", [[], [1.0], [2.0, 2.0], [0.0, np.nan], [0.0, np.inf]])
def test_refuses_draws_without_a_density(draws):
    with pytest.raises(ValueError, match="finite draws"):
        tabulate(np.array(draws))


def test_a_stray_draw_does_not_overflow_the_table():
    draws = np.append(np.random.default_rng(0).standard_normal(20_000), 1e4)
    points = np.array([0.0, 50.0, 2e3, 9.9e3, 1e4])
    table = tabulate(draws)
    assert np.isfinite(table.coefficients).all()
    expected = gaussian_kde(draws, "silverman").logpdf(points).sum()
    assert looked_up(table, points)[0] == pytest.approx(expected, abs=1e-5)
