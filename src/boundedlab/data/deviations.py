"""Prices as deviations from a moving average, which stands for the fundamental price."""

import datetime
from typing import Literal

import numpy as np
import pandas as pd

from boundedlab.errors import ConfigError, DataError

Frequency = Literal["daily", "weekly", "monthly"]
FEWEST_OBSERVATIONS = 30


def closing_prices(prices: pd.Series, frequency: Frequency = "daily") -> pd.Series:
    """Each period's last price, dated by its first trading day. Missing prices are skipped."""
    prices = prices.dropna()
    if frequency == "daily":
        return prices
    dates = pd.DatetimeIndex(prices.index)
    periods = dates.to_period({"weekly": "W", "monthly": "M"}[frequency])
    closes = prices[~periods.duplicated(keep="last")]
    return closes.set_axis(dates[~periods.duplicated()])


def price_deviations(prices: pd.Series, window: int, *, centred: bool = True) -> pd.DataFrame:
    """`price`, `fundamental` and `deviation`, on the dates that have a full window of rows."""
    if window < 2 or (centred and window % 2 == 0):
        raise ConfigError(
            f"A window of {window} rows will not do: it needs at least 2, and an odd number if "
            "the mean is centred."
        )
    prices, name = prices.dropna().astype(float), prices.name or "The price series"
    if not np.isfinite(prices).all():
        raise DataError(f"{name} has an infinite price.")
    if not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        raise DataError(f"{name} must be in order of date, with each date once.")
    if len(prices) < window:
        raise DataError(f"{name} has {len(prices)} prices, fewer than the window of {window}.")
    fundamental = prices.rolling(window, center=centred).mean()
    columns = {"price": prices, "fundamental": fundamental, "deviation": prices - fundamental}
    return pd.DataFrame(columns).dropna()


def last_rows(
    deviations: pd.DataFrame, name: str, end: datetime.date | None, observations: int | None
) -> pd.DataFrame:
    """The last `observations` rows up to `end`; None stands for all that there are."""
    if end is not None:
        last = deviations.index[-1]
        if last < pd.Timestamp(end):
            raise DataError(
                f"{name} has a moving average only until {last:%Y-%m-%d}, but the sample ends on "
                f"{end}. A centred mean needs half a window of later prices."
            )
        deviations = deviations[deviations.index <= pd.Timestamp(end)]
    if observations is not None and len(deviations) < observations:
        raise DataError(
            f"{name} has {len(deviations):,} observations with a moving average"
            f"{f' up to {end}' if end else ''}, but {observations:,} are asked for."
        )
    return deviations.iloc[-observations:] if observations else deviations
