import numpy as np
import pytest
import statsmodels.api as sm

from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood import barrier
from boundedlab.estimators.likelihood.maximum import (
    maximise,
    outer_product_errors,
    random_starts,
    standard_errors,
)
from boundedlab.interface.fit import Box

GENERATOR = np.random.default_rng(2)
X = sm.add_constant(GENERATOR.standard_normal(300))
COUNTS = GENERATOR.poisson(np.exp(X @ [0.5, 0.8]))
BOX = Box({"level": (-2, 2), "slope": (-2, 2)})


def poisson(point):
    index = X @ [point["level"], point["slope"]]
    return COUNTS * index - np.exp(index), (COUNTS - np.exp(index))[:, None] * X


def fit(likelihood, box=BOX):
    return maximise(likelihood, box, random_starts(likelihood, box, np.random.default_rng(0), 3))


@pytest.mark.parametrize(
    ("lags", "options"), [(None, {}), (4, {"cov_type": "HAC", "cov_kwds": {"maxlags": 4}})]
)
def test_estimates_and_standard_errors_are_those_of_statsmodels(lags, options):
    reference, ours = sm.Poisson(COUNTS, X).fit(disp=False, **options), fit(poisson)
    assert ours.converged
    np.testing.assert_allclose(BOX.vector(ours.parameters), reference.params, atol=1e-5)
    errors = standard_errors(poisson, BOX, ours.parameters, lags)
    np.testing.assert_allclose(BOX.vector(errors), reference.bse, rtol=1e-4)


def test_an_estimate_on_a_bound_has_no_standard_error():
    box = Box({"level": (-2, 2), "slope": (0, 0.5)})
    ours = fit(poisson, box)
    errors = standard_errors(poisson, box, ours.parameters)
    assert ours.converged
    assert box.on_bound(ours.parameters) == ["slope"]
    assert np.isnan(errors["slope"])
    assert errors["level"] > 0


def test_a_search_that_ends_at_undefined_ground_says_so():
    def walled(point):
        if point["slope"] > 0.5:
            raise ModelError("the slope is too steep")
        return poisson(point)

    ours = fit(walled)
    assert not ours.converged
    assert ours.message == "stopped where the slope is too steep"
    assert ours.parameters["slope"] <= 0.5


def test_a_flat_likelihood_is_a_failure_not_a_maximum():
    ours = fit(lambda point: (np.zeros(5), np.zeros((5, 2))))
    assert not ours.converged
    assert np.isnan(ours.parameters["level"])


def test_outer_product_errors_are_those_of_statsmodels_scores():
    model = sm.Poisson(COUNTS, X)
    estimate = model.fit(disp=False).params
    scores = model.score_obs(estimate)
    errors = outer_product_errors(poisson, BOX, BOX.named(estimate))
    np.testing.assert_allclose(BOX.vector(errors) ** 2, np.diag(np.linalg.inv(scores.T @ scores)))


def test_collinear_scores_give_no_outer_product_errors():
    errors = outer_product_errors(lambda point: (np.zeros(5), np.ones((5, 2))), BOX, {})
    assert np.isnan(BOX.vector(errors)).all()


def bowl(peak, curvature):
    def likelihood(point):
        gap = np.array(list(point.values())) - peak
        return np.array([-gap @ curvature @ gap / 2]), -(curvature @ gap)[None]

    return likelihood


@pytest.mark.parametrize("seed", range(10))
def test_with_enough_rounds_the_barrier_finds_the_bounded_peak_from_inside(seed):
    generator = np.random.default_rng(seed)
    box = Box({"a": (0, 1), "b": (-1, 2), "c": (0, 10)})
    root = generator.standard_normal((6, 3))
    likelihood = bowl(generator.uniform(-1, 3, 3), root.T @ root)

    def inside_only(point):
        assert 0 < box.position(point).min() <= box.position(point).max() <= 1
        return likelihood(point)

    starts = [box.draw(generator)]
    ours = barrier.maximise(inside_only, box, starts, rounds=3, steps=200)
    reference = maximise(likelihood, box, starts)
    assert ours.parameters == pytest.approx(reference.parameters, abs=1e-3)
    assert ours.objective == pytest.approx(reference.objective, abs=1e-5)


def test_one_round_ends_where_the_barriers_slope_balances_the_likelihoods():
    def falling(point):
        return np.array([-point["x"]]), np.array([[-1.0]])

    # From the middle of (0, 1) the weight is w = 0.001 / 4, and 1 = w / x - w / (1 - x) at the end.
    ours = barrier.maximise(falling, Box({"x": (0, 1)}), [{"x": 0.5}], rounds=1)
    end = ours.parameters["x"]
    assert 1 / end - 1 / (1 - end) == pytest.approx(4000, rel=1e-4)


def test_a_barrier_search_that_runs_out_of_steps_or_starts_on_a_bound_says_so():
    start = {"level": -1.5, "slope": 1.5}
    assert barrier.maximise(poisson, BOX, [start]).converged
    assert not barrier.maximise(poisson, BOX, [start], rounds=1, steps=2).converged
    failed = barrier.maximise(poisson, BOX, [start | {"slope": 2}])
    assert failed.message == "the point is not strictly inside the bounds"
