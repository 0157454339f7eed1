"""The columns that a model names, as they are."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from boundedlab.data.preparing.options import SampleOptions, date_label
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ConfigError, DataError, suggestion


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
            series[name] = data.series(column)
        except DataError as error:
            if name in chosen or column in data.names:
                raise
            hint = f"If a column holds it, say so with --columns {name}=NAME ('columns' in Python)."
            raise DataError(f"{error} {hint}") from None
    table = pd.concat(series, axis=1, sort=True)
    if options.start or options.end:
        if not isinstance(table.index, pd.DatetimeIndex):
            raise DataError("The data have no dates, so 'start' and 'end' cannot apply.")
        table = table.loc[options.first_day : options.last_day]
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
    return Sample(table, columns, "The series are used as they are.", notes=notes)
