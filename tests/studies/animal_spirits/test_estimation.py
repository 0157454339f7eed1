import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from boundedlab.core.linear.autocovariance import autocovariances
from boundedlab.data.reader import read_series
from boundedlab.errors import ConfigError, DataError, ModelError
from boundedlab.models.new_keynesian import rational
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.settings import QuarterSpan
from boundedlab.studies.animal_spirits import estimation, monte_carlo, plan, sample

SETTINGS = load_study("animal_spirits").settings
RATIONAL, HYBRID = SETTINGS.columns["rational"], SETTINGS.columns["hybrid_1"]
POINTS = SETTINGS.published_points
SPAN = QuarterSpan(start="1975Q1", end="2009Q4")


def shocks(periods):
    return np.random.default_rng(1).standard_normal((periods, 3))


def levels():
    quarters = pd.period_range("1970Q1", periods=170, freq="Q")
    growth = 0.005 + 0.003 * shocks(170)
    output, prices, rate = np.exp(growth.cumsum(axis=0)).T
    named = {"gdp": output, "prices": prices, "rate": 3 * rate}
    return [pd.Series(values, quarters, name=name) for name, values in named.items()]


def test_analytic_moments_agree_with_a_long_simulation():
    path = rational.simulate(POINTS["rational"], shocks(2_000_000))
    exact = rational.autocovariances(POINTS["rational"], 8)
    # The largest standard error is about 0.004; a transposed lag would be out by 0.3.
    np.testing.assert_allclose(autocovariances(path, 8), exact, atol=0.015)


def test_a_unit_root_has_no_moments():
    with pytest.raises(ModelError):
        rational.autocovariances(POINTS["rational"] | {"alpha": 1.0, "kappa": 0.0}, 8)


def test_the_bounded_model_follows_the_papers_equations_with_memory():
    spec = HYBRID.model_copy(update={"fixed": {"gamma": 1.5, "rho": 0.4}})
    p, z = POINTS["hybrid_1"] | {"alpha": 0.3}, shocks(80)
    y, pi, r = estimation.simulate(spec, p, z).T
    forecasts, fitness = np.zeros((80, 2, 2)), np.zeros((2, 2))
    for t in range(1, 80):
        volatility = y[max(t - 20, 0) : t].std(ddof=1) if t > 1 else 0
        divergence = (p["beta"] + p["delta"] * volatility) / 2
        forecasts[t] = [divergence, -divergence], [0, pi[t - 1]]
        errors = forecasts[max(t - 2, 0)] - [[y[t - 1]], [pi[t - 1]]]
        fitness = 0.4 * fitness - 0.6 * errors**2
        weights = np.exp(1.5 * fitness)
        next_y, next_pi = (weights * forecasts[t]).sum(axis=1) / weights.sum(axis=1)
        demand = (next_y + p["chi"] * y[t - 1]) / (1 + p["chi"]) - p["tau"] * (r[t] - next_pi)
        supply = (0.99 * next_pi + 0.3 * pi[t - 1]) / (1 + 0.3 * 0.99) + p["kappa"] * y[t]
        assert y[t] == pytest.approx(demand + p["sigma_y"] * z[t, 0], abs=1e-9)
        assert pi[t] == pytest.approx(supply + p["sigma_pi"] * z[t, 1], abs=1e-9)


def test_without_extrapolators_inflation_is_expected_to_be_zero():
    spec, p, z = SETTINGS.readings["targeters"], POINTS["hybrid_1"], shocks(60)
    y, pi, _ = estimation.simulate(spec, p, z).T
    supply = p["alpha"] * pi[:-1] / (1 + 0.99 * p["alpha"]) + p["kappa"] * y[1:]
    np.testing.assert_allclose(pi[1:], supply + p["sigma_pi"] * z[1:, 1], atol=1e-12)


@pytest.mark.parametrize(
    ("spec", "truth", "names"),
    [
        (RATIONAL, POINTS["rational"], ["alpha", "kappa", "sigma_pi", "sigma_y", "phi_r"]),
        (
            SETTINGS.columns["hybrid_0_1"],
            POINTS["hybrid_1"],
            ["kappa", "sigma_pi", "tau", "sigma_y", "phi_pi", "phi_y", "phi_r"],
        ),
    ],
    ids=["rational", "bounded"],
)
def test_a_long_sample_gives_back_the_parameters(spec, truth, names):
    estimator = SETTINGS.estimator.model_copy(update={"simulation_size": 2})
    data = estimation.simulate(spec, truth, shocks(30_000))
    found = estimation.fit(spec, estimator, data, np.random.default_rng(2)).parameters
    np.testing.assert_allclose([found[n] for n in names], [truth[n] for n in names], rtol=0.15)


