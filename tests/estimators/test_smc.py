import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from boundedlab.errors import ConfigError, ModelError
from boundedlab.estimators.posterior import smc
from boundedlab.estimators.posterior.inference_data import equal_weights, to_netcdf
from boundedlab.interface.priors import Prior, distribution
from boundedlab.seeds import stream

# Three conjugate pairs: a normal mean, a binomial chance and a normal variance.
PRIOR = Prior(
    {"mean": stats.norm(0, 2), "chance": stats.beta(2, 3), "variance": stats.invgamma(3, scale=2)}
)
EVIDENCE = (
    stats.norm.logpdf(3, 0, math.hypot(2, 0.1)) + math.log(0.1 * math.sqrt(2 * math.pi))
    + special.betaln(2 + 45, 3 + 5) - special.betaln(2, 3)
    + 3 * math.log(2) - special.gammaln(3) + special.gammaln(3 + 20) - 23 * math.log(2 + 5)
)  # fmt: skip
POSTERIOR = [
    stats.norm(3 * 4 / 4.01, math.sqrt(0.04 / 4.01)),
    stats.beta(47, 8),
    stats.invgamma(23, scale=7),
]


def exact(point, generator):
    mean, chance, variance = point
    binomial = 45 * math.log(chance) + 5 * math.log(1 - chance)
    return -50 * (mean - 3) ** 2 + binomial - 20 * math.log(variance) - 5 / variance


def noisy(point, generator):
    return exact(point, generator) + generator.normal(-0.32, 0.8)


def run(likelihood, particles=100, schedule=None, **options):
    schedule = schedule or smc.AdaptiveSchedule()
    return smc.sample(likelihood, PRIOR, particles, schedule, partial(stream, 7), **options)


@pytest.mark.parametrize(
    ("likelihood", "schedule"),
    [
        (exact, smc.AdaptiveSchedule()),
        (noisy, smc.AdaptiveSchedule()),
        (exact, smc.FixedSchedule(25, 3)),
    ],
)
def test_posterior_and_marginal_likelihood_match_the_closed_form(likelihood, schedule):
    found = run(likelihood, 1500, schedule)
    assert found.log_marginal_likelihood == pytest.approx(EVIDENCE, abs=0.25)
    for draws, law in zip(found.points.T, POSTERIOR, strict=True):
        mean = found.weights @ draws
        assert mean == pytest.approx(law.mean(), abs=0.15 * law.std())
        assert math.sqrt(found.weights @ (draws - mean) ** 2) == pytest.approx(law.std(), rel=0.12)


def test_the_fixed_schedule_is_the_papers():
    exponents = [stage["exponent"] for stage in run(exact, 40, smc.FixedSchedule()).stages]
    assert exponents == pytest.approx((np.arange(11) / 10) ** 2)


def test_parameters_without_a_solution_have_zero_likelihood_and_are_counted():
    def half(point, generator):
        if point[0] < 0:
            raise ModelError("no solution")
        return 0.0

    found = run(half, 2000)
    assert found.log_marginal_likelihood == pytest.approx(math.log(0.5), abs=0.07)
    assert found.points[:, 0].min() >= 0
    assert found.failures == {"no solution": sum(stage["failures"] for stage in found.stages)}


def test_a_model_that_never_solves_names_the_cause():
    with pytest.raises(ModelError, match=r"None of 100 draws .* not finite"):
        run(lambda point, generator: math.nan)


@pytest.mark.parametrize("schedule", [smc.AdaptiveSchedule(), smc.FixedSchedule()])
def test_threads_and_a_kill_leave_the_result_unchanged(tmp_path, schedule):
    def killed(message):
        if message.startswith("stage 3"):
            raise KeyboardInterrupt

    whole, checkpoint, said = run(noisy, schedule=schedule), tmp_path / "state.npz", []
    with pytest.raises(KeyboardInterrupt):
        run(noisy, schedule=schedule, threads=2, checkpoint=checkpoint, say=killed)
    resumed = run(noisy, schedule=schedule, threads=3, checkpoint=checkpoint, say=said.append)
    assert said[0] == "resuming after stage 3"
    assert np.array_equal(resumed.points, whole.points)
    assert resumed.stages == whole.stages


@given(
    st.sampled_from(["beta", "normal", "inverse_gamma"]), st.floats(0.2, 0.8), st.floats(0.01, 0.3)
)
def test_a_prior_has_the_stated_moments_and_maps_to_the_line_and_back(family, mean, sd):
    law = distribution(family, mean, sd)
    assert (law.mean(), law.std()) == pytest.approx((mean, sd))
    prior, points = Prior({"x": law}), np.array([[mean], [mean + 1e-7]])
    line, log_density = prior.to_line(points)
    assert prior.from_line(line) == pytest.approx(points)
    assert math.exp(log_density[0]) * np.ptp(line) == pytest.approx(law.pdf(mean) * 1e-7, rel=1e-4)


@pytest.mark.parametrize(
    "prior", [("beta", 0.5, 0.6), ("beta", 1.2, 0.1), ("inverse_gamma", -1, 1)]
)
def test_an_impossible_prior_is_named(prior):
    with pytest.raises(ConfigError, match=f"No {prior[0]} distribution has mean"):
        distribution(*prior)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_posterior_file_opens_in_arviz(tmp_path):
    import arviz

    chosen = equal_weights(np.array([0.0, 0.75, 0.25]), 8)
    chain = pd.DataFrame({"m": [9.0, 1.0, 5.0]}).iloc[chosen]
    data = pd.DataFrame({"rate": [0.0, 1.0]}, pd.period_range("2000Q1", periods=2, freq="Q"))
    (tmp_path / "posterior.nc").write_bytes(to_netcdf([chain, chain + 2], [-3.0, -4.0], data))
    opened = arviz.from_netcdf(tmp_path / "posterior.nc")
    assert arviz.summary(opened, kind="stats").loc["m", "mean"] == 3
    assert opened.sample_stats["log_marginal_likelihood"].values.tolist() == [-3, -4]
    assert opened.observed_data["rate"].sel(period="2000Q2") == 1
