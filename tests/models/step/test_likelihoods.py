"""Step functions against closed forms and the Kalman filter."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp
from statsmodels.tsa.statespace.structural import UnobservedComponents

import boundedlab as bl
from boundedlab.estimators.likelihood.forecast_density import log_densities

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


def bent(value, slope):
    return value if value > 0 else slope * value


@bl.model(
    parameters={"rho": (-1, 1), "sigma": (0.01, 1), "slope": (0.1, 3)},
    variables={"level": 1.0, "kinked": 0.0},
    shocks=["a", "b"],
    observed=["kinked", "level"],
)
def nonlinear(p, last, shock, now):
    now.level = last.level**p.rho * math.exp(p.sigma * shock.a)
    now.kinked = now.level + bent(shock.b, p.slope)


@bl.model(
    parameters={"noise": (0.1, 2), "drift": (0.05, 1)},
    variables={"y": 0.0, "level": 0.0},
    shocks=["to_level", "error"],
    observed=["y"],
)
def local_level(p, last, shock, now):
    now.level = last.level + p.drift * shock.to_level
    now.y = now.level + p.noise * shock.error


@bl.model(
    parameters={"mu": (-3, 3), "rho": 0.5, "sigma": 1.0},
    variables={"x": 0.0},
    shocks=["e"],
    observed=["x"],
    priors={"mu": stats.norm(1, 0.5)},
)
def autoregression(p, last, shock, now):
    now.x = p.mu + p.rho * last.x + p.sigma * shock.e


class LocalLevel(UnobservedComponents):
    """Started as the step function is: the level is zero before the first observation."""

    def __init__(self, series):
        super().__init__(series, "local level", loglikelihood_burn=0)

    def update(self, params, **options):
        super().update(params, **options)
        self.ssm.initialize_known(np.zeros(1), np.array([[params[1]]]))


@given(st.floats(-0.9, 0.9), st.floats(0.05, 0.6), st.floats(0.2, 3), st.integers(0, 99))
def test_nonlinear_shocks_give_the_density_of_their_transformation(rho, sigma, slope, seed):
    data = nonlinear.simulate({"rho": 0.5, "sigma": 0.3, "slope": 0.5}, 30, seed)
    centre, gap = data["level"].shift(fill_value=1) ** rho, data["kinked"] - data["level"]
    scale = np.where(gap > 0, 1, slope)
    expected = stats.lognorm(sigma, scale=centre).logpdf(data["level"]) + stats.norm(
        0, scale
    ).logpdf(gap)
    found = nonlinear.log_likelihood({"rho": rho, "sigma": sigma, "slope": slope}, data)
    assert found == pytest.approx(expected.sum(), abs=1e-5)


def test_an_observation_at_the_centre_gets_the_tangents_slope_not_a_chords():
    found = nonlinear.log_likelihood({"rho": 0, "sigma": 0.9, "slope": 1}, [[1.5, 1.0]])
    assert found == pytest.approx(stats.lognorm(0.9).logpdf(1) + stats.norm.logpdf(0.5), abs=1e-6)


def test_a_nonlinear_model_is_recovered_within_its_standard_errors():
    truth = {"rho": 0.6, "sigma": 0.3, "slope": 1.0}
    fit = bl.estimate(nonlinear, nonlinear.simulate(truth, 400), fix={"slope": 1}, starts=1)
    assert fit.converged
    assert fit.standard_errors["rho"] == pytest.approx(math.sqrt((1 - 0.6**2) / 400), rel=0.25)
    assert all(abs(v - truth[n]) < 3 * fit.standard_errors[n] for n, v in fit.parameters.items())


def test_the_particle_filter_is_unbiased_for_the_kalman_likelihood():
    values = {"noise": 1.0, "drift": 0.4}
    data = local_level.simulate(values, 60)
    found = np.array([local_level.log_likelihood(values, data, seed=n) for n in range(60)])
    exact = LocalLevel(data["y"].to_numpy()).loglike([1, 0.16])
    assert 0 < found.std() < 1
    assert logsumexp(found) - np.log(60) == pytest.approx(exact, abs=3 * found.std() / np.sqrt(60))


def test_a_filtered_fit_has_the_kalman_filters_peak_and_errors():
    data = local_level.simulate({"noise": 1.0, "drift": 0.4}, 200, seed=1)
    fit = bl.estimate(local_level, data, filter_particles=200)
    exact = LocalLevel(data["y"].to_numpy()).fit(disp=False, cov_type="approx")
    sds = np.sqrt(exact.params)
    errors = exact.bse / (2 * sds)
    assert fit.converged
    assert np.all(np.abs(list(fit.parameters.values()) - sds) < 0.6 * errors)
    assert list(fit.standard_errors.values()) == pytest.approx(errors, rel=0.3)
    assert fit.objective == pytest.approx(exact.llf, abs=1.5)


@pytest.fixture(scope="module")
def sample():
    return autoregression.simulate({"mu": 0.3}, 40)


def test_the_posterior_and_the_evidence_are_the_conjugate_ones(sample, tmp_path):
    import arviz

    fit = bl.estimate(autoregression, sample, method="smc", particles=300)
    gaps = sample["x"] - 0.5 * sample["x"].shift(fill_value=0)
    evidence = stats.multivariate_normal(np.ones(40), np.eye(40) + 0.25).logpdf(gaps)
    assert fit.converged
    assert fit.objective == pytest.approx(evidence, abs=3 * fit.statistics["log_evidence_error"])
    assert fit.parameters["mu"] == pytest.approx((4 + gaps.sum()) / 44, abs=0.015)
    assert fit.standard_errors["mu"] == pytest.approx(44**-0.5, rel=0.1)
    fit.to_netcdf(tmp_path / "posterior.nc")
    saved = arviz.from_netcdf(tmp_path / "posterior.nc").posterior["mu"]
    assert float(saved.mean()) == pytest.approx(fit.parameters["mu"], abs=0.01)


def test_a_prior_is_cut_off_at_the_bounds_and_rescaled(sample):
    options = {"bounds": {"mu": (0, 3)}, "priors": {"mu": (0, 0.2)}, "particles": 300}
    fit = bl.estimate(autoregression, sample, method="smc", **options)
    grid = np.linspace(0.001, 1.499, 750)
    heights = [autoregression.log_likelihood({"mu": mu}, sample) for mu in grid]
    evidence = logsumexp(heights + stats.halfnorm(0, 0.2).logpdf(grid)) + np.log(0.002)
    assert fit.objective == pytest.approx(evidence, abs=3 * fit.statistics["log_evidence_error"])


def test_the_kernel_density_is_scipys_product_kernel():
    generator = np.random.default_rng(0)
    draws, data = generator.gamma(2, size=(5, 2, 40)), 10 * generator.standard_normal((5, 2))
    bandwidths = draws.std(axis=2, ddof=1, keepdims=True) * 40 ** (-1 / 6)
    kernels = stats.norm(draws, bandwidths).logpdf(data[..., None]).sum(axis=1)
    assert log_densities(draws, data) == pytest.approx(logsumexp(kernels, axis=1) - np.log(40))


def test_with_many_draws_the_kernel_likelihood_peaks_near_the_exact_one():
    data, free = autoregression.simulate({"mu": 0.3}, 300), {"sigma": (0.1, 3)}
    exact, kernel = (
        bl.estimate(autoregression, data, method=method, bounds=free, draws=1000)
        for method in ("exact", "simulated")
    )
    for name, value in exact.parameters.items():
        assert 0 < abs(kernel.parameters[name] - value) < exact.standard_errors[name]


def test_moments_recover_the_truth_with_errors_near_those_of_least_squares():
    data = autoregression.simulate({"mu": 0.3}, 1000)
    free = {"rho": (-0.9, 0.9), "sigma": (0.1, 3)}
    fit = bl.estimate(autoregression, data, method="moments", bounds=free, lags=1, starts=1)
    for name, truth in {"mu": 0.3, "rho": 0.5, "sigma": 1.0}.items():
        assert abs(fit.parameters[name] - truth) < 3 * fit.standard_errors[name]
    assert fit.standard_errors["rho"] == pytest.approx(math.sqrt(0.75 / 1000), rel=0.35)
    assert fit.objective < 1e-3
