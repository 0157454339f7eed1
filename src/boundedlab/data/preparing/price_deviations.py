"""A sample of prices less their moving average."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.data.deviations import (
    FEWEST_OBSERVATIONS,
    Frequency,
    closing_prices,
    price_deviations,
)
from boundedlab.data.preparing.adjustments import AdjustmentOptions, within
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.price_history import doubts_about_prices, remedied
from boundedlab.data.preparing.restoring import for_prices
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.units import declared_units
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import DataError
from boundedlab.limits import PeriodCount

# Kukacka and Barunik's, for each frequency.
WINDOWS = {"daily": 61, "weekly": 13, "monthly": 13}
GROSS_RATES = {"daily": 1.0001, "weekly": 1.0005, "monthly": 1.002}
_PER_YEAR = {"daily": 252, "weekly": 52, "monthly": 12}
_LONGEST_STEP = {"daily": 4, "weekly": 10, "monthly": 45}


class PriceOptions(AdjustmentOptions):
    column: str | None = None
    """The column of prices; by default the close, or the only one."""
    window: PeriodCount | None = Field(None, ge=2)
    """Prices in the moving average; by default 61, or 13 for weekly and monthly prices."""
    trailing: bool = False
    """Average past prices only. The paper's centred average also uses later ones."""
    drop_padding: bool = False
    """Drop the rows that only fill in weekends, and all others that repeat the price before."""
    frequency: Frequency | None = None
    """Use each week's or month's last price; by default the file's own frequency."""


def deviations_sample(data: UserData, options: PriceOptions) -> tuple[Sample, Frequency]:
    """Its table has the `deviation`, and the `price` unless deviations were given."""
    series = data.series(options.column)
    if series.name == "deviation" and (series <= 0).any():
        found = named_sample(data, ["deviation"], {}, options, FEWEST_OBSERVATIONS)
        marks = within(found.table.index, options.exclude, "exclude")
        ready = replace(found, excluded=marks, unobserved=marks)
        return ready, _frequency(series, options.frequency)
    prices, left_out = remedied(series, options, options.drop_padding, data.notes)
    if not (data.in_memory or isinstance(prices.index, pd.DatetimeIndex)):
        raise DataError("The file has no dates, so the order of its prices is unknown. Add them.")
    frequency = _frequency(prices, options.frequency)
    window = options.window or WINDOWS[frequency]
    return _sample(prices, left_out, frequency, window, options), frequency


def frequency_of(data: UserData, options: PriceOptions) -> Frequency:
    return _frequency(data.series(options.column).dropna(), options.frequency)


def _frequency(prices: pd.Series, wanted: Frequency | None) -> Frequency:
    if not isinstance(prices.index, pd.DatetimeIndex):
        return wanted or "daily"
    step = np.median(np.diff(prices.index) / np.timedelta64(1, "D")) if len(prices) > 1 else 1
    possible = [cast(Frequency, name) for name, days in _LONGEST_STEP.items() if step <= days]
    if not possible or (wanted and wanted not in possible):
        raise DataError(
            f"{prices.name} has a price about every {step:.0f} days, but "
            f"{wanted or 'daily, weekly or monthly'} prices are needed."
        )
    return wanted or possible[0]


def _sample(
    prices: pd.Series, left_out: pd.Series, frequency: Frequency, window: int, options: PriceOptions
) -> Sample:
    dated = isinstance(prices.index, pd.DatetimeIndex)
    if not dated and (options.start or options.end):
        raise DataError("The prices have no dates, so 'start' and 'end' cannot apply.")
    if dated:
        prices, left_out = closing_prices(prices, frequency), closing_prices(left_out, frequency)
    # As in the paper, the average also draws on prices outside the sample.
    table = price_deviations(prices, window, centred=not options.trailing)
    table = table.loc[options.first_day : options.last_day]
    if len(table) < FEWEST_OBSERVATIONS:
        span = " to ".join(map(date_label, prices.index[[0, -1]]))
        raise DataError(
            f"The sample has {len(table)} deviations from the moving average, and needs "
            f"{FEWEST_OBSERVATIONS}. {prices.name} has {len(prices)} prices from {span}, of which "
            f"the average takes {window - 1}. Use a longer history or a shorter window."
        )
    if table["deviation"].std() <= 1e-9 * table["price"].max():
        raise DataError(f"{prices.name} does not deviate from its moving average.")
    kind = "trailing" if options.trailing else "centred"
    preparation = (
        f"{frequency.capitalize()} prices less their {kind} average of {window}, divided by the SD "
        f"of these deviations ({table['deviation'].std():.4g})."
    )
    columns, excluded = {"price": str(prices.name)}, left_out[table.index].to_numpy()
    first, last = prices.index.get_indexer(table.index[[0, -1]])
    before = window - 1 if options.trailing else window // 2
    averaged = prices.iloc[first - before : last + window - before]
    unit = declared_units(options.units, columns).get("price")
    doubts = list(doubts_about_prices(averaged, _PER_YEAR[frequency], unit))
    restore = for_prices(table, prices, window, options.trailing, unit)
    return Sample(
        table, columns, preparation, doubts, excluded=excluded, unobserved=excluded, restore=restore
    )
