import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from boundedlab.core.linear.kalman import StateSpace, kalman_filter
from boundedlab.errors import DataError, ModelError
from boundedlab.legacy import herbst_schorfheide


def random_model(generator, states=4, series=3):
    transition = generator.normal(size=(states, states))
    transition *= 0.9 / np.abs(np.linalg.eigvals(transition)).max()
    return StateSpace(
        transition,
        generator.normal(size=(states, 2)),
        generator.normal(size=series),
        generator.normal(size=(series, states)),
        generator.uniform(0.1, 1, series),
    )


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 3))
def test_agrees_with_statsmodels_even_with_missing_values(seed, states, series):
    generator = np.random.default_rng(seed)
    model = random_model(generator, states, series)
    data = generator.normal(size=(25, series))
    data[generator.random(data.shape) < 0.15] = np.nan
    peer = KalmanFilter(series, states, states, tolerance=0)
    peer.bind(data.copy())
    peer["transition"], peer["selection"] = model.transition, np.eye(states)
    peer["state_cov"], peer["obs_cov"] = model.impact @ model.impact.T, np.diag(model.error_sd**2)
    peer["design"], peer["obs_intercept"] = model.loading, model.intercept
    peer.initialize_stationary()
    theirs, ours = peer.filter(), kalman_filter(model, data)
    np.testing.assert_allclose(ours.log_likelihoods, theirs.llf_obs, atol=1e-7)
    np.testing.assert_allclose(ours.means, theirs.filtered_state.T, atol=1e-7)
    np.testing.assert_allclose(ours.covariances, theirs.filtered_state_cov.T, atol=1e-7)


def test_resumes_from_a_filtered_state():
    generator = np.random.default_rng(1)
    model, data = random_model(generator), generator.normal(size=(20, 3))
    whole = kalman_filter(model, data)
    rest = kalman_filter(model, data[8:], start=(whole.means[7], whole.covariances[7]))
    np.testing.assert_allclose(rest.log_likelihoods, whole.log_likelihoods[8:])


@pytest.mark.parametrize(
    ("point", "exact"),
    [(herbst_schorfheide.THETA_M, -306.2067), (herbst_schorfheide.THETA_L, -313.8973)],
)
def test_herbst_schorfheide_log_likelihood(data_folder, point, exact):
    data = np.loadtxt(data_folder / "reference" / "herbst_schorfheide_us.txt")
    filtered = kalman_filter(herbst_schorfheide.state_space(point), data)
    assert filtered.log_likelihoods.sum() == pytest.approx(exact, abs=2e-4)


def test_a_passive_rule_is_indeterminate():
    with pytest.raises(ModelError, match="indeterminate"):
        herbst_schorfheide.state_space(herbst_schorfheide.THETA_M._replace(psi_1=0.5))


def test_unusable_models_and_data_are_named():
    model, data = random_model(np.random.default_rng(2)), np.ones((10, 3))
    with pytest.raises(ModelError, match="stationary"):
        kalman_filter(model._replace(transition=np.eye(4)), data)
    with pytest.raises(ModelError, match="singular"):
        kalman_filter(model._replace(error_sd=np.zeros(3)), data)
    with pytest.raises(ModelError, match="do not all fit"):
        kalman_filter(model._replace(error_sd=np.ones(2)), data)
    with pytest.raises(DataError, match="3 series"):
        kalman_filter(model, data[:, :2])
