"""Reading one dated series from a file."""

from os import PathLike
from pathlib import Path

import pandas as pd

from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile, ReadSeries
from boundedlab.settings import validate


def read_series(
    path: str | PathLike[str], column: str | None = None, **options: object
) -> pd.Series:
    """Floats on an ascending DatetimeIndex; a missing value is NaN.

    A month or a quarter that is given by its label is dated by its first day. Without `column`,
    the series is the close of a price history or the only column of numbers. `options` are those
    of `ReadOptions`, such as `date_order="dmy"`, `sheet="Quarterly"` or `select={"geo": "AT"}`.
    """
    file = DataFile(Path(path).expanduser(), validate(ReadOptions, options))
    return to_series(file.read(column))


def to_series(reading: ReadSeries) -> pd.Series:
    dates = pd.DatetimeIndex(list(reading.values), name="date").as_unit("us")
    return pd.Series(list(reading.values.values()), dates, dtype=float, name=reading.name)
