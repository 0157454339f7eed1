import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.filters.hp_filter import hpfilter

from boundedlab.data.filters import hp_cycle, log_percent, one_sided_hp_cycle
from boundedlab.data.quarterly import clip_span, cover, to_quarterly
from boundedlab.errors import DataError
from boundedlab.settings import QuarterSpan

SPAN = QuarterSpan(start="2000Q2", end="2001Q3")


def dated(values, frequency="MS"):
    dates = pd.date_range("2000-01-01", periods=len(values), freq=frequency)
    return pd.Series(values, dates, dtype=float, name="CPI")


def walk(seed, length):
    return dated(np.random.default_rng(seed).standard_normal(length).cumsum(), "QS")


def test_months_are_averaged_and_an_incomplete_quarter_is_missing():
    quarterly = to_quarterly(dated([1, 2, 6, 4, np.nan, 6, 7, 8, 9, 10]))
    assert [str(quarter) for quarter in quarterly.index] == ["2000Q1", "2000Q2", "2000Q3", "2000Q4"]
    np.testing.assert_array_equal(quarterly, [3, np.nan, 8, np.nan])


def test_annual_data_are_refused():
    with pytest.raises(DataError, match="quarterly or finer"):
        to_quarterly(dated([1, 2, 3], "YS"))


def test_a_short_series_is_refused_with_the_dates_needed_and_found():
    with pytest.raises(DataError, match=r"CPI is needed from 2000Q1 to 2001Q3.*2000Q1 to 2000Q4"):
        cover(to_quarterly(dated(range(12))), SPAN, lags=1)


@pytest.mark.parametrize(
    "absent", [dated(range(8), "QS").drop("2000-10-01"), dated([*range(10), np.nan, *range(13)])]
)
def test_a_hole_is_named_whether_its_row_is_empty_or_absent(absent):
    with pytest.raises(DataError, match=r"needed from 2000Q2 to 2001Q3.*lacks 2000Q4"):
        cover(to_quarterly(absent), SPAN)


def test_a_span_is_clipped_to_what_all_series_cover():
    short, long = to_quarterly(dated(range(12))), to_quarterly(dated(range(36)))
    assert clip_span(SPAN, short, long, lags=2) == QuarterSpan(start="2000Q3", end="2000Q4")


@given(st.integers(0, 2**32), st.integers(3, 80), st.floats(1, 1e5))
def test_two_sided_filter_is_that_of_statsmodels(seed, length, smoothing):
    series = walk(seed, length)
    pd.testing.assert_series_equal(
        hp_cycle(series, smoothing), hpfilter(series, smoothing)[0], check_names=False, atol=1e-7
    )


def test_one_sided_filter_is_the_end_of_each_two_sided_one():
    series = walk(0, 30)
    ends = [hpfilter(series.iloc[:n], 1600)[0].iloc[-1] for n in range(3, 31)]
    np.testing.assert_allclose(one_sided_hp_cycle(series), [0, 0, *ends], atol=1e-9)


def test_filters_name_the_value_that_they_cannot_take():
    with pytest.raises(DataError, match="no value at 2000-02-01"):
        hp_cycle(dated([1, np.nan, 2, 3]))
    with pytest.raises(DataError, match=r"-0\.3 at 2000-02-01.*growth rates"):
        log_percent(dated([0.5, -0.3]))
