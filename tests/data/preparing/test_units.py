"""Alarms about units, and that their advice gives back the sound data."""

import re

import numpy as np
import pandas as pd
import pytest

from boundedlab import BoundedLabError, estimate
from boundedlab.catalogue.lookup import entry_of
from boundedlab.data.filters import detrend, hp_cycle, one_sided_hp_cycle
from boundedlab.data.preparing.user_data import UserData

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


def sample(data, model="heuristic_switching", **given):
    entry = entry_of(model)
    options = entry.options(**given)
    return entry.setup.prepare(UserData(data, options), options)


def advice(warnings):
    """The first flag of each warning, as options."""
    options = {}
    for warning in warnings:
        flag, value = re.search(r"--([\w-]+) ?([\w=:,-]*\w)?", warning).groups()
        if value and "=" in value:
            options.setdefault(flag, {}).update([value.split("=")])
        else:
            options[flag.replace("-", "_")] = value or True
    return options


@pytest.fixture
def us(levels):
    return levels.loc["1975":"2005"]


def rebased(level):
    return level.where(level.index < pd.Period("1995Q1"), level * 0.7)


def seasonal(level):
    return level * np.resize([0.97, 1.02, 1.0, 1.01], len(level))


@pytest.mark.parametrize(
    ("column", "spoil", "cause", "error"),
    [
        ("tbilrate", lambda t: 1 + t["tbilrate"] / 100, "gross rate", 1e-9),
        ("tbilrate", lambda t: t["tbilrate"] / 100, "fraction", 1e-9),
        ("tbilrate", lambda t: t["tbilrate"] * 100, "basis points", 1e-9),
        ("tbilrate", lambda t: t["tbilrate"] / 4, "per quarter", 1e-9),
        ("cpi", lambda t: np.log(t["cpi"]), "logarithm", 1e-9),
        ("realgdp", lambda t: np.log(t["realgdp"]), "logarithm", 1e-9),
        ("realgdp", lambda t: 100 * np.log(t["realgdp"]), "logarithm", 1e-8),
        ("cpi", lambda t: 100 * t["cpi"] / t["cpi"].shift(4), "a year earlier", 0.1),
        ("cpi", lambda t: 100 * t["cpi"] / t["cpi"].shift(1), "period before", 1e-9),
        ("cpi", lambda t: rebased(t["cpi"]), "1995Q1.*base year", 0.05),
        ("realgdp", lambda t: rebased(t["realgdp"]), "1995Q1.*base year", 0.3),
        ("realgdp", lambda t: seasonal(t["realgdp"]), "not seasonally adjusted", 0.2),
    ],
)
def test_the_advice_on_levels_restores_them(levels, column, spoil, cause, error):
    span = {"start": "1975", "end": "2005"}
    spoilt, sound = levels.assign(**{column: spoil(levels)}), sample(levels, **span)
    assert sound.warnings == []
    (warning,) = sample(spoilt, **span).warnings
    assert re.match(f"{column} .*{cause}", warning)
    mended = sample(spoilt, **span, **advice([warning]))
    assert mended.warnings == []
    assert np.sqrt(((mended.table - sound.table) ** 2).mean()).max() < error


@pytest.mark.parametrize(
    ("factors", "cause"),
    [([0.01, 1, 1], "fraction"), ([1, 0.01, 0.01], "fraction"), ([1, 1, 4], "looks annual")],
)
def test_the_advice_on_ready_series_restores_them(us, factors, cause):
    ready = sample(us).table
    warnings = sample(ready * factors).warnings
    assert len(warnings) == np.not_equal(factors, 1).sum()
    assert cause in warnings[0]
    mended = sample(ready * factors, **advice(warnings))
    assert mended.warnings == []
    np.testing.assert_allclose(mended.table, ready, atol=1e-12)


def test_declared_periods_reach_a_model_in_annual_rates(us):
    ready = sample(us, "animal_spirits").table.set_axis(["gap", "pi", "r"], axis=1)
    units = {"pi": "quarterly_fraction", "rate": "Quarterly"}
    mended = sample(ready / [1, 400, 4], "animal_spirits", units=units)
    np.testing.assert_allclose(mended.table, ready, atol=1e-12)


@pytest.mark.parametrize(("unit", "power"), [("growth", 1), ("annualised", 4)])
def test_growth_rates_are_refused_until_they_are_declared(levels, unit, power):
    growth = 100 * ((levels["realgdp"] / levels["realgdp"].shift()) ** power - 1)
    with pytest.raises(BoundedLabError, match=f"output={unit}"):
        sample(levels.assign(realgdp=growth))
    mended = sample(levels.assign(realgdp=growth), units={"output": unit})
    np.testing.assert_allclose(mended.table, sample(levels).table, atol=1e-7)


def test_nominal_output_shows_in_its_growth_and_is_deflated(us):
    nominal = us.assign(gdp=us["realgdp"] * us["cpi"]).drop(columns="realgdp")
    assert "looks nominal" in sample(nominal).warnings[0]
    mended = sample(nominal, **advice(sample(nominal).warnings))
    assert mended.warnings == []
    np.testing.assert_allclose(mended.table, sample(us).table, atol=1e-7)


