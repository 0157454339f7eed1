import numpy as np
import pytest
import statsmodels.api as sm

from boundedlab.errors import ModelError
from boundedlab.estimators.fit import Box
from boundedlab.estimators.likelihood import maximise, random_starts, standard_errors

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
