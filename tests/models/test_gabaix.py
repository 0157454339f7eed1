import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from boundedlab.core.densities.observation_density import gaussian_density
from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.errors import ConfigError, ModelError
from boundedlab.models.cognitive_discounting import gabaix, gabaix_restricted

POINT = {
    "m_bar": 0.7, "gamma": 2.0, "phi_pi": 1.5, "phi_x": 0.5, "rho_i": 0.5, "rho_d": 0.9,
    "rho_m": 0.4, "sigma_d": 0.6, "sigma_s": 0.7, "sigma_m": 1.1, "beta": 0.99, "theta": 0.875,
    "phi": 1.0,
}  # fmt: skip
DATA = np.random.default_rng(0).normal(size=(30, 3))
points = st.fixed_dictionaries(
    {name: st.floats(0.05, 0.95) for name in ("m_bar", "rho_i", "rho_d", "rho_m", "theta")}
    | {"gamma": st.floats(0.2, 8), "phi_pi": st.floats(1.05, 3), "phi_x": st.floats(0, 2)}
).map(lambda drawn: POINT | drawn)


def density(point, free=()):
    return gaussian_density(gabaix.conditional_law(point, gabaix.regressors(DATA), free))


def test_slopes_by_hand():
    sigma, attention, kappa = gabaix.slopes({**POINT, "m_bar": 0.5, "beta": 0.8, "theta": 0.5})
    assert (sigma, attention, kappa) == pytest.approx((0.4, 0.5 * (0.5 + 0.3 / 0.8), 1.8))
    assert gabaix.slopes({**POINT, "m_bar": 1.0}).firm_attention == pytest.approx(1)


@given(points)
def test_the_solution_satisfies_the_three_equations(p):
    model = gabaix.state_space(p)
    before, shocks = np.array([0.3, -0.2, 0.5, 1.0, -0.7]), np.array([0.4, -1.0, 0.8])
    now = model.transition @ before + model.impact @ shocks
    (x, pi, i, demand, policy), (x_next, pi_next, *_) = now, model.transition @ now
    sigma, attention, kappa = gabaix.slopes(p)
    rule = p["phi_pi"] * pi + p["phi_x"] * x
    assert x == pytest.approx(p["m_bar"] * x_next - sigma * (i - pi_next) + demand)
    assert pi == pytest.approx(p["beta"] * attention * pi_next + kappa * x - p["sigma_s"])
    assert i == pytest.approx(p["rho_i"] * 0.5 + (1 - p["rho_i"]) * rule + policy)
    assert demand == pytest.approx(p["rho_d"] + 0.4 * p["sigma_d"])
    assert policy == pytest.approx(-0.7 * p["rho_m"] + 0.8 * p["sigma_m"])


@given(st.floats(0.5, 1), st.floats(0, 1.5), st.floats(0, 0.1))
def test_determinacy_follows_gabaixs_taylor_principle(m_bar, phi_pi, phi_x):
    point = POINT | {"m_bar": m_bar, "phi_pi": phi_pi, "phi_x": phi_x, "rho_i": 0.0}
    sigma, attention, kappa = gabaix.slopes(point)
    margin = phi_pi - 1 + (1 - 0.99 * attention) * (phi_x + (1 - m_bar) / sigma) / kappa
    assume(abs(margin) > 1e-3)
    if margin > 0:
        assert np.isfinite(density(point)[0]).all()
    else:
        with pytest.raises(ModelError):
            density(point)


@given(points)
def test_the_likelihood_is_that_of_statsmodels_filter(point):
    model = gabaix.state_space(point)
    peer = KalmanFilter(3, 5, 3, tolerance=0, filter_univariate=True)
    peer.bind(DATA.copy())
    peer["transition"], peer["selection"] = model.transition, model.impact
    peer["state_cov"], peer["design"] = np.eye(3), model.loading
    peer.initialize_stationary()
    theirs = peer.filter().llf_obs
    np.testing.assert_allclose(density(point)[0], theirs[2:], rtol=1e-6)
    np.testing.assert_allclose(kalman_filter(model, DATA).log_likelihoods, theirs, rtol=1e-6)


def restricted_density(point, free=()):
    return gaussian_density(gabaix_restricted.conditional_law(point, DATA[:, :2], free))


@pytest.mark.parametrize("function", [density, restricted_density])
def test_scores_are_the_derivatives(function):
    scores = function(POINT, gabaix.PARAMETERS)[1]
    for column, name in zip(scores.T, gabaix.PARAMETERS, strict=True):
        above, below = (function(POINT | {name: POINT[name] + h})[0] for h in (1e-6, -1e-6))
        np.testing.assert_allclose(column, (above - below) / 2e-6, rtol=1e-5, atol=1e-6)


@given(points)
def test_the_closed_form_is_the_solvers(point):
    full = gabaix_restricted.as_full_model(point) | {"sigma_d": 1.0, "sigma_m": 1.0}
    solved = gabaix.state_space(full).impact[:2, [0, 2]]
    np.testing.assert_allclose(gabaix_restricted.responses(point), solved, rtol=1e-8)


def test_both_laws_recover_the_shocks_of_a_simulation():
    law = gabaix.conditional_law(POINT, gabaix.regressors(gabaix.simulate(POINT, DATA)))
    np.testing.assert_allclose(law.shocks, DATA[2:], atol=1e-9)
    path = gabaix.simulate(gabaix_restricted.as_full_model(POINT), DATA)
    law = gabaix_restricted.conditional_law(POINT, path[:, :2])
    np.testing.assert_allclose(law.shocks, DATA[1:, [0, 2]], atol=1e-9)


def test_mistakes_are_named():
    with pytest.raises(ConfigError, match="Did you mean 'm_bar'"):
        gabaix.state_space(POINT | {"mbar": 1.0})
    with pytest.raises(ConfigError, match="needs a value for gamma"):
        gabaix.state_space({name: v for name, v in POINT.items() if name != "gamma"})
    with pytest.raises(ModelError, match="equal persistence"):
        restricted_density(POINT | {"rho_m": POINT["rho_d"]})
