"""What a user can have done to a series: periods left out, breaks spliced, seasons removed."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from boundedlab.arrays import Booleans
from boundedlab.data.filters import log_percent
from boundedlab.data.preparing.options import SampleOptions, date_label, period_label
from boundedlab.errors import ConfigError, DataError

# STL's seasonal window, in years: long, so that little of the noise is taken for a season.
_SEASONAL_YEARS = 15


def _words(value: object) -> list[str]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if isinstance(value, Iterable) and several else [value]
    return [word.strip() for item in items for word in date_label(item).split(",") if word.strip()]


def _stretch(text: str) -> str:
    """One period or a range of them, as FIRST:LAST."""
    ends = [period_label(end) for end in re.split(r":|\.\.| to |[-–](?=\d{4})", text, maxsplit=1)]
    if pd.Period(ends[0]).start_time > pd.Period(ends[-1]).end_time:
        raise ValueError(f"'{text}' ends before it starts")
    return ":".join(ends)


Words = Annotated[tuple[str, ...], BeforeValidator(_words)]
Stretches = Annotated[tuple[Annotated[str, AfterValidator(_stretch)], ...], BeforeValidator(_words)]


class AdjustmentOptions(SampleOptions):
    units: dict[str, str] = Field(default_factory=dict)
    """What a column holds, as ROLE=UNIT. A level: level, log, log10 or log100; a quarterly model's
    also growth, annualised, year_ago, year_ago_100 or previous_100; output also real or nominal. A
    rate: percent, fraction, gross or basis_points, alone or after annual_ or quarterly_."""
    exclude: Stretches = ()
    """Periods to leave out of the likelihood or the moments, like 2020Q2:2020Q3,2008Q4."""
    splice: dict[str, Stretches] = Field(default_factory=dict)
    """Join a level where its base or its units change, as ROLE=DATE."""


def within(index: pd.Index, stretches: Sequence[str], option: str) -> Booleans:
    """The quarters or days of `index` that any of the stretches touches."""
    inside = np.zeros(len(index), dtype=bool)
    for stretch in stretches:
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            raise DataError(f"The data have no dates, so '{option}' cannot apply.")
        periods = index if isinstance(index, pd.PeriodIndex) else index.to_period("D")
        first, *_, last = [pd.Period(end) for end in stretch.split(":")] * 2
        one = (periods.end_time >= first.start_time) & (periods.start_time <= last.end_time)
        if not one.any():
            raise ConfigError(
                f"The option '{option}' names {stretch}, where the data from "
                f"{date_label(index[0])} to {date_label(index[-1])} have no value."
            )
        inside |= one
    return inside


def as_stretches(index: pd.Index, chosen: Booleans) -> str:
    """The reverse of `within`, as the option takes it."""
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False]))
    runs = zip(index[edges[::2]], index[edges[1::2] - 1], strict=True)
    return ",".join(":".join(dict.fromkeys(map(date_label, ends))) for ends in runs)


def bridged(series: pd.Series, left_out: Booleans, in_logs: bool) -> pd.Series:
    """With a straight line in place of what is left out, so that it sways no filter or mean."""
    kept = series[~left_out]
    values = log_percent(kept) / 100 if in_logs else kept
    line = np.interp(np.arange(len(series)), np.flatnonzero(~left_out), values)
    return series.mask(left_out, np.exp(line) if in_logs else line)


def spliced(level: pd.Series, breaks: Booleans, season: int = 1) -> pd.Series:
    """On the last base. Growth at a break is the median of its nearest at steps of `season`."""
    growth = log_percent(level).diff().to_numpy() / 100
    sound = np.flatnonzero(~breaks & np.isfinite(growth))
    excess = np.zeros(len(level))
    for at in np.flatnonzero(breaks & np.isfinite(growth)):
        alike = sound[(sound - at) % season == 0]
        nearest = alike[np.argsort(np.abs(alike - at), kind="stable")[:4]]
        excess[at] = growth[at] - (np.median(growth[nearest]) if len(nearest) else 0)
    return level * np.exp(excess.sum() - np.cumsum(excess))


def deseasonalised(series: pd.Series, in_logs: bool) -> pd.Series:
    """Less the seasonal component of STL (Cleveland et al. 1990), robust to outliers."""
    from statsmodels.tsa.seasonal import STL  # Slow to import, and seldom needed.

    values = (log_percent(series) / 100 if in_logs else series).to_numpy()
    seasonal = STL(values, period=4, seasonal=_SEASONAL_YEARS, robust=True).fit().seasonal
    return pd.Series(series / np.exp(seasonal) if in_logs else series - seasonal, name=series.name)
