"""The series that a model explains, with the account of how they were made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from boundedlab.arrays import Booleans, Floats
from boundedlab.data.preparing.options import date_label
from boundedlab.errors import DataError

_FEWEST_TERMS = 20
_Scored = Callable[[Mapping[str, float]], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Sample:
    table: pd.DataFrame
    """The series as the estimator saw them."""
    columns: dict[str, str]
    """For each role, the user's column."""
    preparation: str
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    excluded: Booleans | None = None
    """The rows that the user leaves out."""
    unobserved: Booleans | None = None
    """Those, and the rows computed from them. In `table` they hold stand-ins."""
    restore: dict[str, Any] = field(default_factory=dict)
    """What undoes the preparation, in plain JSON values."""

    def rows(self, rows: slice) -> "Sample":
        excluded, unobserved = (
            None if marks is None else marks[rows] for marks in (self.excluded, self.unobserved)
        )
        return replace(self, table=self.table.iloc[rows], excluded=excluded, unobserved=unobserved)

    def counted(self, lags: int = 0) -> Booleans:
        """For each row after the first `lags`, whether it and that many before it are observed."""
        observed = np.ones(len(self.table), bool) if self.unobserved is None else ~self.unobserved
        counted = np.asarray(sliding_window_view(observed, lags + 1).all(axis=1))
        if counted.sum() < min(_FEWEST_TERMS, len(counted)):
            raise DataError(
                f"With their lags, the excluded periods leave only {counted.sum()} for the fit; "
                f"at least {_FEWEST_TERMS} are needed."
            )
        return counted

    def restrict(self, likelihood: _Scored, lags: int) -> _Scored:
        """The counted terms of a likelihood that takes the first `lags` rows as given."""
        counted = self.counted(lags)

        def restricted(point: Mapping[str, float]) -> tuple[Floats, Floats]:
            values, scores = likelihood(point)
            return values[counted], scores[counted]

        return likelihood if counted.all() else restricted

    def to_dict(self) -> dict[str, Any]:
        start, end = map(date_label, self.table.index[[0, -1]])
        excluded = 0 if self.excluded is None else int(self.excluded.sum())
        span = {"start": start, "end": end, "observations": len(self.table) - excluded}
        return span | {"columns": self.columns, "preparation": self.preparation}
