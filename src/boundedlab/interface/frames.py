"""The order of a table's rows, for a model that is handed one directly."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.errors import DataError, EstimateWarning

_FIRST_YEAR = 1600
_WEEK, _LONGEST_HOLIDAYS = np.timedelta64(7, "D"), np.timedelta64(14, "D")


def oldest_first(data: Any) -> Any:
    """A table of Polars or Arrow becomes one of pandas. What has no dates keeps its order."""
    data = data.to_pandas() if hasattr(data, "to_pandas") else data
    if (dates := _dates(data)) is None:
        return data
    if not dates.is_unique:
        raise DataError(f"The data have several rows for {dates[dates.duplicated()][0]}.")
    return data if dates.is_monotonic_increasing else data.iloc[dates.argsort()]


def warn_of_absent_rows(data: Any) -> None:
    dates = _dates(data)
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp()
    if not isinstance(dates, pd.DatetimeIndex) or dates.freq or len(dates) < 3:
        return
    steps = np.diff(ordered := np.sort(dates.values))
    usual = np.median(steps)
    if steps.max() > (1.75 * usual if usual >= _WEEK else _LONGEST_HOLIDAYS):
        after = pd.Timestamp(ordered[steps.argmax()]).date()
        message = f"Rows are absent after {after}, but all are taken as consecutive periods."
        warnings.warn(message, EstimateWarning, stacklevel=3)


def _dates(data: Any) -> pd.Index | None:
    if not isinstance(data, pd.DataFrame | pd.Series) or not len(data):
        return None
    labels = data.index
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    for name in data.columns if isinstance(data, pd.DataFrame) else ():
        if str(name).casefold() in ("date", "observation_date"):
            labels = pd.Index(data[name])
    if pd.api.types.is_numeric_dtype(labels):
        return labels if labels.min() >= _FIRST_YEAR and labels.is_unique else None
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    # Written year first, dates sort as text does.
    texts = pd.Index(list(map(str, labels)))
    return texts if texts.str.fullmatch(r"\d{4}(-?Q\d|[-M]\d\d(-\d\d.*)?)").all() else None
