"""Against pandas' own calendars."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.tseries.holiday import USFederalHolidayCalendar
from pandas.tseries.offsets import CustomBusinessDay

from boundedlab.analysis.dates import doubts_about_following, following, position
from boundedlab.data.spacing import spacing

FREQUENCIES = [
    "D", "B", "3D", "W-FRI", "2W-WED", "4W-SAT", "13W-SUN", "52W-SAT", "MS", "ME", "BMS", "BME",
    "5MS", "QS", "BQE", "QS-FEB", "YE", "BYS", "2YS", "SMS", "SME", "WOM-3FRI", "LWOM-WED", "h",
    "5h", "15min",
    *(CustomBusinessDay(weekmask=days) for days in ("Sun Mon Tue Wed Thu", "Tue Thu", "1111110")),
]  # fmt: skip
HOLIDAYS = CustomBusinessDay(calendar=USFederalHolidayCalendar())


@pytest.mark.parametrize("frequency", [*FREQUENCIES, "bh", "2B"], ids=str)
def test_the_dates_ahead_keep_to_the_calendar(frequency):
    calendar = pd.date_range("2015-01-01", periods=110, freq=frequency)
    for count in (40, 61, 100):
        sample = pd.DatetimeIndex(list(calendar[:count]))
        assert list(following(sample, 9)) == list(calendar[count : count + 9])
        assert not spacing(sample).gaps
        assert not doubts_about_following(sample)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.sampled_from(FREQUENCIES), st.integers(20, 80), st.integers(1, 15))
def test_absent_periods_are_counted(frequency, first, count):
    calendar = pd.date_range("2015-01-01", periods=130, freq=frequency)
    gaps = spacing(calendar.delete(range(first, first + count))).gaps
    assert [gap[:2] for gap in gaps] == [(calendar[first - 1], count)]


def test_holidays_are_told_from_gaps():
    days = pd.date_range("2015-01-01", periods=400, freq=HOLIDAYS)
    assert {gap.may_be_holidays for gap in spacing(days).gaps} == {True}
    assert doubts_about_following(days) == ["The dates ahead skip no holidays."]
    assert not all(gap.may_be_holidays for gap in spacing(days.delete(range(50, 62))).gaps)


def test_a_holiday_that_moves_the_last_date_moves_no_later_one():
    fridays = pd.date_range("2019-06-07", "2020-12-25", freq="W-FRI")
    moved = pd.DatetimeIndex([HOLIDAYS.rollback(day) for day in fridays])
    assert moved[-1].day == 24
    assert list(following(moved, 1)) == [pd.Timestamp("2021-01-01")]


def test_a_month_that_is_always_left_out_is_no_gap():
    months = pd.date_range("2015-01-01", "2020-07-01", freq="MS")
    found = spacing(months[months.month != 8])
    assert (found.gaps, found.following(1)[0]) == ([], pd.Timestamp("2020-09-01"))


def test_dates_without_a_calendar_are_said_to_have_none():
    days = np.random.default_rng(0).integers(1, 70, 80).cumsum()
    dates = pd.Timestamp("2000") + pd.to_timedelta(days, "D")
    assert "no calendar" in doubts_about_following(dates)[0]


def test_an_hour_is_found_within_its_day():
    hours = pd.date_range("2020-01-01", periods=60, freq="h")
    assert [position(hours, one, 0) for one in ("2020-01-02", "2020-01-02 05:00")] == [24, 29]
