import numpy as np
import pytest
from scipy import special, stats

from boundedlab.core.linear.kalman import StateSpace, kalman_filter
from boundedlab.core.particles.markov_model import from_linear
from boundedlab.core.particles.particle_filter import WeightsVanishedError, particle_filter
from boundedlab.errors import ConfigError, DataError, ModelError
from boundedlab.legacy import herbst_schorfheide

METHODS = ["bootstrap", "tempered", "guided"]
SMALL_MODEL = herbst_schorfheide.state_space(herbst_schorfheide.THETA_M)
RHO, ERROR_SD = 0.8, 0.2
AUTOREGRESSION = StateSpace(
    np.array([[RHO]]), np.array([[0.5]]), np.array([0.3]), np.eye(1), np.array([ERROR_SD])
)


def estimates(model, data, runs, **options):
    generator = np.random.default_rng(5)
    found = [particle_filter(model, data, generator, **options) for _ in range(runs)]
    return np.array([one.log_likelihood for one in found])


def assert_unbiased(log_estimates, exact):
    ratios = np.exp(log_estimates - exact)
    error = ratios.std(ddof=1) / np.sqrt(len(ratios))
    assert error < 0.1
    assert abs(ratios.mean() - 1) < 3.5 * error


@pytest.fixture(scope="module")
def simulated():
    generator, state, rows = np.random.default_rng(2), np.zeros(6), []
    for _ in range(10):
        state = SMALL_MODEL.transition @ state + SMALL_MODEL.impact @ generator.normal(size=3)
        rows.append(generator.normal(SMALL_MODEL.loading @ state, SMALL_MODEL.error_sd))
    return SMALL_MODEL.intercept + np.array(rows)


@pytest.mark.parametrize(("method", "particles"), [*zip(METHODS, [6000, 1500, 100], strict=True)])
def test_likelihood_agrees_with_the_kalman_filter(simulated, method, particles):
    exact = kalman_filter(SMALL_MODEL, simulated).log_likelihoods.sum()
    found = estimates(from_linear(SMALL_MODEL), simulated, 60, method=method, particles=particles)
    assert_unbiased(found, exact)


@pytest.mark.parametrize("method", METHODS)
def test_filtered_law_agrees_with_the_kalman_filter(method):
    data = np.random.default_rng(3).normal(0.3, 0.5, (12, 1))
    exact = kalman_filter(AUTOREGRESSION, data)
    generator, model = np.random.default_rng(4), from_linear(AUTOREGRESSION)
    found = particle_filter(model, data, generator, method=method, particles=30_000, keep=True)
    upper = exact.means[:, 0] + stats.norm.ppf(0.9) * np.sqrt(exact.covariances[:, 0, 0])
    assert found.means()[:, 0] == pytest.approx(exact.means[:, 0], abs=0.02)
    assert found.quantiles((0.9,))[0, :, 0] == pytest.approx(upper, abs=0.03)


@pytest.mark.parametrize(
    ("method", "particles", "runs", "bias", "sd"),
    [
        ("bootstrap", 40_000, 20, -1.4, 1.9),
        ("tempered", 4000, 20, -0.9, 1.4),
        ("guided", 400, 50, -0.1, 0.4),
    ],
)
def test_herbst_and_schorfheides_case(data_folder, method, particles, runs, bias, sd):
    data = np.loadtxt(data_folder / "reference" / "herbst_schorfheide_us.txt")
    options = {"method": method, "particles": particles, "inefficiency": 2}
    errors = estimates(from_linear(SMALL_MODEL), data, runs, **options) + 306.2067
    assert errors.mean() == pytest.approx(bias, abs=3 * sd / np.sqrt(runs))
    assert sd / 2 < errors.std(ddof=1) < 1.5 * sd


@pytest.mark.parametrize("method", METHODS)
def test_a_floor_agrees_with_numerical_integration(method):
    data = np.array([1.7, 0.9, 0.0, 0.0, 0.0, 0.35, 0.0, -0.1, 0.6, 1.5, 0.0, 0.1])
    grid, step = np.linspace(-6, 6, 1500, retstep=True)
    density, exact = stats.norm.pdf(grid, 0, 0.5 / np.sqrt(1 - RHO**2)), 0.0
    transition = stats.norm.pdf(grid[:, None], RHO * grid, 0.5) * step
    for value in data:
        density = transition @ density * stats.norm.pdf(value, np.maximum(grid + 0.3, 0), ERROR_SD)
        exact += np.log(density.sum() * step)
        density /= density.sum() * step
    model = from_linear(AUTOREGRESSION)._replace(floor=0.0)
    found = estimates(model, data[:, None], 400, method=method, particles=301)
    assert special.logsumexp(found) - np.log(len(found)) == pytest.approx(exact, abs=0.08)
    if method == "guided":
        assert_unbiased(found, exact)
        assert found.std() < 0.25


@pytest.mark.parametrize("method", METHODS)
def test_vanishing_weights_name_the_period(method):
    data = np.array([[0.0], [0.1], [1e200], [0.0]])
    with pytest.raises(WeightsVanishedError, match="period 3"):
        estimates(from_linear(AUTOREGRESSION), data, 1, method=method, particles=50)


@pytest.mark.parametrize("method", METHODS)
def test_a_model_that_gives_nan_is_a_named_failure(method):
    model = from_linear(AUTOREGRESSION)._replace(start_mean=np.array([np.nan]))
    with pytest.raises(WeightsVanishedError, match="period 1"):
        estimates(model, np.zeros((3, 1)), 1, method=method, particles=50)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"method": "guide"}, ConfigError, "Did you mean 'guided'"),
        ({"particles": 1}, ConfigError, "two particles"),
        ({"data": np.zeros((4, 2))}, DataError, "observes 1 series"),
        ({"data": np.array([[np.nan]])}, DataError, "missing"),
        ({"model": from_linear(AUTOREGRESSION)._replace(error_sd=[0])}, ModelError, "measurement"),
    ],
)
def test_bad_input_is_named(changes, error, message):
    usual = {"model": from_linear(AUTOREGRESSION), "data": np.zeros((4, 1)), "method": "guided"}
    with pytest.raises(error, match=message):
        estimates(**usual | {"runs": 1, "particles": 10} | changes)
