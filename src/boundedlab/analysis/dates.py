"""Finding a date in a sample, and the dates that follow it."""

import contextlib

import numpy as np
import pandas as pd

from boundedlab.data.spacing import spacing
from boundedlab.errors import ConfigError


def label(date: object) -> str:
    return str(date).removesuffix(" 00:00:00")


def position(dates: pd.Index, date: object, first: int) -> int:
    """The first row from `first` on that falls in a period, like 2008Q4, or has that label."""
    found = np.zeros(len(dates), bool)
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex):
        periods = dates if isinstance(dates, pd.PeriodIndex) else _as_periods(dates)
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


def _as_periods(dates: pd.DatetimeIndex) -> pd.PeriodIndex:
    return dates.to_period("D" if dates.normalize().is_unique else "us")


def following(dates: pd.Index, count: int) -> pd.Index:
    """On the calendar of the dates. Holidays are not known."""
    if isinstance(dates, pd.PeriodIndex):
        return pd.period_range(dates[-1] + 1, periods=count)
    if isinstance(dates, pd.DatetimeIndex):
        return spacing(dates).following(count).tz_localize(dates.tz)
    numbered = pd.api.types.is_integer_dtype(dates)
    return pd.Index((dates[-1] if numbered else len(dates)) + np.arange(1, count + 1))


def doubts_about_following(dates: pd.Index) -> list[str]:
    if not isinstance(dates, pd.DatetimeIndex):
        return []
    if not (found := spacing(dates)).is_even:
        return ["The sample's dates follow no calendar, so those ahead go by their median step."]
    return ["The dates ahead skip no holidays."] if found.most_holidays and found.gaps else []
