"""Reading one dated series from a file."""

from pathlib import Path

import pandas as pd

from boundedlab.errors import DataError, suggestion


def read_series(path: Path, column: str | None = None) -> pd.Series:
    """Floats on an ascending DatetimeIndex; a missing value is NaN.

    A month or a quarter is dated by its first day.
    """
    try:
        table = pd.read_csv(path, index_col=0, na_values=".")
        labels = table.index.astype(str)
        quarterly = labels.str.fullmatch(r"\d{4}Q[1-4]").all()
        table.index = (
            pd.PeriodIndex(labels, freq="Q").to_timestamp()
            if quarterly
            else pd.to_datetime(labels, format="%Y-%m-%d")
        )
        if column is None and len(table.columns) == 1:
            column = table.columns[0]
        if column is None or column not in table:
            hint = suggestion(column or "", table.columns)
            raise DataError(f"{path} has no column '{column}'. {hint}")
        series = table[column].astype(float).sort_index().rename_axis("date")
    except (OSError, ValueError) as error:
        raise DataError(f"{path} cannot be read: {error}") from None
    if series.isna().all():
        raise DataError(f"{path} holds no values.")
    return series
