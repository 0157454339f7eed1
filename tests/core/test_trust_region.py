import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from boundedlab.core import trust_region


def climb(function, start, lower, upper):
    arrays = (np.array(values, dtype=float) for values in (start, lower, upper, [1] * len(start)))
    search, visited = trust_region.begin(*arrays), []
    while len(visited) < 500:
        visited.append(search.trial.copy())
        height, gradient, curvature = function(search.trial)
        if trust_region.wants_curvature(search, height):
            search.curvature[:] = curvature
        if not trust_region.advance(search, height, gradient):
            break
    return search, np.array(visited)


def banana(point):
    residuals = 100 * np.array([10 * (point[1] - point[0] ** 2), 1 - point[0]])
    jacobian = 100 * np.array([[-20 * point[0], 10], [-1, 0]])
    return -residuals @ residuals / 2, -jacobian.T @ residuals, jacobian.T @ jacobian


@given(seed=st.integers(0, 10_000), size=st.integers(1, 6))
def test_best_step_solves_the_bounded_least_squares_problem(seed, size):
    generator = np.random.default_rng(seed)
    design, target = generator.normal(size=(size + 1, size)), 3 * generator.normal(size=size + 1)
    low, high = -generator.random(size), generator.random(size)
    low[generator.random(size) < 0.3] = 0
    step = np.empty(size)
    gain = trust_region.best_step(design.T @ target, design.T @ design, low, high, step)
    expected = lsq_linear(design, target, (low, high), method="bvls")
    np.testing.assert_allclose(step, expected.x, atol=1e-6)
    assert gain == pytest.approx(target @ target / 2 - expected.cost, abs=1e-8)


@pytest.mark.parametrize(("limit", "top"), [(np.inf, [1, 1]), (0.5, [0.5, 0.25])])
def test_climbs_rosenbrocks_valley_within_bounds(limit, top):
    search, visited = climb(banana, [-1.2, 1], [-np.inf, -np.inf], [limit, np.inf])
    np.testing.assert_allclose(search.point, top, atol=1e-4)
    assert len(visited) < 100
    assert visited[:, 0].max() <= limit


def test_backs_off_where_the_function_is_undefined():
    def hill(point):
        height = -1000 * (point[0] - 0.1) ** 2 if point[0] < 0.15 else np.nan
        return height, -2000 * (point - 0.1), np.eye(1)

    search, visited = climb(hill, [0], [-1], [1])
    assert visited.max() > 0.15
    assert search.point[0] == pytest.approx(0.1, abs=1e-4)
    search, visited = climb(hill, [0.5], [-1], [1])
    assert (len(visited), search.height[0]) == (1, -np.inf)