def test_names_give_nominal_output_away(us):
    fred = us.set_axis(["GDP", "CPIAUCSL", "FEDFUNDS"], axis=1)
    assert "the real one is GDPC1" in sample(fred).warnings[0]
    assert sample(fred, units={"output": "real"}).warnings == []
    logged = fred.assign(GDP=np.log(us["realgdp"] * us["cpi"]))
    mended = sample(logged, **advice(sample(logged, units={"output": "log"}).warnings))
    assert mended.warnings == []
    np.testing.assert_allclose(mended.table, sample(us).table, atol=1e-7)
    both = fred.assign(**{"GDP, chained": us["realgdp"]})
    assert '--columns "output=GDP, chained"' in sample(both).warnings[0]


def test_a_wrong_declaration_is_doubted(us):
    (warning,) = sample(us, units={"rate": "fraction"}).warnings
    assert warning.startswith("Converted from 'fraction'")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"units": {"rate": "log"}}, "not a unit of rate.*basis_points"),
        ({"units": {"gap": "log"}}, "neither a role nor a column"),
        ({"units": {"output": "log"}}, "not in 'log'"),
        ({"exclude": "2020Q2"}, "have no value"),
        ({"exclude": "1990:1980"}, "ends before it starts"),
        ({"exclude": "covid"}, "not a date"),
        ({"exclude": "1900:2100"}, "leaves no quarter"),
        ({"exclude": [f"{year}Q1" for year in range(1976, 2006)]}, "leave only"),
        ({"splice": {"rate": "1990Q1"}}, "Only a level"),
    ],
)
def test_mistakes_in_remedies_are_named(us, options, cause):
    with pytest.raises(BoundedLabError, match=cause):
        estimate("heuristic_switching", us, **options)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (np.log, "logarithm"),
        (lambda p: p.asfreq("D").ffill(), "Saturdays and Sundays"),
        (lambda p: p.asfreq("D").bfill(), "Saturdays and Sundays"),
        (lambda p: p.where(p.index < "2005-03-01", p / 2), "split"),
        (lambda p: p.mask(p.index.isin(p["2005-03-01":"2005-03-03"].index), p / 100), "pence"),
    ],
)
def test_the_advice_on_prices_restores_the_fit(prices, spoil, cause):
    sound = estimate("brock_hommes", prices, method="exact")
    (warning,) = estimate("brock_hommes", spoil(prices), method="exact").warnings[:1]
    assert re.match(f"Close .*{cause}", warning)
    mended = estimate("brock_hommes", spoil(prices), method="exact", **advice([warning]))
    assert mended.warnings == sound.warnings == []
    for name, value in sound.parameters.items():
        assert abs(mended.parameters[name] - value) < 0.3 * sound.standard_errors[name]


def test_a_missing_month_is_interpolated_and_said_to_be(us):
    monthly = us.resample("M").ffill().to_timestamp().astype(float)
    monthly.loc["1990-09-01":"1990-11-01", "cpi"] = [130.0, 131.0, 132.0]
    found = sample(monthly.assign(cpi=monthly["cpi"].drop("1990-10-01")))
    pd.testing.assert_frame_equal(found.table, sample(monthly).table)
    assert re.match("cpi is missing for 1990-10.*interpolated", *found.notes)
    with pytest.raises(BoundedLabError, match=r"lacks 1990Q4.*--exclude 1990Q4"):
        sample(holed := monthly.assign(cpi=monthly["cpi"].drop(monthly["1990-10":"1990-12"].index)))
    assert sample(holed, exclude="1990Q4").to_dict()["observations"] == len(us) - 2


@pytest.mark.parametrize("changes", [12, 40, 150])
def test_a_rate_listed_when_it_changes_is_averaged_over_days(us, changes):
    generator, days = np.random.default_rng(changes), pd.date_range("1974-11-05", "2005-12-31")
    dates = days[np.r_[0, np.sort(generator.choice(len(days) - 1, changes, replace=False)) + 1]]
    listed = pd.Series(6 + generator.integers(-8, 8, len(dates)) / 4, dates)
    table = us.to_timestamp().drop(columns="tbilrate").join(listed.rename("rate"), how="outer")
    found = sample(table, "lower_bound")
    daily = pd.Series(listed.to_numpy()[dates.searchsorted(days, "right") - 1], days)
    means = daily.groupby(days.to_period("Q")).mean()["1975Q2":]
    np.testing.assert_allclose(found.table["rate"], means / 4)
    assert "carried forward" in found.notes[0]


@pytest.mark.parametrize("filtered", [hp_cycle, one_sided_hp_cycle, None])
def test_a_filter_names_the_period_of_a_missing_value(us, filtered):
    holed = us["cpi"].mask(us.index == "1980Q3")
    with pytest.raises(BoundedLabError, match="cpi has no value at 1980Q3"):
        filtered(holed) if filtered else detrend(holed.to_frame(), "linear")


def test_the_shared_samples_give_what_they_should(data_folder):
    folder = data_folder / "formats" / "units"
    for case in pd.read_csv(folder / "EXPECTED.tsv", sep="\t").itertuples():
        try:
            if case.model == "brock_hommes":
                said = estimate(case.model, folder / case.file, method="exact").warnings
                said = [one for one in said if one.startswith("close")]
            else:
                said = (found := sample(folder / case.file)).warnings
        except BoundedLabError as error:
            said = [str(error)]
        if case.outcome == "same_or_told":
            assert re.search(case.words, " ".join(said).lower()), case.file
        else:
            assert said == [], case.file
        if case.outcome == "fits":
            np.testing.assert_allclose(
                found.table, sample(folder / case.reference).table, atol=0.01
            )
