"""The columns that a model names, as they are."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from boundedlab.data.preparing.options import SampleOptions, date_label
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.data.spacing import spacing
from boundedlab.errors import ConfigError, DataError, suggestion

_AS_THEY_ARE = "The series are used as they are."


def named_sample(
    data: UserData,
    names: Sequence[str],
    chosen: Mapping[str, str],
    options: SampleOptions,
    free: int,
    keeps_gaps: bool = False,
) -> Sample:
    """Over the span that all series share. `free` counts the parameters to estimate.

    With `keeps_gaps` every row stays, with NaN for a missing value.
    """
    for name in chosen:
        if name not in names:
            raise ConfigError(f"The model does not observe '{name}'. {suggestion(name, names)}")
    columns = {name: chosen.get(name, name) for name in names}
    if len(names) == len(data.names) == 1 and not chosen:
        columns = {names[0]: data.names[0]}
    series = {}
    for name, column in columns.items():
        try:
            series[name] = data.series(column, with_times=True)
        except DataError as error:
            if name in chosen or column in data.names:
                raise
            hint = f"If a column holds it, say so with --columns {name}=NAME ('columns' in Python)."
            raise DataError(f"{error} {hint}") from None
    table = pd.concat(series, axis=1, sort=True)
    if options.start or options.end:
        if not isinstance(table.index, pd.DatetimeIndex):
            raise DataError("The data have no dates, so 'start' and 'end' cannot apply.")
        days = pd.Series(table.index.normalize())
        first, last = options.first_day or days.min(), options.last_day or days.max()
        table = table[days.between(first, last).to_numpy()]
    rows, whole = len(table), table.index[table.notna().all(axis=1) | keeps_gaps]
    if len(whole) <= free:
        raise DataError(f"{len(whole)} observations are too few for {free} parameters.")
    table = table.loc[whole[0] : whole[-1]]
    if (gaps := table.isna()).any(axis=None) and not keeps_gaps:
        row, at = np.argwhere(gaps.to_numpy())[0]
        period = table.index[row]
        place = date_label(period) if isinstance(period, pd.Timestamp) else f"row {period}"
        raise DataError(
            f"{columns[names[at]]} is missing for {place}. Fill the gap, or limit the sample."
        )
    dropped = rows - len(table)
    notes = (
        [f"Rows left out at the ends because a series is missing: {dropped}."] if dropped else []
    )
    doubts = _check_dates(table.index, notes) if isinstance(table.index, pd.DatetimeIndex) else []
    return Sample(table, columns, _AS_THEY_ARE, doubts, notes)


def _check_dates(dates: pd.DatetimeIndex, notes: list[str]) -> list[str]:
    """A model takes one step from each row to the next. Returns warnings, and adds to `notes`."""
    found = spacing(dates)
    if not found.is_even:
        steps = pd.Series(dates).diff()
        least, most = (date_label(one) for one in (steps.min(), steps.max()))
        return [
            f"The dates are uneven, from {least} to {most} apart. Each row is taken as one period."
        ]
    if faults := [gap for gap in found.gaps if not gap.may_be_holidays]:
        after, periods, _ = faults[0]
        more = f", and {len(faults) - 1} more later" if len(faults) > 1 else ""
        raise DataError(
            f"The data have a gap of {periods} absent period{'s' * (periods > 1)} after "
            f"{date_label(after)}{more}. Fill it, or limit the sample with 'start' or 'end'. To "
            "take the rows as consecutive, give them without dates."
        )
    if absent := sum(gap.periods for gap in found.gaps):
        notes.append(f"Periods that are absent, and taken for holidays: {absent}.")
    return []
