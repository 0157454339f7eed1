"""A history of prices: the remedies that a user asks for, and the doubts that remain."""

import calendar
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from boundedlab.data.preparing.adjustments import AdjustmentOptions, bridged, spliced, within
from boundedlab.data.preparing.gaps import steps_in_days
from boundedlab.data.preparing.irregularities import robust_sd
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.plausibility import worded
from boundedlab.data.preparing.unit_checks import Doubt
from boundedlab.data.preparing.units import declared_units, role_of, without_logs
from boundedlab.errors import DataError

_WEEKEND = [calendar.SATURDAY, calendar.SUNDAY]
# The calmest year of a broad stock index has about 7 per cent.
_LEAST_VOLATILITY = 0.055
_LONGEST_SLIP = 30


def remedied(
    prices: pd.Series, options: AdjustmentOptions, drop_padding: bool, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """The prices, and for each whether it is left out. What was done is added to `notes`."""
    prices, columns = prices.dropna(), {"price": str(prices.name)}
    if unit := declared_units(options.units, columns).get("price"):
        prices = without_logs(prices, unit)
        notes.append(f"{prices.name} is declared as '{unit}'.")
    if drop_padding:
        rows = len(prices)
        if closed := _closed_days(prices):
            prices = prices[~pd.DatetimeIndex(prices.index).day_of_week.isin(closed)]
        prices = prices[prices.diff() != 0]
        notes.append(f"Rows dropped as padding or as repeats of a price: {rows - len(prices)}.")
    left_out = within(prices.index, options.exclude, "exclude")
    if left_out.all():
        raise DataError("The option 'exclude' leaves no price.")
    _check_positive(prices[~left_out])
    if left_out.any():
        # What is left out at either end only shortens the history.
        kept = np.flatnonzero(~left_out)
        inner = slice(kept[0], kept[-1] + 1)
        prices, left_out = bridged(prices.iloc[inner], left_out[inner], True), left_out[inner]
        notes.append(
            f"{', '.join(options.exclude)} and the periods that have it as a lag are left out of "
            "the likelihood. For the moving average, a straight line stands in."
        )
    for word, stretches in options.splice.items():
        role_of(word, columns, "splice")
        prices = spliced(prices, within(prices.index, stretches, "splice"))
        notes.append(f"{prices.name} is spliced at {', '.join(stretches)}.")
    return prices, pd.Series(left_out, prices.index)


def _check_positive(prices: pd.Series) -> None:
    if (unusable := prices[prices <= 0]).size:
        advice = "If that marks a missing price, pass it with --missing ('missing' in Python)."
        if len(unusable) > len(prices) / 5:
            advice = "The model needs prices; does the file hold returns?"
            if prices.diff().std() < 0.3 * prices.std():
                advice = "If the column holds logarithms, say so with --units price=log."
        raise DataError(
            f"{prices.name} is {unusable.iloc[0]:g} at {date_label(unusable.index[0])}, but a "
            f"price must be positive. {advice}"
        )


def doubts_about_prices(prices: pd.Series, per_year: int, unit: str | None) -> Iterator[str]:
    """`per_year` counts the periods in a year; `unit` is the declared one."""
    changes = pd.Series(np.log(prices)).diff().dropna()
    jumps = list(_jumps(prices, changes))
    yield from jumps
    # Differences of a series without memory have an autocorrelation of -0.5.
    varies = changes.iloc[1:].std() > 0 and changes.iloc[:-1].std() > 0
    if not jumps and varies and changes.autocorr() < -0.4:
        yield (
            f"{prices.name} hardly persists from one period to the next. Does it hold gross "
            "returns? Their running product is a price."
        )
    else:
        logged = _logged(prices, changes, per_year)
        yield from worded({"price": logged}, {"price": unit} if unit else {})
    yield from _padding(prices, changes)
    if isinstance(prices.index, pd.DatetimeIndex):
        steps = steps_in_days(prices)
        if steps.max() > max(20, 2.5 * np.median(steps)):
            yield (
                f"No price is given for {steps.max():.0f} days after "
                f"{prices.index[int(steps.argmax())]:%Y-%m-%d}. The rows are taken as consecutive."
            )


def _logged(prices: pd.Series, changes: pd.Series, per_year: int) -> Doubt | None:
    volatility = robust_sd(changes[changes != 0]) * math.sqrt(per_year)
    if prices.max() < 16 and volatility < _LEAST_VOLATILITY < 1.5 * volatility * prices.median():
        return Doubt(
            f"{prices.name} stays between {prices.min():.3g} and {prices.max():.3g} with a "
            f"volatility of only {volatility:.1%} a year, so it looks like a logarithm.",
            "log",
        )
    return None


def _jumps(prices: pd.Series, changes: pd.Series) -> Iterator[str]:
    large = np.flatnonzero(changes.abs() > max(math.log(1.8), 8 * changes.abs().median()))
    if not len(large):
        return
    labels, sizes = list(map(date_label, changes.index)), changes.to_numpy()
    slips, breaks, left = [], [], list(large)
    while left:
        at = left.pop(0)
        returns = left and abs(sizes[at] + sizes[left[0]]) < 0.2 * abs(sizes[at])
        if returns and left[0] - at <= _LONGEST_SLIP:
            slips.append(":".join(dict.fromkeys([labels[at], labels[left.pop(0) - 1]])))
        else:
            breaks.append(labels[at])
    evidence = (
        f"{prices.name} jumps by a factor of {math.exp(abs(sizes[large[0]])):.3g} at "
        f"{labels[large[0]]}" + (f", the first of {len(large)} jumps." if len(large) > 1 else ".")
    )
    remedies = []
    if not isinstance(prices.index, pd.DatetimeIndex) or len(slips) + len(breaks) > 20:
        remedies, slips, breaks = ["Do its units change, or is that a split? Correct it."], [], []
    if slips:
        remedies.append(
            "It soon returns, as after a slip between pence and pounds. Correct those prices, or "
            f"use --exclude {','.join(slips)}."
        )
    if breaks:
        remedies.append(
            "For a split or a change of currency, use the adjusted close, or --splice "
            f"price={','.join(breaks)}."
        )
    yield " ".join([evidence, *remedies])


def _closed_days(prices: pd.Series) -> list[int]:
    """The days of the week whose prices are copied or interpolated from others."""
    if not isinstance(prices.index, pd.DatetimeIndex) or len(prices) < 14:
        return []
    day, change = prices.index.day_of_week, prices.diff()
    # A stray row or two on a Saturday is no padding.
    rows = day.value_counts()
    if len(usual := rows.index[rows > rows.max() / 4]) < 6:
        return []
    copied = (change == 0).groupby(day).mean()[usual].sort_index()
    on_a_line = (change.diff(-1).abs() <= 0.03 * change.abs().median()).groupby(day).mean()
    if copied.median() > 0.6:
        return []
    if copied.get(calendar.SUNDAY, 0) > 0.9 or on_a_line.reindex(_WEEKEND).fillna(0).min() > 0.6:
        return _WEEKEND
    return [int(one) for one in copied.index[copied > 0.9]]


def _padding(prices: pd.Series, changes: pd.Series) -> Iterator[str]:
    remedy = "The model takes such rows for calm trading days. Remove them with --drop-padding."
    if closed := _closed_days(prices):
        days = " and ".join(f"{calendar.day_name[day]}s" for day in closed)
        yield f"{prices.name} is padded: on {days} it only fills in between other days. {remedy}"
    elif (share := (changes == 0).mean()) > 0.25:
        yield f"{prices.name} repeats the price before in {share:.0%} of its rows. {remedy}"
