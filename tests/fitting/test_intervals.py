import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import boundedlab as bl
from boundedlab.catalogue.lookup import set_up

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
MACRO = ["heuristic_switching", "animal_spirits", "cognitive_discounting"]
TRUTH = {"mu": 0.3, "rho": 0.5, "sigma": 1.0}


@bl.model(
    parameters={"mu": (-3, 3), "rho": (-0.95, 0.95), "sigma": (0.1, 9), "twin": 0.0},
    variables={"x": 0.0},
    shocks=["e"],
    observed=["x"],
)
def autoregression(p, last, shock, now):
    now.x = p.mu + p.twin + p.rho * last.x + p.sigma * shock.e


@pytest.fixture(scope="module")
def data():
    return autoregression.simulate(TRUTH, 400, seed=1)


@pytest.fixture(scope="module")
def regression(data):
    return sm.OLS(data["x"], sm.add_constant(data["x"].shift(fill_value=0.0))).fit()


@pytest.mark.parametrize(
    ("options", "method", "slack"),
    [
        ({}, "profile likelihood", 0.001),
        ({"method": "moments", "samples": 30, "lags": 2}, "inverted J test", 0.04),
        ({"method": "smc", "particles": 300}, "posterior", 0.025),
    ],
)
def test_an_autoregression_gets_the_intervals_of_ols(data, regression, options, method, slack):
    fit = bl.estimate(autoregression, data, starts=1, **options)
    found = fit.intervals(0.9)
    assert set(found["method"]) == {method}
    assert set(found["identification"]) == {""}
    expected = regression.conf_int(0.1).to_numpy()
    assert found[["low", "high"]].to_numpy()[:2] == pytest.approx(expected, abs=slack)
    draws = pd.DataFrame(fit._draws(200))
    assert draws[["mu", "rho"]].std().to_numpy() == pytest.approx(regression.bse, rel=0.25)


def test_a_parameter_on_a_bound_or_on_a_ridge_has_an_interval(data):
    fit = bl.estimate(autoregression, data, bounds={"rho": (0.6, 0.95), "twin": (-1, 1)})
    found = fit.intervals()
    assert "rho" in fit.on_bound
    assert found.loc["rho", "low"] == 0.6 < found.loc["rho", "high"] < 0.7
    assert found.loc["twin", ["low", "high", "identification"]].tolist() == [
        -1,
        1,
        "not identified",
    ]


def test_fat_tails_widen_the_interval_of_a_scale():
    shocks = np.random.default_rng(0).laplace(size=2000)
    found = bl.estimate(autoregression, pd.DataFrame({"x": shocks})).intervals()
    error = (shocks**2).std() / (2 * shocks.std() * np.sqrt(len(shocks)))
    assert found.loc["sigma", "high"] - found.loc["sigma", "low"] == pytest.approx(
        3.92 * error, rel=0.1
    )
    assert found.attrs["notes"][0].startswith("The intervals of sigma are widened")


def test_a_filtered_model_gets_the_intervals_of_the_kalman_filter():
    @bl.model(
        parameters={"level": (0.05, 3), "noise": (0.05, 3)},
        variables={"y": 0.0, "state": 0.0},
        shocks=["u", "v"],
        observed=["y"],
    )
    def local_level(p, last, shock, now):
        now.state = last.state + p.level * shock.u
        now.y = now.state + p.noise * shock.v

    series = local_level.simulate({"level": 0.5, "noise": 1.0}, 80, seed=0)
    found = bl.estimate(local_level, series, filter_particles=150).intervals()
    kalman, grid = (
        sm.tsa.UnobservedComponents(series["y"].to_numpy(), "llevel"),
        np.arange(0.06, 1.6, 0.03),
    )
    kalman.loglikelihood_burn = 0

    def height(level, noise):
        kalman.ssm.initialize_known(np.zeros(1), np.array([[level**2]]))
        return kalman.loglike([noise**2, level**2])

    mass = np.exp([[height(level, noise) for noise in grid] for level in grid])
    for name, axis in (("level", 1), ("noise", 0)):
        ends = np.interp([0.025, 0.975], mass.sum(axis).cumsum() / mass.sum(), grid + 0.015)
        assert found.loc[name, ["low", "high"]].tolist() == pytest.approx(ends, abs=0.06)


@pytest.mark.parametrize(
    ("model", "options", "method"),
    [
        *((name, {}, "exact") for name in [*MACRO, "brock_hommes"]),
        ("heuristic_switching", {"draws": 100}, "simulated"),
        ("heuristic_switching", {"bandwidth": "full"}, "simulated"),
        ("heuristic_switching", {"draws": 100, "method": "exact"}, "exact"),
        ("brock_hommes", {"runs": 3}, "simulated"),
        ("animal_spirits", {"simulation_size": 5}, "moments"),
    ],
)
def test_the_default_is_exact_unless_an_option_is_the_papers(model, options, method):
    assert set_up(model, bl.get_model(model).simulate({}, 80), options).options.method == method


def test_the_interval_of_a_biased_method_holds_its_estimate_and_the_truth():
    model = bl.get_model("heuristic_switching")
    fit = bl.estimate(model, model.simulate({}, 200), draws=300, starts=3)
    found = fit.intervals()
    assert found.loc["sigma_r", "low"] == fit.parameters["sigma_r"] < 0.1
    assert found.loc["sigma_r", "high"] > model.usual["sigma_r"]
    assert "stretched" in found.attrs["notes"][-1]


def test_gmm_gives_its_robust_sets():
    model = bl.get_model("cognitive_discounting")
    fit = bl.estimate(model, model.simulate({}, 200), method="gmm", curve="phillips")
    for name, row in fit.intervals().iterrows():
        pieces = fit.statistics["sets"][name]["robust"]["intervals"]
        assert row["low"] <= pieces[0][0] <= pieces[-1][1] == pytest.approx(row["high"], abs=0.02)


@pytest.mark.parametrize("model", MACRO)
@pytest.mark.parametrize("country", ["uk", "japan", "canada"])
def test_each_country_fits_and_every_parameter_has_an_interval(data_folder, country, model):
    fit = bl.estimate(model, data_folder / "other" / "countries" / f"{country}.csv", starts=8)
    found, estimates = fit.intervals(), pd.Series(fit.parameters)
    assert fit.converged
    assert (found["low"] < found["high"]).all()
    assert estimates.between(found["low"], found["high"]).all()
