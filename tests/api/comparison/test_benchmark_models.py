import numpy as np
import pytest
from arch import arch_model
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

import boundedlab as bl
from boundedlab.models.benchmarks import autoregressions
from boundedlab.models.benchmarks.autoregressions import BayesianVar, OwnLags, regressors
from boundedlab.models.benchmarks.garch import FIRST_ERRORS

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


def test_ar_forecasts_and_fits_as_statsmodels_does(levels):
    race = bl.compare(["ar", "random_walk"], levels, first_origin="1978Q4", cores=1)
    found = race.forecasts.query("model == 'ar' and origin == '1980Q1'")
    for variable, rows in found.groupby("variable"):
        past = race.data.loc[:"1980Q1", variable].to_numpy()
        theirs = AutoReg(past, 4).fit().get_prediction(len(past), len(past) + 7)
        mean, sd = (np.asarray(one)[[0, 3, 7]] for one in (theirs.predicted_mean, theirs.se_mean))
        assert rows["mean"].to_numpy() == pytest.approx(mean)
        assert rows["sd"].to_numpy() == pytest.approx(sd)
        assert rows["log_score"].to_numpy() == pytest.approx(
            stats.norm.logpdf(rows["outcome"], mean, sd)
        )
    fits = [AutoReg(race.data[name].to_numpy(), 4).fit() for name in race.data]
    for ours, theirs in (("log_likelihood", "llf"), ("aic", "aic"), ("bic", "bic")):
        assert race.table.loc["ar", ours] == pytest.approx(sum(getattr(f, theirs) for f in fits))


def test_a_random_walk_forecasts_the_last_value(levels):
    race = bl.compare(["ar", "random_walk"], levels, window=40, cores=1)
    rows = race.forecasts.query("model == 'random_walk' and variable == 'rate' and horizon == 4")
    rate = levels["rate"] / 4
    assert rows["mean"].to_numpy() == pytest.approx(rate[rows["origin"]].to_numpy())
    assert rows["outcome"].to_numpy() == pytest.approx(rate[rows["origin"] + 4].to_numpy())
    variances = (rate.diff() ** 2).rolling(36).mean()[rows["origin"]]
    assert rows["sd"].to_numpy() == pytest.approx(np.sqrt(4 * variances.to_numpy()))


def test_the_marginal_likelihood_is_likelihood_times_prior_over_posterior(generator):
    """At any point, by SciPy's matrix normal and inverse Wishart densities."""
    data = generator.standard_normal((40, 2)).cumsum(axis=0) * [1, 5]
    outcomes, terms, variances = data[2:], regressors(data, 2)[:-1], np.array([1.2, 20.0])
    found = autoregressions.minnesota(outcomes, terms, variances)
    prior = np.diag([0.04 / 1.2, 0.04 / 20, 0.01 / 1.2, 0.01 / 20, 100])
    # That is for lags at their means, which the constant then has to make up for.
    centring = np.vstack([np.eye(4, 5), [*-terms[:, :4].mean(axis=0), 1]])
    prior = centring @ prior @ centring.T
    posterior = np.linalg.inv(np.linalg.inv(prior) + terms.T @ terms)
    mean = posterior @ (np.linalg.inv(prior) @ np.eye(5, 2) + terms.T @ outcomes)
    assert found.coefficients == pytest.approx(mean)
    point, covariance = mean + 0.01, np.array([[1.0, 0.3], [0.3, 22.0]])
    height = (
        stats.multivariate_normal.logpdf(outcomes - terms @ point, cov=covariance).sum()
        + stats.matrix_normal.logpdf(point, np.eye(5, 2), prior, covariance)
        + stats.invwishart.logpdf(covariance, 4, np.diag(variances))
        - stats.matrix_normal.logpdf(point, mean, posterior, covariance)
        - stats.invwishart.logpdf(covariance, 4 + 38, found.covariance * (4 + 38 - 3))
    )
    assert found.log_evidence == pytest.approx(height)


def test_a_loose_bvar_of_one_series_is_the_autoregression(generator, monkeypatch):
    monkeypatch.setattr(autoregressions, "TIGHTNESS", 1e4)
    monkeypatch.setattr(autoregressions, "CONSTANT_SD", 1e4)
    data, counted = generator.standard_normal((80, 1)).cumsum(axis=0), np.arange(80) >= 4
    loose, plain = (kind(["x"], 4).estimate(data, counted)[1] for kind in (BayesianVar, OwnLags))
    assert loose.coefficients == pytest.approx(plain.coefficients, abs=1e-6)
    assert loose.parameters == pytest.approx(plain.parameters)


@pytest.fixture(scope="module")
def on_prices(closes):
    models = ["brock_hommes", "garch", "random_walk"]
    return bl.compare(models, closes, first_origin=closes.index[-41], evidence_draws=0, cores=1)


def test_garch_forecasts_as_arch_does(on_prices):
    first = on_prices.forecasts.query("model == 'garch'").iloc[0]
    past = on_prices.data.loc[: first["origin"], "return"].to_numpy()
    start = np.mean((past[:FIRST_ERRORS] - past.mean()) ** 2)
    theirs = arch_model(past).fit(disp="off", backcast=start).forecast()
    # Ours leaves the first four days out of the likelihood.
    assert first["sd"] == pytest.approx(np.sqrt(theirs.variance.iloc[-1, 0]), rel=0.02)
    assert first["mean"] == pytest.approx(theirs.mean.iloc[-1, 0], abs=0.02)


def test_a_forecast_of_the_deviation_becomes_one_of_the_return(on_prices, closes):
    row = on_prices.forecasts.query("model == 'brock_hommes'").iloc[5]
    found = on_prices.estimates.query("model == 'brock_hommes'")
    p = found[found["origin"] == found["origin"].min()].set_index("parameter")["value"]
    past = closes[: row["origin"]]
    x3, x2, x1 = (past - past.rolling(61).mean()).iloc[-3:] / p["deviation_sd"]
    gain = (x1 - 1.0001 * x2) * (p["g2"] * x3 + p["b2"])
    expected = (p["g2"] * x1 + p["b2"]) / (1 + np.exp(-p["beta"] * gain)) / 1.0001

    def deviation(percent):
        price = past.iloc[-1] * (1 + percent / 100)
        return (price - (past.iloc[-60:].sum() + price) / 61) / p["deviation_sd"]

    assert deviation(row["mean"]) == pytest.approx(expected)
    assert deviation(row["mean"] + row["sd"]) - expected == pytest.approx(
        p["noise_intensity"] / 1.0001
    )
    assert row["log_score"] == pytest.approx(
        stats.norm.logpdf(row["outcome"], row["mean"], row["sd"])
    )
    # A likelihood that was left in points of the index would be lower by over 1,000.
    assert np.ptp(on_prices.table["log_likelihood"]) < 50
