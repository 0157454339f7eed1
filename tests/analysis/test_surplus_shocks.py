"""A step with more shocks than series needs no filter if the data reveal its state."""

import math

import numpy as np
import pytest
from scipy import stats

import boundedlab as bl
from boundedlab.errors import ModelError
from boundedlab.models.new_keynesian.model import Rational


def three_for_two(p, last, shock, now):
    common = (1 + abs(last.y)) * p.size * shock.common
    now.x = 0.5 * math.tanh(last.total) + common + 0.7 * shock.first
    now.y = 0.2 * last.x - 0.3 * common + 0.4 * shock.second
    now.total = 0.5 * last.total + now.x * now.y
    if last.x > 500:
        now.total += shock.common


DECLARED = {
    "parameters": {"size": (0.1, 1)},
    "variables": dict.fromkeys(["x", "y", "total"], 0.0),
    "shocks": ["common", "first", "second"],
    "observed": ["x", "y"],
}
MODEL, VALUES = bl.model(**DECLARED)(three_for_two), {"size": 0.6}


def test_the_likelihood_is_the_closed_form():
    table, expected = MODEL.simulate(VALUES, 60), 0.0
    for last, now in zip(table.shift(fill_value=0).itertuples(), table.itertuples(), strict=True):
        common = (1 + abs(last.y)) * 0.6 * np.array([1, -0.3])
        covariance = np.outer(common, common) + np.diag([0.49, 0.16])
        mean = [0.5 * math.tanh(last.total), 0.2 * last.x]
        expected += stats.multivariate_normal(mean, covariance).logpdf([now.x, now.y])
    assert not MODEL.is_filtered()
    assert MODEL.log_likelihood(VALUES, table) == pytest.approx(expected, abs=1e-9)


def test_drawn_shocks_give_the_data_and_are_standard_normal():
    table, dynamics = MODEL.simulate(VALUES, 4000), MODEL.dynamics(VALUES)
    shocks = dynamics.history(MODEL.as_array(table), np.random.default_rng(0)).shocks
    np.testing.assert_allclose(MODEL.path(VALUES, shocks[:50]), table[:50], atol=1e-8)
    np.testing.assert_allclose(np.cov(shocks.T), np.eye(3), atol=0.08)


def test_data_that_reach_a_hidden_state_are_refused_with_the_remedy():
    table = MODEL.simulate(VALUES, 30)
    table.loc[10, "x"] = 600
    with pytest.raises(ModelError, match="always_filter=True"):
        MODEL.log_likelihood(VALUES, table)
    assert bl.model(**DECLARED, always_filter=True)(three_for_two).is_filtered()


def test_the_rational_margin_marks_determinacy():
    model, generator, signs = Rational(), np.random.default_rng(0), []
    for draw in range(500):
        values = model.complete({n: generator.uniform(*ends) for n, ends in model.bounds.items()})
        values["kappa"] *= 0.01 ** (draw % 2)
        signs.append(model.margin(values) > 0)
        if signs[-1]:
            model.dynamics(values)
        else:
            with pytest.raises(ModelError):
                model.dynamics(values)
    assert 100 < sum(signs) < 450
