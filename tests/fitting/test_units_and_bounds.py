"""No result depends on the data's units, or on a bound that does not bind."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

import boundedlab as bl

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
BOUNDS = {"c": (-5, 5), "rho": (-0.99, 0.99), "sigma": (0.01, 10)}


@bl.model(
    parameters=BOUNDS | {"b": 1.0, "idle": 0.5}, variables={"y": 0.0}, shocks=["e"], observed=["y"]
)
def ar(p, last, shock, now):
    now.y = p.c + p.b * p.rho * last.y + p.sigma * shock.e


def sample(seed=0):
    return ar.simulate({"c": 0.5, "rho": 0.6, "sigma": 1.0}, 200, seed)["y"].to_numpy()


def least_squares(y):
    return sm.OLS(y, np.c_[np.ones(len(y)), np.r_[0, y[:-1]]]).fit(
        cov_type="HAC", cov_kwds={"maxlags": 4}
    )


def numbers(fit, unit=1.0):
    """Estimates, errors and intervals, as if the data were in their first units."""
    table = fit.to_frame().join(fit.intervals()[["low", "high"]])
    return table.div(pd.Series({"c": unit, "rho": 1.0, "sigma": unit}), axis=0)


@pytest.fixture(scope="module")
def usual():
    return numbers(bl.estimate(ar, sample()))


def assert_near(found, expected, share):
    """To within a share of a standard error."""
    gaps = (found - expected).abs().div(expected["standard_error"], axis=0)
    assert (gaps < share).all(axis=None), gaps


def test_the_usual_fit_is_least_squares(usual):
    ols = least_squares(sample())
    assert usual["estimate"].iloc[:2].to_numpy() == pytest.approx(ols.params, abs=1e-3)
    assert usual["standard_error"].iloc[:2].to_numpy() == pytest.approx(ols.bse, rel=1e-3)


@given(st.integers(-6, 6), st.integers(0, 6), st.integers(0, 6), st.integers(0, 3))
def test_units_and_slack_bounds_change_nothing(usual, unit, c, sigma, rho):
    unit, reach = 10.0**unit, 5 * 10.0 ** (unit + c)
    bounds = {
        "c": (-reach, reach),
        "rho": (-(10.0**rho), 10.0**rho),
        "sigma": (0, unit * 10.0 ** (sigma + 1)),
    }
    fit = bl.estimate(ar, unit * sample(), bounds=bounds)
    assert (fit.on_bound, fit.warnings) == ([], [])
    assert_near(numbers(fit, unit), usual, 0.05)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "moments", "samples": 3, "burn_in": 20, "lags": 2},
        {"method": "simulated", "draws": 50},
    ],
)
@settings(max_examples=3)
@given(unit=st.sampled_from([1e-4, 1e4]), slack=st.sampled_from([1e3, 1e5]))
def test_nor_do_they_under_the_methods_that_simulate(options, unit, slack):
    bounds = {"c": (-unit * slack, unit * slack), "sigma": (0, unit * slack)}
    fit = bl.estimate(ar, unit * sample(), starts=2, bounds=bounds, **options)
    assert fit.on_bound == []
    assert_near(numbers(fit, unit), numbers(bl.estimate(ar, sample(), starts=2, **options)), 0.2)


@pytest.mark.parametrize(
    ("name", "loose"),
    [
        ("heuristic_switching", {"sigma_y": (1e-9, 1e4), "phi_pi": (0, 1e3)}),
        ("brock_hommes", {"noise_intensity": (1e-6, 1e4), "g2": (-1e3, 1e3)}),
    ],
)
def test_a_built_in_model_ignores_slack_bounds_too(name, loose):
    model = bl.get_model(name)
    data, fix = (
        model.simulate({}, 300, 1),
        {n: model.usual[n] for n in model.bounds if n not in loose},
    )
    fits = [
        bl.estimate(name, data, fix=fix, starts=4, bounds=one).to_frame() for one in ({}, loose)
    ]
    assert_near(*fits, 0.05)


def test_garch_on_fractions_is_garch_in_per_cent(prices):
    returns = prices.pct_change().dropna()
    small, large = (bl.estimate("garch", unit * returns).to_frame() for unit in (1, 100))
    assert_near(small.mul([100, 1e4, 1, 1], axis=0), large, 0.05)


@pytest.mark.parametrize("name", ["ar", "bvar", "random_walk"])
def test_a_benchmark_ignores_levels_and_scales(name):
    data = pd.DataFrame({"a": sample(1), "b": sample(2)})
    plain, moved = (
        bl.estimate(name, one).forecast(4, draws=0).set_index(["variable", "period"])["mean"]
        for one in (data, data * [1e12, 1] + [0, 1000])
    )
    assert moved["a"].to_numpy() / 1e12 == pytest.approx(plain["a"].to_numpy(), abs=1e-6)
    assert moved["b"].to_numpy() - 1000 == pytest.approx(plain["b"].to_numpy(), abs=1e-6)


def test_a_regression_has_the_errors_and_intervals_of_least_squares():
    y = sample()
    fit, ols = (
        bl.estimate("ar", pd.DataFrame({"y": y}), lags=1),
        sm.OLS(y[1:], np.c_[y[:-1], np.ones(199)]).fit(),
    )
    assert fit.to_frame().iloc[:2].to_numpy() == pytest.approx(np.c_[ols.params, ols.bse])
    assert fit.intervals().iloc[:2, :2].to_numpy() == pytest.approx(ols.conf_int(), abs=1e-4)


def test_the_closed_form_s_intervals_cover():
    generator, names = np.random.default_rng(0), ["a: a(-1)", "b: shock to a", "b: shock to b"]
    impact, truth, held = np.array([[1, 0], [0.5, 2]]), np.array([0.8, 0.5, 2]), []
    for _ in range(100):
        y = generator.standard_normal((200, 2)) @ impact.T
        for t in range(1, 200):
            y[t] += 0.8 * y[t - 1]
        found = (
            bl.estimate("bvar", pd.DataFrame(y, columns=["a", "b"]), lags=1).intervals().loc[names]
        )
        held.append((found["low"] < truth) & (truth < found["high"]))
    assert (np.mean(held, axis=0) >= 0.89).all()


@pytest.mark.parametrize(
    "options", [{}, {"method": "moments", "samples": 3, "burn_in": 20, "starts": 2}]
)
@pytest.mark.parametrize(("freed", "culprits"), [("b", ["rho", "b"]), ("idle", ["idle"])])
def test_what_is_not_identified_is_named_and_the_rest_is_right(freed, culprits, options):
    for seed in range(3):
        plain = bl.estimate(ar, sample(seed), **options)
        fit = bl.estimate(ar, sample(seed), bounds={freed: (-1.5, 1.5)}, **options)
        assert [name for name, one in fit.standard_errors.items() if math.isnan(one)] == culprits
        assert f"No standard error for {', '.join(culprits)}:" in " ".join(fit.warnings)
        for name in ("c", "sigma"):
            assert fit.standard_errors[name] == pytest.approx(plain.standard_errors[name], rel=0.02)


def test_a_parameter_that_is_idle_leaves_the_other_intervals(usual):
    found = bl.estimate(ar, sample(), bounds={"idle": (0, 1)}).intervals()
    assert found.loc["idle", "identification"] == "not identified"
    assert found.iloc[:3, :2].to_numpy() == pytest.approx(
        usual[["low", "high"]].to_numpy(), abs=0.005
    )


def test_data_far_beyond_the_bounds_are_called_so():
    fit = bl.estimate(ar, 1e6 * sample(), starts=2)
    assert "sigma" in fit.on_bound
    assert "Check the units of the data" in " ".join(fit.warnings)
    with pytest.raises(bl.BoundedLabError, match="very far from the data"):
        fit.intervals()


def test_moments_that_are_nowhere_near_have_not_converged():
    fit = bl.estimate(ar, 1e-4 * sample(), method="moments", samples=2, starts=1)
    assert not fit.converged
    assert "moments miss the data's by" in fit.warnings[0]


def test_a_bvar_never_loses_its_prior_without_a_word():
    data = pd.DataFrame({"y": sample()})
    with pytest.raises(bl.BoundedLabError, match="would lose its Minnesota prior"):
        bl.estimate("bvar", data, lags=1, bounds={"y: y(-1)": (-1e3, 1e3)})
    assert "plain VAR" in bl.estimate("bvar", data, lags=1, method="mode").warnings[-1]
    assert bl.estimate("bvar", data, lags=1).warnings == []
