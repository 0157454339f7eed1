"""Two ordinary calendars with gaps: a month that was never published, and a list of changes."""

import numpy as np
import pandas as pd

from boundedlab.data.quarterly import to_quarterly

_MOST_MONTHS_IN_A_ROW = 2
_MOST_FILLED_SHARE = 0.1
_CALENDAR_STEPS = (14, 30, 91, 182, 365)


def steps_in_days(series: pd.Series) -> np.ndarray:
    return np.asarray(np.diff(series.dropna().index) / np.timedelta64(1, "D"))


def with_months_filled(series: pd.Series) -> tuple[pd.Series, pd.PeriodIndex]:
    """A monthly series with its short inner gaps interpolated, and the months that they are."""
    observed, steps = series.dropna(), steps_in_days(series)
    months = pd.DatetimeIndex(observed.index).to_period("M")
    if not (len(steps) and 27 <= np.median(steps) <= 32 and months.is_unique):
        return series, months[:0]
    whole = observed.set_axis(months).reindex(pd.period_range(months[0], months[-1]))
    lacking = whole.isna()
    short = lacking & (
        lacking.groupby((~lacking).cumsum()).transform("sum") <= _MOST_MONTHS_IN_A_ROW
    )
    if not 0 < short.mean() <= _MOST_FILLED_SHARE:
        return series, months[:0]
    filled = whole.mask(short, whole.interpolate())
    return filled.to_timestamp(), pd.PeriodIndex(whole.index[short])


def lists_changes(rate: pd.Series) -> bool:
    """Whether the dates are those of decisions, and not a calendar with some values missing."""
    observed, steps = rate.dropna(), steps_in_days(rate)
    if len(steps) < 2 or np.median(steps) <= 8:
        return False
    if max((np.abs(steps - days) <= 4).mean() for days in _CALENDAR_STEPS) >= 0.8:
        return False
    months = steps / 30.44
    if (np.abs(months - months.round()) > 0.15).mean() > 0.2:
        return True
    # Dated by month or quarter, it lists changes if it skips often and never repeats a value.
    skips = months.round() > months.round().min()
    return bool(skips.mean() > 0.2 and observed.diff().ne(0).all())


def held_between_changes(rate: pd.Series, until: pd.Period) -> pd.Series:
    """Quarterly means over the days, each with the rate last listed."""
    observed = rate.dropna()
    first = observed.index[0]
    days = pd.date_range(first, max(until.end_time, observed.index[-1]), normalize=True)
    means = to_quarterly(observed.reindex(days, method="ffill"))
    starts = pd.PeriodIndex(means.index).start_time
    return means.where(starts >= first - pd.Timedelta(days=4)).loc[:until]
