"""Quarterly series: conversion from finer data, and checks that a span is covered."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from boundedlab.data.filters import log_percent
from boundedlab.errors import DataError
from boundedlab.settings import QuarterSpan


def to_quarterly(series: pd.Series) -> pd.Series:
    """Quarterly means on a PeriodIndex. A quarter with a month missing is NaN."""
    observed = series.dropna()
    if len(observed) < 2:
        raise DataError(f"{series.name} has fewer than two values.")
    index = observed.index
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
    usual_step = np.median(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
    if usual_step > 100:
        raise DataError(
            f"{series.name} has a value about every {usual_step:.0f} days, "
            "but quarterly or finer data are needed."
        )
    quarters = dates.to_period("Q")
    means = observed.groupby(quarters).mean()
    if usual_step < 80:
        means = means.where(pd.Series(dates.month).groupby(quarters).nunique() == 3)
    return means.reindex(pd.period_range(quarters.min(), quarters.max(), freq="Q"))


def cover(series: pd.Series, span: QuarterSpan, lags: int = 0, leads: int = 0) -> pd.Series:
    """The quarterly series over `span`, widened by `lags` and `leads`, with no value missing."""
    needed = pd.period_range(_quarter(span.start) - lags, _quarter(span.end) + leads, freq="Q")
    found = series.dropna().index
    demand = f"{series.name} is needed from {needed[0]} to {needed[-1]}"
    if found.empty:
        raise DataError(f"{demand}, but has no complete quarter.")
    if found[0] > needed[0] or found[-1] < needed[-1]:
        raise DataError(f"{demand}, but covers only {found[0]} to {found[-1]}.")
    holes = [str(quarter) for quarter in needed[~needed.isin(found)]]
    if holes:
        listed = ", ".join(holes[:6]) + (f" and {len(holes) - 6} more" if len(holes) > 6 else "")
        raise DataError(f"{demand} and covers {found[0]} to {found[-1]}, but lacks {listed}.")
    return series.reindex(needed)


def log_growth(level: pd.Series, span: QuarterSpan) -> pd.Series:
    """In per cent a quarter, over `span`."""
    return log_percent(cover(level, span, lags=1)).diff().iloc[1:]


def check_length(span: QuarterSpan, fewest: int) -> None:
    if (quarters := len(pd.period_range(span.start, span.end, freq="Q"))) < fewest:
        raise DataError(
            f"{span.start} to {span.end} has {quarters} quarters; at least {fewest} are needed."
        )


def clip_span(span: QuarterSpan, *series: pd.Series, lags: int = 0, leads: int = 0) -> QuarterSpan:
    """The part of `span` that all the series cover. Meant for stand-ins, which are short."""
    first = max(_quarter(one.dropna().index[0]) for one in series) + lags
    last = min(_quarter(one.dropna().index[-1]) for one in series) - leads
    start, end = max(first, _quarter(span.start)), min(last, _quarter(span.end))
    if start > end:
        raise DataError(
            f"Data from {span.start} to {span.end} are needed; found {first} to {last}."
        )
    return QuarterSpan(start=str(start), end=str(end))


def by_quarter(
    series: Mapping[str, pd.Series], span: QuarterSpan, stand_in: bool
) -> tuple[dict[str, pd.Series], QuarterSpan]:
    """Each series by quarter; and `span`, less what a stand-in lacks of it."""
    quarterly = {name: to_quarterly(one) for name, one in series.items()}
    return quarterly, clip_span(span, *quarterly.values(), lags=1) if stand_in else span


def _quarter(label: Hashable) -> pd.Period:
    return pd.Period(str(label), freq="Q")
