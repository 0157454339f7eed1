"""A number that cannot be trusted says so, and a prior is what it says."""

import warnings

import numpy as np
import pytest
from scipy import integrate, stats

import boundedlab as bl
from boundedlab.interface.priors import Prior, distribution, within


@bl.model(
    parameters={"rho": (-0.9, 0.9), "error": (1e-4, 2)},
    variables={"x": 0.0, "y": 0.0},
    shocks=["e", "u"],
    observed=["y"],
)
def kinked(p, last, shock, now):
    now.x = p.rho * last.x + shock.e
    now.y = max(now.x, 0.0) + p.error * shock.u


@bl.model(parameters={"p": (-1, 1)}, variables={"y": 0.0}, shocks=["e"], observed=["y"])
def chaotic(p, last, shock, now):
    now.y = np.sin(1e4 * last.y) + p.p + 0.3 * shock.e


@bl.model(parameters={"c": (0, 3)}, variables={"y": 0.0}, shocks=["e"], observed=["y"])
def mean(p, last, shock, now):
    now.y = p.c + shock.e


def test_a_particle_likelihood_warns_when_its_filters_disagree():
    sound, sharp = ({"rho": 0.8, "error": error} for error in (0.5, 0.001))
    with warnings.catch_warnings(action="error"):
        kinked.log_likelihood(sound, kinked.simulate(sound, 100))
    with pytest.warns(bl.EstimateWarning, match="cannot be trusted"):
        kinked.log_likelihood(sharp, kinked.simulate(sharp, 100))


def test_jagged_moments_are_named():
    with pytest.warns(bl.EstimateWarning, match="jagged in p"):
        fit = bl.estimate(
            chaotic, chaotic.simulate({"p": 0.2}, 200), method="moments", samples=2, starts=1
        )
    assert fit.standard_errors["p"] > 0.02


@pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
def test_a_posterior_at_a_bound_keeps_its_draws_inside_and_calls_its_interval_one_sided():
    fit = bl.estimate(mean, mean.simulate({"c": 0}, 100) - 0.2, method="smc", particles=100)
    assert fit.draws["c"].between(0, 3).all()
    assert fit.intervals().loc["c", "low"] == 0
    assert "One-sided" in fit.intervals().attrs["notes"][0]


@pytest.mark.parametrize(
    ("law", "ends"),
    [
        (stats.beta(2, 5, loc=-1, scale=2), (-1, 1)),
        (stats.beta(2, 5, loc=-1, scale=2), (-0.5, 3)),
        (stats.invgamma(3, loc=-2), (-5, 4)),
        (stats.gamma(2, loc=1), (0, 9)),
        (stats.norm(0, 0.05), (0.5, 1)),
        (stats.norm(0, 0.05), (-1, -0.5)),
    ],
)
def test_a_cut_prior_has_mass_one_also_on_the_real_line(law, ends):
    prior = Prior({"a": within(law, *ends)})
    points = prior.draw(np.random.default_rng(0), 200)
    assert ((ends[0] <= points) & (points <= ends[1])).all()
    assert prior.from_line(prior.to_line(points)[0]) == pytest.approx(points)
    least, most = prior.supports()[0]
    grid = np.linspace(least, most, 200_001)[1:-1, None]
    assert integrate.trapezoid(np.exp(prior.log_density(grid)), grid[:, 0]) == pytest.approx(
        1, abs=2e-3
    )
    line, heights = prior.to_line(grid)
    assert integrate.trapezoid(np.exp(heights), line[:, 0]) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    "family", ["beta", "gamma", "normal", "uniform", "inv_gamma", "inv_gamma2"]
)
def test_a_family_has_the_mean_and_sd_that_it_is_given(family):
    law = distribution(family, 0.4, 0.1)
    assert (law.mean(), law.std()) == pytest.approx((0.4, 0.1))


@pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_switching_fit_finds_the_narrow_peak_near_no_switching(data_folder, seed):
    files = [data_folder / "fred" / f"{name}.csv" for name in ("GDPC1", "GDPDEF", "FEDFUNDS")]
    options = {"start": "1960Q1", "end": "2025Q4", "seed": seed}
    fit = bl.estimate("heuristic_switching", files, starts=12, **options)
    without = bl.estimate("heuristic_switching", fit.data, fix={"gamma": 0}, starts=3)
    assert fit.objective >= without.objective
