"""Each model's estimates on a user's data, against known parameters or another calculation."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import softmax

from boundedlab import EstimateWarning, estimate
from boundedlab.interface.fit import Box
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.models.heuristic_switching.switching import SwitchingModel
from boundedlab.models.new_keynesian import rational
from boundedlab.pipeline.config import load_study
from boundedlab.studies.animal_spirits import estimation as animal_spirits
from boundedlab.studies.animal_spirits.estimation import log_likelihood
from boundedlab.studies.animal_spirits.settings import Specification
from boundedlab.studies.lower_bound.estimation import run_filter, solve_model
from boundedlab.studies.lower_bound.settings import Filter, NumericalVariant

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")

ECONOMY = {"tau": 0.37, "kappa": 0.21, "phi_y": 0.7, "phi_pi": 1.9}
# Far from the sizes that Kukacka and Sacht fix.
SHOCKS = {"sigma_y": 1.2, "sigma_pi": 0.6, "sigma_r": 0.4}
HYBRID = ECONOMY | SHOCKS | {"chi": 0.5, "alpha": 0.5, "phi_r": 0.5}


def table(path):
    return pd.DataFrame(path, columns=["output_gap", "inflation", "rate"])


def assert_recovers(result, truth, widest=0.3):
    assert result.converged
    for name, value in result.parameters.items():
        error = result.standard_errors[name]
        assert abs(value - truth[name]) < 4 * error < 4 * widest, name


SWITCHING = ECONOMY | SHOCKS | {"eta": 0.65, "iota": 0.85, "mu": 0.5, "gamma": 1}


@pytest.mark.parametrize("options", [{"method": "exact"}, {"bandwidth": "full", "draws": 1000}])
def test_heuristic_switching_recovers_parameters_and_shock_sizes(shocks, options):
    data = table(SwitchingModel().simulate(SWITCHING, shocks[:300]))
    result = estimate("heuristic_switching", data, starts=3, **options)
    assert result.parameters.keys() == SWITCHING.keys()
    assert_recovers(result, SWITCHING, widest=0.5)


def test_heuristic_switching_warns_where_the_kernel_replaces_a_shock(shocks):
    data = table(SwitchingModel().simulate(SWITCHING, shocks[:300]))
    held = {name: value for name, value in SWITCHING.items() if name != "sigma_r"}
    with pytest.warns(EstimateWarning, match=r"standard errors away for sigma_r \(0\.[34]"):
        result = estimate("heuristic_switching", data, method="simulated", starts=1, fix=held)
    assert result.parameters["sigma_r"] < 0.3


def test_animal_spirits_recovers_the_rational_model_by_moments(shocks):
    data, held = table(rational.simulate(HYBRID, shocks)), {"chi": 0.5, "alpha": 0.5}
    result = estimate(
        "animal_spirits", data, method="moments", expectations="rational", starts=1, fix=held
    )
    assert_recovers(result, HYBRID)
    assert (result.objective_name, result.fixed) == ("J", held | {"nu": 0.99})


@pytest.mark.parametrize("method", ["moments", "exact"])
def test_animal_spirits_recovers_the_bounded_model(shocks, method):
    truth = HYBRID | {"beta": 2.0, "delta": 0.5}
    spec = Specification(expectations="bounded", fixed={"gamma": 1, "rho": 0})
    data = table(animal_spirits.simulate(spec, truth, shocks[:600]))
    held = {name: truth[name] for name in ("chi", "alpha", "delta", "phi_y", "phi_pi", "sigma_r")}
    assert_recovers(estimate("animal_spirits", data, method=method, starts=2, fix=held), truth, 0.5)


def test_animal_spirits_scores_allow_for_memory(shocks):
    point = HYBRID | {"beta": 2.0, "delta": 0.5, "gamma": 0.8, "rho": 0.4}
    box = Box(dict.fromkeys(point, (0, 5)))
    function = log_likelihood(Specification(expectations="bounded"), shocks[:50], box)
    for name, score in zip(box.names, function(point)[1].sum(axis=0), strict=True):
        up, down = (function(point | {name: point[name] + step})[0].sum() for step in (1e-6, -1e-6))
        assert score == pytest.approx((up - down) / 2e-6, rel=1e-4, abs=1e-5)


GABAIX = {"m_bar": 0.7, "gamma": 2.0, "phi_pi": 1.5, "phi_x": 0.5, "rho_i": 0.5, "rho_d": 0.8}
GABAIX |= {"rho_m": 0.3, "sigma_d": 0.6, "sigma_s": 0.7, "sigma_m": 1.0}
CALIBRATION = {"beta": 0.99, "theta": 0.7, "phi": 1.0}


def test_cognitive_discounting_recovers_the_system(shocks):
    data = table(gabaix.simulate(GABAIX | CALIBRATION, shocks))
    result = estimate("cognitive_discounting", data, starts=2, fix={"theta": 0.7})
    assert result.fixed == CALIBRATION
    assert_recovers(result, GABAIX, widest=0.5)
    assert result.statistics["rational_log_likelihood"] < result.objective - 2


def test_cognitive_discounting_warns_on_the_edge_of_determinacy(shocks):
    # With full attention and no response to output, determinacy needs phi_pi above one.
    held = GABAIX | CALIBRATION | {"m_bar": 1, "phi_x": 0}
    data = table(gabaix.simulate(held | {"phi_pi": 1.0005}, shocks[:200]))
    del held["phi_pi"]
    options = {"starts": 2, "fix": held, "bounds": {"phi_pi": (0.999, 1.0015)}}
    with pytest.warns(EstimateWarning, match="edge of determinacy"):
        result = estimate("cognitive_discounting", data, **options)
    assert result.parameters["phi_pi"] >= 1


def test_cognitive_discounting_covers_the_truth_by_gmm(shocks):
    data = table(gabaix.simulate(GABAIX | CALIBRATION, shocks))
    options = {"method": "gmm", "curve": "phillips", "fix": {"theta": 0.7}}
    result = estimate("cognitive_discounting", data, **options)
    sets = result.statistics["sets"]
    for name, one in sets.items():
        assert any(lower < GABAIX[name] < upper for lower, upper in one["robust"]["intervals"])
    assert sets["gamma"]["robust"]["intervals"][-1][1] < 8
    assert result.parameters.keys() == {"m_bar", "gamma"}


def test_lower_bound_agrees_with_quadrature_on_one_parameter(levels):
    held = {"m": 0.85, "m_f": 0.8, "h": 0.4, "omega": 2, "kappa": 0.05, "pi_bar": 0.7, "rho_r": 0.7}
    held |= {"psi_pi": 2, "psi_y": 0.25, "psi_dy": 0.25, "rho_a": 0.3, "rho_b": 0.7}
    held |= {"sigma_a": 0.5, "sigma_b": 0.7, "sigma_r": 0.2}
    effort = {"particles": 400, "filter_particles": 200, "threads": 1}
    span = {"start": 1990, "end": 1999}
    result = estimate("lower_bound", levels, fix=held, priors={"a_bar": (0, 0.5)}, **effort, **span)
    growth = 100 * np.log(levels["realgdp"]).diff().loc["1990":"1999"]
    np.testing.assert_allclose(result.data["output_growth"], growth)
    settings = load_study("lower_bound").settings
    spec = NumericalVariant.of(settings.specification, splines=settings.splines)
    grid, choice = np.linspace(0, 0.8, 33), Filter(method="guided", particles=1000)
    heights = -2 * grid**2
    for at, value in enumerate(grid):
        solution = solve_model(spec, "bounded_notional", held | {"a_bar": value})
        filtered = run_filter(
            spec, solution, result.data.to_numpy(), choice, np.random.default_rng(0)
        )
        heights[at] += filtered.log_likelihood
    mean = softmax(heights) @ grid
    spread = np.sqrt(softmax(heights) @ (grid - mean) ** 2)
    assert result.parameters == {"a_bar": pytest.approx(mean, abs=spread)}
    assert result.standard_errors["a_bar"] == pytest.approx(spread, rel=0.5)
    assert 0.2 < mean < 0.6


def test_brock_hommes_without_switching_is_least_squares(prices):
    result = estimate("brock_hommes", prices, method="exact", window=21, fix={"beta": 0})
    deviations = (prices - prices.rolling(21, center=True).mean()).dropna()
    x = (deviations / deviations.std()).to_numpy()
    # Half of the agents hold the belief b + g x.
    line = sm.OLS(1.0001 * x[3:], sm.add_constant(x[2:-1]) / 2).fit(cov_type="HC0")
    found = result.to_frame().loc[["b2", "g2"]]
    np.testing.assert_allclose(found["estimate"], line.params, atol=1e-4)
    np.testing.assert_allclose(found["standard_error"], line.bse, rtol=1e-3)
    assert result.parameters["noise_intensity"] == pytest.approx(line.resid.std(), rel=1e-4)
    assert result.sample["observations"] == len(prices) - 20


def test_brock_hommes_simulated_is_near_exact_and_follows_the_seed(prices):
    exact = estimate("brock_hommes", prices, method="exact")
    one, again, other = (estimate("brock_hommes", prices, runs=9, seed=seed) for seed in (1, 1, 2))
    assert one.parameters == again.parameters != other.parameters
    # The kernel's own variance, at Silverman's bandwidth, makes up part of the noise.
    share = 1 / math.hypot(1, (4 / (3 * 500)) ** 0.2)
    expected = exact.parameters | {"noise_intensity": share * exact.parameters["noise_intensity"]}
    for name, value in expected.items():
        assert abs(one.parameters[name] - value) < 2 * exact.standard_errors[name]


def test_bounds_and_flat_likelihoods_are_warned_of(prices):
    with pytest.warns(EstimateWarning, match=r"On a bound.*g2 \[0, 1\]"):
        result = estimate("brock_hommes", prices, method="exact", bounds={"g2": (0, 1)})
    assert (result.parameters["g2"], result.on_bound) == (1, ["g2"])
    assert result.to_dict()["standard_errors"]["g2"] is None
    # Only the product of the share and the trend enters the likelihood.
    with pytest.warns(EstimateWarning, match="do not identify"):
        result = estimate("brock_hommes", prices, method="exact", variant="fraction")
    assert math.isnan(result.standard_errors["fraction"])


@pytest.mark.parametrize(("schedule", "why"), [("fixed", "only"), ("adaptive", "the draws' eff")])
def test_too_few_particles_count_as_not_converged(levels, schedule, why):
    effort = {"particles": 16, "filter_particles": 8, "schedule": schedule, "threads": 2}
    if schedule == "adaptive":
        kept = load_study("lower_bound").settings.published_means["bounded_notional"]
        effort["fix"] = {name: value for name, value in kept.items() if name != "sigma_a"}
    with pytest.warns(EstimateWarning, match=f"did not converge: {why}"):
        result = estimate("lower_bound", levels, start=1992, end=1999, **effort)
    assert result.to_dict()["converged"] is False
    assert "NOT CONVERGED" in str(result)
