"""A user's files or pandas objects. Both go through the one reader."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.data.reader import to_series
from boundedlab.data.reading.cells import Sheet, listed, quoted
from boundedlab.data.reading.frames import frame_sheet
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import DataError

File = str | PathLike[str]
Data = pd.DataFrame | pd.Series | np.ndarray | File | Sequence[File]


class UserData:
    def __init__(self, data: Data, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.in_memory = isinstance(data, pd.DataFrame | pd.Series | np.ndarray)
        if isinstance(data, pd.DataFrame | pd.Series | np.ndarray):
            self._files = [DataFile(Path("The data"), options, _as_sheet(data), undated=True)]
            return
        paths: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
        if not paths or not all(isinstance(path, str | PathLike) for path in paths):
            raise DataError("The data must be a DataFrame, a Series, a path or a list of paths.")
        alone = len(paths) == 1
        self._files = [
            DataFile(Path(path).expanduser(), options, undated=alone, shared=not alone)
            for path in paths
        ]

    @property
    def names(self) -> list[str]:
        return [name for file in self._files for name in file.names]

    def series(self, name: str | None) -> pd.Series:
        """On a DatetimeIndex or, if the data have no dates, numbered from one."""
        files = self._files
        if len(files) > 1:
            files = [file for file in files if name is None or file.has(name)]
            if not files:
                raise DataError(f"No file has a column {quoted(str(name))}: {listed(self.names)}.")
            if len(files) > 1:
                paths = " and ".join(str(file.path) for file in files)
                raise DataError(f"The series could be in {paths}. Give only one of them.")
        reading = files[0].read(name)
        self.notes += [note for note in reading.notes if note not in self.notes]
        if reading.dated:
            return to_series(reading)
        rows = pd.RangeIndex(1, len(reading.values) + 1, name="row")
        return pd.Series(list(reading.values.values()), rows, name=reading.name)


def _as_sheet(data: pd.DataFrame | pd.Series | np.ndarray) -> Sheet:
    if isinstance(data, np.ndarray):
        if data.ndim != 1:
            raise DataError("The columns of an array have no names. Pass a DataFrame.")
        data = pd.Series(data)
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if data.empty:
        raise DataError("The data are empty.")
    return frame_sheet(data)