def test_chunks_do_not_change_results_and_a_failure_is_kept():
    settings = next(task for task in plan.tasks(SETTINGS) if task.name == "recovery").settings
    points = settings.points | {"rational": POINTS["rational"] | {"phi_pi": 0.0, "phi_y": 0.0}}
    truths = {name: settings.truths[name] for name in ("rational_140", "bounded_140")}
    settings = settings.model_copy(update={"runs": 2, "points": points, "truths": truths})
    whole = monte_carlo.recovery(settings, Context(seed=1))["fits"]
    parts = [monte_carlo.recovery(settings, Context(1, chunk=n, chunks=2))["fits"] for n in (0, 1)]
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True), whole, check_exact=True)
    assert whole["message"].str.startswith("no sample").tolist() == [True, False] * 2


def test_gaps_are_hp_cycles_at_annual_rates():
    output, prices, rate = levels()
    gaps = sample.observables(output, prices, rate, SPAN, adjust_seasonally=False)
    inputs = 100 * np.log(output), 400 * np.log(prices).diff(), rate
    expected = [hpfilter(series["1975Q1":"2009Q4"].to_numpy(), 1600)[0] for series in inputs]
    np.testing.assert_allclose(gaps.T, expected, atol=1e-8)
    early = sample.observables(output, prices, rate, SPAN, filter_from="1970Q2")
    expected = hpfilter(rate["1970Q2":"2009Q4"].to_numpy(), 1600)[0][-140:]
    np.testing.assert_allclose(early["rate_gap"], expected, atol=1e-8)


def test_adjustment_removes_a_seasonal_pattern_despite_holes_outside_the_span():
    output, prices, rate = levels()
    prices.iloc[[3, -2]] = np.nan
    seasonal = prices * np.resize([1.01, 1.0, 0.98, 1.005], len(prices))
    plain, adjusted = (sample.observables(output, one, rate, SPAN) for one in (prices, seasonal))
    np.testing.assert_allclose(adjusted, plain, atol=1e-6)


def test_unusable_data_are_named():
    output, prices, rate = levels()
    with pytest.raises(DataError, match="at least 40"):
        sample.observables(output, prices, rate, QuarterSpan(start="2005Q1", end="2009Q4"))
    with pytest.raises(DataError, match="rate gap from rate does not vary"):
        sample.observables(output, prices, 0 * rate + 2, SPAN)
    with pytest.raises(DataError, match="lacks 1995Q1"):
        sample.observables(output, prices.mask(prices.index == "1995Q1"), rate, SPAN)


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"bounded": "hybrid_2"}, "not among the columns"),
        ({"bounded": "rational"}, "must have bounded expectations"),
        (
            {"bounded": "mine", "columns": {"mine": {"expectations": "bounded"}}},
            "published_points.mine lacks",
        ),
        ({"columns": {"rational": {"fixed": {"beta": 1}}}}, "no parameter 'beta'"),
        ({"estimator": {"bounds": {"rho": [0, 2]}}}, "cannot exceed 1"),
        ({"sample": {"filter_from": "1980Q1"}}, "after the start"),
    ],
)
def test_inconsistent_settings_are_refused(overlay, message):
    with pytest.raises(ConfigError, match=message):
        load_study("animal_spirits", overlay=overlay)


@pytest.mark.parametrize("file", ["awm/awm19up18.csv", "formats/macro/awm19up18.xlsx"])
def test_the_rational_fit_agrees_with_an_independent_calculation(data_folder, file):
    series = {
        f"awm_{name}": read_series(data_folder / file, name) for name in ("YER", "HICP", "STN")
    }

    def fit(adjustment):
        settings = SETTINGS.sample.model_copy(update={"seasonal_adjustment": adjustment})
        data = sample.from_context(settings, Context(seed=1, series=series)).to_numpy()
        return estimation.fit(RATIONAL, SETTINGS.estimator, data, np.random.default_rng(1))

    found, expected = fit("stl"), [0.715, 0.052, 0.454, 1, 0.059, 0.475, 1, 0.681, 0.727, 0.342]
    np.testing.assert_allclose(list(found.parameters.values()), expected, atol=1e-3)
    assert (found.objective, fit("none").objective) == pytest.approx((39.3, 83.9), abs=0.05)
