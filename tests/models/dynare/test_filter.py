"""Likelihoods and smoothed values, against the joint normal law of the whole sample."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.statespace.structural import UnobservedComponents

import boundedlab as bl

TEXT = """var x y z; varexo e u; parameters a theta; a = 0.7; theta = 0.4;
model; x = 1 + a*x(-1) + e + theta*e(-1); z = 0.5*z(-1) + 0.3*x(-2) + u; y = 0.5*y(+1) + z; end;
shocks; var e = 1; var u = 0.25; corr e, u = 0.3; end; varobs x y;"""
PERIODS, PAST = 30, 150


def joint_law(model, parameters, past):
    """The mean of the observed series, and their weights on all shocks since `past` periods ago."""
    table = model.impulse_responses(parameters, periods=past + PERIODS)
    responses = table["mean"].to_numpy().reshape(2, 3, -1)[:, :2]
    weights = np.zeros((PERIODS, 2, past + PERIODS, 2))
    for t in range(PERIODS):
        weights[t, :, : past + t + 1] = responses[..., past + t :: -1].transpose(1, 2, 0)
    mean = np.tile(model.steady_state(parameters)[["x", "y"]], PERIODS)
    return mean, weights.reshape(2 * PERIODS, -1)


def sample(model, missing=()):
    data = model.simulate({}, PERIODS, seed=1)[list(model.observed)]
    for row, column in missing:
        data.iloc[row, column] = np.nan
    return data


@pytest.mark.parametrize(("initial", "past"), [("stationary", PAST), ("steady_state", 0)])
@pytest.mark.parametrize("missing", [(), [(0, 0), (5, 0), (5, 1), (12, 1)], [(29, 1)]])
@pytest.mark.parametrize("parameters", [{}, {"stderr_y": 0.3}, {"theta": 1.0}, {"theta": 1.1}])
def test_the_likelihood_and_the_smoother(initial, past, missing, parameters):
    model = bl.read_mod(TEXT)
    data, (mean, weights) = sample(model, missing), joint_law(model, parameters, past)
    covariance = weights @ weights.T + np.diag([0, parameters.get("stderr_y", 0) ** 2] * PERIODS)
    errors = data.to_numpy().ravel() - mean
    seen = ~np.isnan(errors)

    def density(rows):
        return stats.multivariate_normal(cov=covariance[np.ix_(rows, rows)]).logpdf(errors[rows])

    assert model.log_likelihood(parameters, data, 0, initial) == pytest.approx(density(seen), 1e-8)
    later = density(seen) - density(seen & (np.arange(len(seen)) < 6))
    assert model.log_likelihood(parameters, data, 3, initial) == pytest.approx(later, 1e-8)
    shocks = weights[seen].T @ np.linalg.solve(covariance[np.ix_(seen, seen)], errors[seen])
    smoothed = model.smooth(parameters, data, initial)
    np.testing.assert_allclose(smoothed["e"], shocks[2 * past :: 2], atol=1e-6)
    np.testing.assert_allclose(
        smoothed[["x", "y"]].to_numpy().ravel(), mean + weights @ shocks, 1e-6
    )


@pytest.mark.parametrize("theta", [0.4, 0.99, 1.0, 1.02, 3.0])
def test_the_quick_sum_equals_the_filters_on_a_long_sample(theta):
    model = bl.read_mod(TEXT)
    data = model.as_array(model.simulate({"theta": theta}, 700))
    solved = model.dynamics(model.complete({"theta": theta}))
    assert solved.log_density(data, 2) == pytest.approx(
        solved.log_densities(data)[2:].sum(), abs=1e-7
    )


def test_predictions_give_the_next_term_of_the_likelihood():
    model = bl.read_mod(TEXT + "observation_trends; x (0.1); end;")
    data = model.as_array(sample(model))
    solved = model.dynamics(model.complete({"stderr_y": 0.3}))
    means, covariances = solved.predicted(data[:-2], 2)
    data[-2] = np.nan
    expected = stats.multivariate_normal(means[1], covariances[1]).logpdf(data[-1])
    assert solved.log_densities(data)[-1] == pytest.approx(expected)


def test_the_wide_start():
    model = bl.read_mod("var y; varexo e; model; y = 0.9*y(-1) + e; end; varobs y;")
    expected = stats.norm(0, 10**0.5).logpdf(2) + stats.norm(1.8, 0.5).logpdf(1)
    found = model.log_likelihood({"stderr_e": 0.5}, [2.0, 1.0], initial="wide")
    assert found == pytest.approx(expected)


def test_draws_scatter_as_the_smoother_says():
    model = bl.read_mod(TEXT)
    parameters, generator = {"stderr_x": 1.0, "stderr_y": 2.0}, np.random.default_rng(0)
    data, (_, weights) = model.as_array(sample(model)), joint_law(model, parameters, PAST)
    prior = weights @ weights.T
    posterior = prior - prior @ np.linalg.solve(prior + np.diag([1, 4] * PERIODS), prior)
    solved = model.dynamics(model.complete(parameters))
    draws = np.array([solved.history(data, generator).variables[:, :2].ravel() for _ in range(500)])
    np.testing.assert_allclose(draws.std(axis=0), np.sqrt(np.diag(posterior)), rtol=0.15)
    last = solved.latest(data, generator, 4000)[:, 0]
    assert last.std() == pytest.approx(posterior[-2, -2] ** 0.5, rel=0.05)
    assert last.mean() == pytest.approx(solved.smoothed(data).variables[-1, 0])


def test_an_observed_unit_root_starts_diffuse():
    model = bl.read_mod("""var level slope; varexo e u;
    model; level = level(-1) + slope(-1) + e; slope = slope(-1) + u; end;
    shocks; var e = 1; var u = 0.09; var level = 0.5; end; varobs level;""")
    data = model.simulate({}, 40)["level"].to_numpy() + 1000
    data[[1, 20]] = np.nan
    other = UnobservedComponents(data, "local linear trend", use_exact_diffuse=True)
    expected = other.smooth([0.5, 1, 0.09])
    assert model.log_likelihood({}, data) == pytest.approx(expected.llf_obs[3:].sum(), abs=1e-6)
    smoothed = model.smooth({}, data)[["level", "slope"]]
    np.testing.assert_allclose(smoothed, expected.smoothed_state.T, atol=1e-6)


def test_a_unit_root_that_the_data_do_not_show_is_dropped():
    text = """var inflation p; varexo e; model; p - p(-1) = inflation;
    inflation = 0.6*inflation(-1) + e; end; shocks; var e = 1; end; varobs inflation;"""
    data = np.array([0.3, -1.0, 0.5])
    expected = stats.norm(0, 1.25).logpdf(0.3) + stats.norm.logpdf(data[1:] - 0.6 * data[:-1]).sum()
    assert bl.read_mod(text).log_likelihood({}, data) == pytest.approx(expected)


def test_a_model_without_states_and_with_a_trend():
    model = bl.read_mod("""var y; varexo e; parameters g; g = 0.5; model; y = 2 + e; end;
    shocks; var e = 1; end; varobs y; observation_trends; y (g); end;""")
    data = np.array([2.0, 4.0, 3.0])
    expected = stats.norm.logpdf(data - [2.5, 3.0, 3.5]).sum()
    assert model.log_likelihood({}, data) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("observed", "words"),
    [
        (["x", "y", "z"], "3 series are observed, but .* number 2"),
        (["z", "twice"], "determine twice"),
    ],
)
def test_stochastic_singularity_is_named(observed, words):
    text = TEXT.replace("var x y z", "var x y z twice").replace("model;", "model; twice = 2*z;")
    model = bl.read_mod(text, observed=observed)
    with pytest.raises(bl.BoundedLabError, match=f"stochastic singularity: .*{words}"):
        model.log_likelihood({}, pd.DataFrame(np.ones((20, len(observed))), columns=observed))


@pytest.mark.parametrize(
    ("prior", "mean", "sd", "support"),
    [
        ("beta_pdf, 2, 0.3, 1, 4", 2, 0.3, (1, 4)),
        ("gamma_pdf, 2, 0.3, 1", 2, 0.3, (1, np.inf)),
        ("INV_GAMMA_PDF, 2, 0.3", 2, 0.3, (0, np.inf)),
        ("inv_gamma1_pdf, 2, inf, 1", 2, None, (1, np.inf)),
        ("inv_gamma2_pdf, 2, 0.3", 2, 0.3, (0, np.inf)),
        ("weibull_pdf, 2, 0.3, 1", 2, 0.3, (1, np.inf)),
        ("uniform_pdf, , , 1, 3", 2, 3**-0.5, (1, 3)),
        ("uniform_pdf, 2, 1/sqrt(3)", 2, 3**-0.5, (1, 3)),
    ],
)
def test_each_prior_has_its_moments(prior, mean, sd, support):
    model = bl.read_mod(f"{TEXT} estimated_params; theta, , 1.5, 2.5, {prior}; end;")
    law = model.priors["theta"]
    assert (law.mean(), *law.support()) == pytest.approx((mean, *support))
    assert sd is None or law.std() == pytest.approx(sd)
    assert model.starting_values["theta"] == pytest.approx(2)
    assert model.log_prior({"theta": 1.7}) == pytest.approx(law.logpdf(1.7))
    assert model.log_prior({"theta": 2.6}) == -np.inf
