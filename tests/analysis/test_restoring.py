"""Forecasts return to the user's units. Prepared again, they must give the model's series."""

import json

import numpy as np
import pandas as pd
import pytest

from boundedlab.catalogue.lookup import set_up
from boundedlab.data.filters import hp_cycle
from boundedlab.data.preparing.restoring import Restoring

MACRO = ["heuristic_switching", "animal_spirits", "cognitive_discounting", "lower_bound"]
STEPS = np.arange(1, 7)


def levels(seed):
    noise = np.random.default_rng(seed).standard_normal((3, 80))
    series = {
        "output": 50 * np.exp(np.cumsum(0.6 + 0.5 * noise[0]) / 100),
        "prices": 20 * np.exp(np.cumsum(0.8 + 0.3 * noise[1]) / 100),
        "rate": 6 + 0.3 * noise[2].cumsum(),
    }
    return pd.DataFrame(series, pd.period_range("1990Q1", periods=80, freq="Q"))


def restored(name, data, **options):
    """Random paths of the model's series, what they become, and the sample's table."""
    problem = set_up(name, data, options)
    stored = json.loads(json.dumps(problem.sample.restore, allow_nan=False))
    generator = np.random.default_rng(1)
    paths = {key: generator.standard_normal((2, len(STEPS))) for key in problem.model.variables}
    return paths, Restoring(stored, problem.sample.table)(paths), problem.sample.table


def growth(paths, last):
    return 100 * np.diff(np.log(paths), prepend=np.log(last))


@pytest.mark.parametrize("seed", range(3))
def test_means_return_and_output_follows_its_trend(seed):
    data = levels(seed)
    paths, found, _ = restored("heuristic_switching", data)
    inflation = growth(found["prices"], data["prices"].iloc[-1])
    mean = 100 * np.log(data["prices"]).diff().mean()
    np.testing.assert_allclose(inflation - mean, paths["inflation"])
    np.testing.assert_allclose(found["inflation"], 4 * inflation)
    mean = 100 * np.log1p(data["rate"][1:] / 400).mean()
    np.testing.assert_allclose(100 * np.log1p(found["rate"] / 400) - mean, paths["rate"])
    logs = 100 * np.log(data["output"][1:])
    before, last = (logs - hp_cycle(logs))[-2:]
    trend = last + (last - before) * STEPS
    np.testing.assert_allclose(100 * np.log(found["output"]) - trend, paths["output_gap"])


def test_a_line_goes_on_and_a_filters_trend_stays():
    data = levels(0)
    rate = data["rate"][1:]
    paths, found, _ = restored("cognitive_discounting", data)
    line = np.polyval(np.polyfit(np.arange(-78, 1), rate, 1), STEPS)
    np.testing.assert_allclose(found["rate"], line + 4 * paths["rate"])
    paths, found, _ = restored("animal_spirits", data)
    np.testing.assert_allclose(found["rate"], (rate - hp_cycle(rate)).iloc[-1] + paths["rate"])


def test_a_seasonal_pattern_returns_in_its_quarters():
    data = levels(0)
    # STL takes some of any noise for a season, so these prices have next to none.
    data["prices"] = data["prices"] ** 0.01 * np.exp(0.99 * 0.008 * np.arange(80))
    data["prices"] *= np.where(data.index.quarter >= 2, 1.05, 1)
    paths, found, _ = restored("animal_spirits", data)
    added = (found["inflation"] - paths["inflation"])[0]
    np.testing.assert_allclose(
        added, 3.2 + 400 * np.log(1.05) * np.array([-1, 1, 0, 0, -1, 1]), atol=0.05
    )


def test_growth_rates_chain_into_levels():
    data = levels(0)
    paths, found, _ = restored("lower_bound", data)
    np.testing.assert_allclose(
        growth(found["output"], data["output"].iloc[-1]), paths["output_growth"]
    )
    np.testing.assert_allclose(found["notional_rate"], 4 * paths["notional_rate"])


@pytest.mark.parametrize("name", MACRO)
def test_declared_units_return(name):
    data = levels(1)
    other = data.assign(output=np.log10(data["output"]), rate=1 + data["rate"] / 400)
    plain = restored(name, data)[1]
    found = restored(name, other, units={"output": "log10", "rate": "quarterly_gross"})[1]
    np.testing.assert_allclose(found["output"], np.log10(plain["output"]))
    np.testing.assert_allclose(found["rate"], 1 + plain["rate"] / 400)
    other = data.assign(prices=100 * data["prices"].pct_change())[1:]
    assert "prices" not in restored(name, other, units={"prices": "growth"})[1]


def test_ready_series_without_dates_get_their_means_and_periods_back():
    noise = np.random.default_rng(0).standard_normal((80, 3))
    data = pd.DataFrame(noise + np.array([1, 3, 5]), columns=["output_gap", "inflation", "rate"])
    paths, found, _ = restored("heuristic_switching", data, rates="annual", detrend="mean")
    for name, scale in zip(data, (1, 4, 4), strict=True):
        np.testing.assert_allclose(found[name], data[name].mean() + scale * paths[name])


def test_prices_deviate_from_their_own_trailing_average_as_the_paths_say():
    prices = pd.Series(100 + np.random.default_rng(0).standard_normal(90).cumsum(), name="close")
    paths, found, _ = restored("brock_hommes", prices, trailing=True, window=4)
    longer = pd.Series([*prices, *found["price"][1]])
    np.testing.assert_allclose((longer - longer.rolling(4).mean())[90:], paths["deviation"][1])
    assert "price" not in restored("brock_hommes", prices, window=5)[1]


def test_the_past_is_the_users_own_around_an_excluded_quarter():
    data = levels(0)
    sample = set_up("heuristic_switching", data, {"exclude": "2000Q3"}).sample
    ways, kept = Restoring(sample.restore, sample.table).ways, ~sample.excluded
    for name in data:
        np.testing.assert_allclose(np.array(ways[name].past)[kept], data[name][1:][kept])
