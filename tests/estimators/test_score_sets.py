import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.errors import ModelError
from boundedlab.estimators.confidence.score_sets import farthest, lm_statistic
from boundedlab.interface.fit import Box

BOX = Box({"a": (-5, 5), "b": (-5, 5), "c": (-5, 5)})
CENTRE = {"a": 0.0, "b": 0.0, "c": 0.0}


@given(st.integers(0, 10**6))
def test_lm_is_the_explained_sum_of_ones_on_the_scores(seed):
    scores = np.random.default_rng(seed).normal(0.1, 1, size=(50, 3)) * [1e-4, 1, 1e4]
    fitted = scores @ np.linalg.lstsq(scores, np.ones(50))[0]
    assert lm_statistic(scores) == pytest.approx(fitted @ fitted)
    redundant = np.column_stack([scores, 2 * scores[:, 0], np.zeros(50)])
    assert lm_statistic(redundant) == pytest.approx(fitted @ fitted)


@given(st.integers(0, 10**6), st.sampled_from([-1, 1]))
def test_the_end_of_an_ellipsoid(seed, direction):
    root = np.random.default_rng(seed).uniform(-0.3, 0.3, size=(3, 5))
    covariance = root @ root.T

    def statistic(point):
        return BOX.vector(point) @ np.linalg.solve(covariance, BOX.vector(point))

    end = farthest(statistic, BOX, 7.8, "b", direction, [CENTRE])
    assert statistic(end) <= 7.8
    assert end["b"] == pytest.approx(direction * np.sqrt(7.8 * covariance[1, 1]), rel=2e-3)


def test_a_search_stops_at_bounds_and_at_undefined_ground():
    def statistic(point):
        if point["a"] > 1:
            raise ModelError("indeterminate")
        return point["b"] ** 2

    assert farthest(statistic, BOX, 1, "a", -1, [CENTRE])["a"] == pytest.approx(-5)
    assert 0.98 < farthest(statistic, BOX, 1, "a", 1, [CENTRE])["a"] <= 1


def test_an_empty_set_has_no_end():
    assert farthest(lambda point: 2 + point["a"] ** 2, BOX, 1, "a", 1, [CENTRE]) is None
