"""Estimates in a window that moves through the sample."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from boundedlab.errors import DataError
from boundedlab.experiments.schedule import Row, Schedule, tabulate
from boundedlab.interface.fit import Fit

Data = TypeVar("Data", pd.Series, pd.DataFrame)


def rolling(
    data: Data,
    length: int,
    step: int,
    fit: Callable[[Data, int], Row],
    schedule: Schedule,
    label: str = "The sample",
) -> pd.DataFrame:
    """A row for each window, dated by its end. `fit` also gets the number of rows up to there."""
    if len(data) < length:
        raise DataError(
            f"{label} has {len(data)} observations, fewer than one rolling window of {length}."
        )

    def row(end: int) -> Row:
        return {"date": data.index[end - 1], **fit(data.iloc[end - length : end], end)}

    return tabulate(range(length, len(data) + 1, step), row, schedule, "windows")


def over_runs(fits: list[Fit], periods: int) -> dict[str, float]:
    """For an estimator that simulates: medians and SDs over a window's runs, and their counts."""
    names = [*fits[0].parameters, "mean_log_likelihood"]
    values = np.array([[*fit.parameters.values(), fit.objective / periods] for fit in fits])
    values = values[np.isfinite(values[:, -1])]
    unknown = np.full(len(names), np.nan)
    medians = np.median(values, axis=0) if len(values) else unknown
    spreads = values.std(axis=0, ddof=1) if len(values) > 1 else unknown
    return {
        "runs": len(fits),
        "failed": len(fits) - len(values),
        "stalled": len(values) - sum(fit.converged for fit in fits),
        **dict(zip(names, medians, strict=True)),
        **{f"{name}_sd": spread for name, spread in zip(names, spreads, strict=True)},
    }
