"""Fits of .mod files, against closed forms, quadrature and statsmodels."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

import boundedlab as bl
from boundedlab.cli import main

ARMA = """var y; varexo e; parameters mu rho theta; mu = 1; rho = 0.7; theta = 0.3;
model; y = mu*(1 - rho) + rho*y(-1) + e + theta*e(-1); end;
shocks; var e; stderr 0.5; end; varobs y;
"""
FREE = "estimated_params; mu; rho, , -1, 1; theta, , -1, 1; stderr e; end;"
MEAN = """var y; varexo e; parameters mu; mu = 0; model; y = mu + e; end;
shocks; var e = 1; end; varobs y; estimated_params; mu, normal_pdf, 1, 2; end;"""


def simulated(text, periods=120, seed=0):
    model = bl.read_mod(text)
    data = model.simulate({}, periods, seed)[list(model.observed)]
    return model, data.set_axis(pd.period_range("1990Q1", periods=periods, freq="Q"))


def test_maximum_likelihood_with_missing_values_agrees_with_statsmodels():
    model, data = simulated(ARMA + FREE)
    data.iloc[[5, 40, 41]] = np.nan
    fit = bl.estimate(model, data, starts=2)
    expected = ARIMA(data["y"], order=(1, 0, 1)).fit()
    assert (fit.method, fit.converged) == ("exact", True)
    assert fit.objective == pytest.approx(expected.llf, abs=1e-4)
    found = [*fit.parameters.values()]
    np.testing.assert_allclose([*found[:3], found[3] ** 2], expected.params, atol=2e-3)
    assert "Missing values, which the filter skips: 3." in fit.notes


@pytest.mark.parametrize("method", ["mode", None])
def test_a_normal_mean_has_its_conjugate_posterior(method):
    model, data = simulated(MEAN, 30)
    fit = bl.estimate(model, data, method=method, starts=1, particles=None if method else 24)
    precision = 30 + 1 / 4
    mean = (data["y"].sum() + 1 / 4) / precision
    evidence = stats.multivariate_normal(np.ones(30), np.eye(30) + 4).logpdf(data["y"])
    assert fit.statistics["priors"] == {"mu": {"family": "normal", "mean": 1, "sd": 2}}
    ends = stats.norm(mean, precision**-0.5).interval(0.95)
    tolerance = 1e-4 if method else 0.04
    np.testing.assert_allclose(
        fit.intervals().loc["mu", ["low", "high"]].tolist(), ends, atol=2.5 * tolerance
    )
    assert fit.parameters["mu"] == pytest.approx(mean, abs=tolerance)
    assert fit.standard_errors["mu"] == pytest.approx(precision**-0.5, abs=tolerance)
    assert fit.statistics.get("laplace", fit.objective) == pytest.approx(evidence, abs=tolerance)


def test_bounds_cut_the_prior_off_without_rescaling_it():
    _, data = simulated(MEAN, 30)
    model = bl.read_mod(MEAN, bounds={"mu": (0.5, np.inf)})
    grid = np.linspace(0.5, 2, 3001)
    heights = stats.norm.logpdf(data.to_numpy() - grid).sum(axis=0) + stats.norm(1, 2).logpdf(grid)
    fit = bl.estimate(model, data, starts=1, particles=24)
    assert fit.objective == pytest.approx(np.log(np.trapezoid(np.exp(heights), grid)), abs=0.05)
    with pytest.warns(bl.EstimateWarning, match="On a bound"):
        mode = bl.estimate(model, data, method="mode", starts=1)
    assert (mode.parameters, mode.on_bound) == ({"mu": 0.5}, ["mu"])
    assert mode.objective == pytest.approx(heights[0])


def test_the_files_options_are_defaults_of_the_fit_alone():
    text = f"{ARMA}{FREE} estimation(first_obs=11, nobs=80, presample=3, lik_init=2, nograph);"
    model, data = simulated(text)
    fit = bl.estimate(model, data, starts=1)
    assert (fit.sample["start"], fit.sample["observations"]) == ("1992-07-01", 80)
    expected = model.log_likelihood(fit.parameters, data.iloc[10:90], 3, "wide")
    assert fit.objective == pytest.approx(expected)
    assert any("no effect: nograph" in note for note in fit.notes)
    other = bl.estimate(model, data, starts=1, start="2000", presample=0, initial="stationary")
    assert other.objective == pytest.approx(model.log_likelihood(other.parameters, data["2000":]))
    with pytest.raises(bl.BoundedLabError, match="50 rows, too few for first_obs=11 and nobs=80"):
        bl.estimate(model, data.iloc[:50])


def test_prefilter_loglinear_and_trends():
    _, data = simulated(ARMA)
    rest = "estimated_params; rho, , -1, 1; stderr e; end;"
    plain = bl.estimate(bl.read_mod(ARMA + rest), data - data.mean() + 1, starts=1)
    fit = bl.estimate(bl.read_mod(f"{ARMA}{rest} estimation(prefilter=1);"), data + 50, starts=1)
    assert fit.objective == pytest.approx(plain.objective, abs=1e-5)
    assert fit.forecast(60, draws=0)["mean"].iloc[-1] == pytest.approx(data["y"].mean() + 50)
    logged = bl.read_mod(f"{ARMA}{rest} estimation(loglinear);")
    fit = bl.estimate(logged, np.exp(data - data.mean()), starts=1)
    assert fit.objective == pytest.approx(plain.objective, abs=1e-5)
    trending = bl.read_mod(f"{ARMA}{rest} observation_trends; y (2); end;")
    rising = data.add(2 * np.arange(1, 121), axis=0)
    fit = bl.estimate(trending, rising, starts=1, start="1995")
    expected = bl.read_mod(ARMA).log_likelihood(fit.parameters, data["1995":])
    assert fit.objective == pytest.approx(expected)
    assert fit.forecast(60, draws=0)["mean"].iloc[-1] == pytest.approx(1 + 2 * 180)


def test_a_lacking_prior_is_named():
    model, data = simulated(ARMA + FREE)
    with pytest.raises(bl.BoundedLabError, match="no prior for mu, stderr_e"):
        bl.estimate(model, data, method="mode")


def test_the_command_and_a_saved_fit(tmp_path, capsys):
    text = ARMA + "estimated_params; rho, beta_pdf, 0.5, 0.2; end; estimation(prefilter=1);"
    file, saved = tmp_path / "arma.mod", tmp_path / "fit.zip"
    file.write_text(text)
    simulated(text)[1].to_csv(tmp_path / "y.csv", index_label="date")
    flags = ["--method", "mode", "--presample", "2", "--json", "--save", str(saved)]
    assert main(["estimate", str(file), str(tmp_path / "y.csv"), *flags]) == 0
    printed, fit = json.loads(capsys.readouterr().out), bl.load(saved, model=file)
    assert printed["parameters"] == fit.parameters
    direct = bl.estimate(file, tmp_path / "y.csv", method="mode", presample=2)
    pd.testing.assert_frame_equal(fit.forecast(draws=20), direct.forecast(draws=20))
    file.write_text(text.replace("theta*e(-1)", "theta*e(-2)"))
    with pytest.raises(bl.BoundedLabError, match="has changed"):
        bl.load(saved, model=file)


def test_responses_from_the_shell(tmp_path, capsys):
    (tmp_path / "arma.mod").write_text(ARMA)
    assert main(["simulate", str(tmp_path / "arma.mod"), "--responses", "--periods", "2"]) == 0
    assert capsys.readouterr().out.splitlines()[2].startswith("e,y,1,0.5")


def test_a_race():
    model, data = simulated(
        ARMA + "estimated_params; rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 0, 2; end;", 70
    )
    race = bl.compare(
        {"arma": model, "walk": "random_walk"},
        data,
        first_origin="2004Q4",
        horizons=[1],
        evidence_draws=400,
        cores=1,
    )
    assert race.fits["converged"].all()
    assert np.isfinite(race.table.loc["arma", "log_marginal_likelihood"])
    # The random walk takes the first period as given, so no model's fit counts it.
    fit = bl.estimate(model, data[:"2004Q4"], method="exact", presample=1, starts=1)
    first = fit.forecast(1, draws=0)["mean"].item()
    assert race.forecasts.query("model == 'arma'")["mean"].iloc[0] == pytest.approx(first, abs=2e-3)


TWO = r"""var y $y$ (long_name='<b>output</b> $\input{x}$') trend $\tau$ idle; varexo e u;
parameters rho $\rho_y$ (long_name='50% & more'); rho = 0.8;
model; y = trend + e; trend = rho*trend(-1) + u; idle = 0.1*3*y - 0.3*y; end;
shocks; var e = 1; var u = 1; end; varobs y;
estimated_params; rho, beta_pdf, 0.7, 0.1; stderr u, inv_gamma_pdf, 1, inf; end;"""


@pytest.fixture(scope="module")
def hidden_trend():
    model, data = simulated(TWO, 80)
    data.iloc[[10, 11]] = np.nan
    return model, data, bl.estimate(model, data, method="mode", starts=1)


def test_the_past_is_the_smoothers(hidden_trend):
    model, data, fit = hidden_trend
    smoothed = model.smooth(fit.parameters, data)
    np.testing.assert_allclose(fit.states()["trend"], smoothed["trend"])
    np.testing.assert_allclose(fit.shocks()["u"] * fit.parameters["stderr_u"], smoothed["u"])
    parts = fit.historical_decomposition().query("variable == 'y'")
    np.testing.assert_allclose(parts.groupby("date")["contribution"].sum(), smoothed["y"])
    same = fit.counterfactual(rho=fit.parameters["rho"]).query("variable == 'y'")
    np.testing.assert_allclose(same["counterfactual"], smoothed["y"])
    checks = fit.diagnostics().set_index(["name", "check"])
    assert checks.loc[("y", "mean"), "value"] == pytest.approx(data["y"].mean())
    expected = smoothed["trend"].iloc[-1] * fit.parameters["rho"]
    assert fit.forecast(1, draws=0)["mean"].iloc[0] == pytest.approx(expected)


def test_the_bands_cover_the_true_state(hidden_trend):
    model, _, fit = hidden_trend
    truth, bands = (
        model.simulate({}, 80)["trend"],
        fit.state_bands(0.8).query("variable == 'trend'"),
    )
    inside = (bands["low"].to_numpy() < truth) & (truth < bands["high"].to_numpy())
    assert 0.65 < inside.mean() < 0.95


def test_names_and_priors_are_shown_as_text(hidden_trend):
    fit = hidden_trend[2]
    assert "ρ_y, 50% & more" in fit.summary()
    assert "beta (0.7, 0.1)" in fit.summary()
    assert "inv_gamma (1, inf)" in fit.summary()
    assert r"50\% \& more" in fit.to_latex()
    title = fit.plot("shocks").axes[0].get_title("left"), fit.plot("fit").axes[0].get_title("left")
    assert title == ("e", r"<b>output</b> \$\input{x}\$ (y)")
