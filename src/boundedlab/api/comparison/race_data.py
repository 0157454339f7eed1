"""A user's data for a race, prepared so that no period depends on a later one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from boundedlab.api.comparison.options import ComparisonOptions
from boundedlab.catalogue.entry import Entry
from boundedlab.data.preparing.adjustments import within
from boundedlab.data.preparing.macro import MacroOptions, macro_sample
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import date_label, period_label
from boundedlab.data.preparing.price_deviations import (
    GROSS_RATES,
    WINDOWS,
    PriceOptions,
    deviations_sample,
)
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.units import role_of
from boundedlab.data.preparing.user_data import UserData
from boundedlab.data.reading.options import ReadOptions
from boundedlab.errors import ConfigError, DataError
from boundedlab.experiments.race.prices import return_data
from boundedlab.experiments.race.race import FEWEST_TO_FIT, RaceData
from boundedlab.models.benchmarks.setup import RECIPE

_MADE_OF = {"output": "output_gap", "prices": "inflation"}
_OF_MACRO = ("rates", "exclude", "splice", "deseasonalise")


def macro(data: UserData, options: ComparisonOptions) -> tuple[RaceData, Sample]:
    _refuse(options, ("column", "average"), "macroeconomic series")
    # STL sees both ways, so each window takes out its own seasonal means instead.
    plain = options.model_copy(update={"deseasonalise": ()})
    sample = macro_sample(data, plain, RECIPE)
    roles = tuple(role_of(word, sample.columns, "deseasonalise") for word in options.deseasonalise)
    if roles:
        sample = macro_sample(data, plain, replace(RECIPE, seasonally_adjusted=roles))
    table, excluded = sample.table.copy(), ~sample.counted()
    # What stands in for a quarter, or for its growth at a splice, draws on the quarters after it.
    for stretches in options.splice.values():
        excluded = excluded | within(table.index, stretches, "splice")
    table.loc[excluded] = np.nan
    table = table.interpolate(limit_direction="both")
    seasonal = tuple(_MADE_OF.get(role, role) for role in roles)
    words = " Every model sees them less the means of its window"
    words += f", by quarter of the year for {', '.join(seasonal)}." if seasonal else "."
    notes = list(sample.notes)
    if "output_gap" in sample.columns:
        notes.append("If these series come from a two-sided filter, they look ahead already.")
    described = replace(sample, preparation=sample.preparation + words, notes=notes)
    return RaceData(table, excluded, centred=True, seasonal=seasonal), described


def prices(data: UserData, options: ComparisonOptions) -> tuple[RaceData, Sample, float]:
    """And the gross interest rate for their frequency."""
    _refuse(options, (*_OF_MACRO, "columns"), "prices")
    shared = {*ReadOptions.model_fields, "start", "end", "units", "column"}
    given = {key: getattr(options, key) for key in shared}
    # The shortest average leaves the prices all but whole.
    reading = PriceOptions(**given, trailing=True, window=2)
    sample, frequency = deviations_sample(data, reading)
    if "price" not in sample.table:
        raise DataError("A race on prices forecasts returns, so it needs prices, not deviations.")
    average = options.average or WINDOWS[frequency]
    if len(sample.table) < average + FEWEST_TO_FIT:
        raise DataError(
            f"{len(sample.table) + 1} prices are too few for a trailing average of {average} and "
            f"{FEWEST_TO_FIT} returns to fit."
        )
    words = (
        f"{frequency.capitalize()} returns in per cent. brock_hommes forecasts them through the "
        f"price less its trailing average of {average}."
    )
    returns = return_data(sample.table["price"], average)
    return returns, replace(sample, preparation=words), GROSS_RATES[frequency]


def as_named(
    data: UserData, options: ComparisonOptions, observed: Sequence[str]
) -> tuple[RaceData, Sample]:
    _refuse(options, (*_OF_MACRO, "units", "column", "average"), "your models' own series")
    sample = named_sample(data, observed, options.columns, options, 0)
    return RaceData(sample.table), sample


def as_for_its_fit(
    data: UserData, options: ComparisonOptions, entry: Entry
) -> tuple[RaceData, Sample]:
    """For a built-in model with series of its own, which must be made without looking ahead."""
    _refuse(options, ("column", "average", "exclude", "splice", "deseasonalise"), entry.name)
    shared = entry.setup.options.model_fields.keys() & MacroOptions.model_fields.keys()
    sample = entry.setup.prepare(
        data, entry.setup.options(**{key: getattr(options, key) for key in shared})
    )
    return RaceData(sample.table), sample


def first_origin(index: pd.Index, options: ComparisonOptions) -> int:
    """Its row. The label is a date or, if the data have none, the number of a row."""
    if (label := options.first_origin) is None:
        return max(len(index) // 2, min(options.window or 0, len(index))) - 1
    ends = f"{date_label(index[0])} to {date_label(index[-1])}"
    try:
        if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
            count = int((dates <= pd.Period(period_label(label)).end_time).sum())
        elif label.isdecimal():
            count = int((index <= int(label)).sum())
        else:
            raise ValueError(f"the data have no dates, so give a row from {ends}")
    except ValueError as error:
        raise ConfigError(f"The option 'first_origin': {error}.") from None
    if not 0 < count < len(index):
        raise DataError(f"The first origin {label} must lie within the sample, {ends}.")
    return count - 1


def _refuse(options: ComparisonOptions, keys: Sequence[str], kind: str) -> None:
    if given := [key for key in keys if getattr(options, key)]:
        raise ConfigError(f"The option '{given[0]}' does not apply to a race on {kind}.")
