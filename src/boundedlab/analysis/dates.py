"""Finding a date in a sample, and the dates that follow it."""

import contextlib

import numpy as np
import pandas as pd

from boundedlab.errors import ConfigError

_DAYS_A_MONTH = 365.25 / 12


def label(date: object) -> str:
    return str(date).removesuffix(" 00:00:00")


def position(dates: pd.Index, date: object, first: int) -> int:
    """The first row from `first` on that falls in a period, like 2008Q4, or has that label."""
    found = np.zeros(len(dates), bool)
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex):
        periods = dates if isinstance(dates, pd.PeriodIndex) else dates.to_period("D")
        with contextlib.suppress(ValueError, AttributeError):
            asked = pd.Period(label(date))
            found = (periods.end_time >= asked.start_time) & (periods.start_time <= asked.end_time)
    else:
        found = np.asarray(dates.astype(str) == str(date))
    if not found[first:].any():
        raise ConfigError(
            f"'date' must be one of the sample's, from {label(dates[first])} to "
            f"{label(dates[-1])}, but is {date!r}."
        )
    return first + int(found[first:].argmax())


def following(dates: pd.Index, count: int) -> pd.Index:
    """Daily data without weekends go on by weekdays; holidays are not known."""
    steps = np.arange(1, count + 1)
    if isinstance(dates, pd.PeriodIndex):
        return pd.period_range(dates[-1] + 1, periods=count)
    if not isinstance(dates, pd.DatetimeIndex):
        numbered = pd.api.types.is_integer_dtype(dates)
        return pd.Index((dates[-1] if numbered else len(dates)) + steps)
    last, usual = dates[-1], pd.Timedelta(dates.to_series().diff().median())
    days = usual / pd.Timedelta(days=1)
    if days >= 27:
        months = round(days / _DAYS_A_MONTH) * steps
        later = pd.DatetimeIndex([last + pd.DateOffset(months=int(n)) for n in months])
        return later + pd.offsets.MonthEnd(0) if dates.is_month_end.all() else later
    if days == 1 and (dates.day_of_week < 5).all():
        return pd.bdate_range(last + pd.offsets.BDay(), periods=count, normalize=False)
    return pd.date_range(last + usual, periods=count, freq=usual)
