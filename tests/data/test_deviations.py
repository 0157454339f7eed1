import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.data.deviations import closing_prices, last_rows, price_deviations
from boundedlab.errors import ConfigError, DataError


def prices(values):
    return pd.Series(values, pd.bdate_range("2020-01-01", periods=len(values)), float, name="Index")


@given(half=st.integers(1, 20), slope=st.floats(-5, 5))
def test_a_centred_mean_removes_a_linear_trend_and_a_trailing_one_lags_it(half, slope):
    line, window = prices(100 + slope * np.arange(60)), 2 * half + 1
    centred, trailing = (price_deviations(line, window, centred=c) for c in (True, False))
    assert centred.index.equals(line.index[half:-half])
    assert trailing.index.equals(line.index[2 * half :])
    np.testing.assert_allclose(centred["deviation"], 0, atol=1e-9)
    np.testing.assert_allclose(trailing["deviation"], slope * half, atol=1e-9)


def test_a_missing_price_is_skipped_and_costs_no_window():
    assert price_deviations(prices([1, 2, np.nan, 6, 1]), 3)["deviation"].tolist() == [-1, 3]


def test_a_week_has_its_last_close_and_its_first_date():
    weekly = closing_prices(prices([1, 2, 3, np.nan, 5, 6, 7, np.nan, 9]), "weekly")
    assert weekly.tolist() == [3, 7, 9]
    assert weekly.index.day.tolist() == [1, 7, 13]


def test_the_sample_ends_where_asked_or_says_why_not():
    rows = price_deviations(prices(np.arange(10) ** 2), 3)
    assert last_rows(rows, "Index", datetime.date(2020, 1, 8), 2)["price"].tolist() == [16, 25]
    with pytest.raises(DataError, match="only until 2020-01-13"):
        last_rows(rows, "Index", datetime.date(2020, 1, 14), 2)
    with pytest.raises(DataError, match="has 8 observations"):
        last_rows(rows, "Index", None, 9)


@pytest.mark.parametrize(
    ("series", "window", "error", "message"),
    [
        (prices(range(9)), 4, ConfigError, "odd number"),
        (prices(range(9)), 11, DataError, "fewer than the window"),
        (prices([1, np.inf, 3]), 3, DataError, "infinite"),
        (prices(range(9)).iloc[::-1], 3, DataError, "order of date"),
    ],
)
def test_bad_input_is_named(series, window, error, message):
    with pytest.raises(error, match=message):
        price_deviations(series, window)
