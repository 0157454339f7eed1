"""A user's files or tables. Both go through the one reader."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.data.reader import to_series
from boundedlab.data.reading.cells import listed, quoted
from boundedlab.data.reading.frames import frame_sheet
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import DataError

File = str | PathLike[str]
Data = pd.DataFrame | pd.Series | np.ndarray | File | Sequence[File]


class UserData:
    def __init__(self, data: Data, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.paths: list[Path] = []
        self.in_memory = is_in_memory(data)
        if self.in_memory:
            frame = as_frame(data)
            self._files = [DataFile(Path("The data"), options, frame_sheet(frame), undated=True)]
            if not any(table.layout.date_columns for table in self._files[0].tables):
                self.doubts += _skipped_rows(frame.index)
            return
        paths: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
        if not paths or not all(isinstance(path, str | PathLike) for path in paths):
            raise DataError("The data must be a DataFrame, a Series, a path or a list of paths.")
        alone, self.paths = len(paths) == 1, [Path(path).expanduser().absolute() for path in paths]
        self._files = [
            DataFile(Path(path).expanduser(), options, undated=alone, shared=not alone)
            for path in paths
        ]

    @property
    def names(self) -> list[str]:
        return [name for file in self._files for name in file.names]

    def series(self, name: str | None, with_times: bool = False) -> pd.Series:
        """On a DatetimeIndex or, if the data have no dates, numbered from one.

        `with_times` keeps the times of day, if some day has several values.
        """
        files = self._files
        if len(files) > 1:
            files = [file for file in files if name is None or file.has(name)]
            if not files:
                raise DataError(f"No file has a column {quoted(str(name))}: {listed(self.names)}.")
            if len(files) > 1:
                paths = " and ".join(str(file.path) for file in files)
                raise DataError(f"The series could be in {paths}. Give only one of them.")
        reading = files[0].read(name, with_times)
        self.notes += [note for note in reading.notes if note not in self.notes]
        if reading.dated:
            return to_series(reading)
        rows = pd.RangeIndex(1, len(reading.values) + 1, name="row")
        return pd.Series(list(reading.values.values()), rows, name=reading.name)


def is_in_memory(data: object) -> bool:
    """Tables of Polars and Arrow count, and are known by their way to pandas."""
    return isinstance(data, pd.DataFrame | pd.Series | np.ndarray) or hasattr(data, "to_pandas")


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, np.ndarray):
        if data.ndim != 1 and data.shape[1:] != (1,):
            raise DataError("The columns of an array have no names. Pass a DataFrame.")
        data = pd.DataFrame(data) if data.dtype.names else pd.Series(np.ravel(data))
    elif not isinstance(data, pd.DataFrame | pd.Series):
        data = data.to_pandas()
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name in (None, "") else data.name)
    if data.empty:
        raise DataError("The data are empty.")
    return pd.DataFrame(data)


def _skipped_rows(index: pd.Index) -> list[str]:
    """As `dropna` or a filter leaves them. Numbers with one step between them skip nothing."""
    if not (pd.api.types.is_integer_dtype(index) and index.is_monotonic_increasing):
        return []
    steps = np.diff(index)
    if not len(steps) or not (skips := steps > max(steps.min(), 1)).any():
        return []
    at = int(skips.argmax())
    return [
        f"The rows' numbers skip from {index[at]} to {index[at + 1]}, but the rows are taken as "
        "consecutive periods. If none is absent, use reset_index(drop=True)."
    ]
