import numpy as np
import pytest

from boundedlab.estimators.moments import evolution
from boundedlab.estimators.moments.matching import Target
from boundedlab.interface.fit import Box

BOX = Box({"a": (-2, 2), "b": (0, 3)})
DESIGN = np.array([[1.0, 0.0], [1.0, 1.0], [0.0, 2.0]])
TARGET = Target(np.array([0.5, 2.0, 2.0]), np.eye(3), 100)


def linear(points):
    return np.array([DESIGN @ BOX.vector(point) for point in points])


def test_it_finds_the_least_squares_solution_past_points_without_moments():
    def with_holes(points):
        return np.where([[point["a"] < 0] for point in points], np.nan, linear(points))

    solution, (residual,), *_ = np.linalg.lstsq(DESIGN, TARGET.moments, rcond=None)
    found = evolution.match(with_holes, TARGET, BOX, np.random.default_rng(0))
    assert found.converged
    np.testing.assert_allclose(BOX.vector(found.parameters), solution, atol=0.02)
    assert found.objective == pytest.approx(100 * residual, rel=0.01)


def test_it_keeps_to_its_budget_and_says_that_it_stopped_early():
    tried = []

    def counting(points):
        tried.extend(points)
        return linear(points)

    found = evolution.match(counting, TARGET, BOX, np.random.default_rng(0), evaluations=150)
    assert found.evaluations == len(tried) <= 150
    assert not found.converged


def test_a_model_without_moments_is_a_failure():
    found = evolution.match(lambda at: linear(at) * np.nan, TARGET, BOX, np.random.default_rng(0))
    assert np.isnan(found.objective)
    assert found.message == "no point that was tried has moments"
