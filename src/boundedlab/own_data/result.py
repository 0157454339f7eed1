"""An estimate on a user's data, and the forms in which it is shown and kept."""

import importlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from boundedlab.arrays import Booleans, Floats
from boundedlab.errors import ConfigError, DataError
from boundedlab.estimators.fit import Fit, Parameters
from boundedlab.estimators.likelihood import LogLikelihood
from boundedlab.files import atomic
from boundedlab.own_data.after_fit import AfterFit
from boundedlab.own_data.options import date_label
from boundedlab.own_data.printed import printed
from boundedlab.own_data.writing import File, write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from boundedlab.own_data.problem import Problem

LEVEL = 0.95
_FEWEST_TERMS = 20
_JSON_KEYS = (
    "model", "method", "parameters", "standard_errors", "fixed", "on_bound", "objective",
    "objective_name", "converged", "sample", "statistics", "seed", "description", "notes",
    "warnings",
)  # fmt: skip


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

    def restrict(self, likelihood: LogLikelihood, lags: int) -> LogLikelihood:
        """The counted terms of a likelihood that takes the first `lags` rows as given."""
        counted = self.counted(lags)

        def restricted(point: Parameters) -> tuple[Floats, Floats]:
            values, scores = likelihood(point)
            return values[counted], scores[counted]

        return likelihood if counted.all() else restricted

    def to_dict(self) -> dict[str, Any]:
        start, end = map(date_label, self.table.index[[0, -1]])
        excluded = 0 if self.excluded is None else int(self.excluded.sum())
        span = {"start": start, "end": end, "observations": len(self.table) - excluded}
        return span | {"columns": self.columns, "preparation": self.preparation}


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a study's `estimate` returns."""

    sample: Sample
    fit: Fit = field(default_factory=lambda: Fit.failed((), "not fitted"))
    description: str = ""
    """The estimator and the kind of standard error, in a sentence or two."""
    objective_name: str = "log likelihood"
    standard_errors: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    statistics: Mapping[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    draws: pd.DataFrame | None = None
    problem: "Problem | None" = None


class Detached(NamedTuple):
    reason: str
    record: dict[str, Any]
    """The problem as it was saved, so that saving again loses nothing."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Estimate(AfterFit):
    """The result of `boundedlab.estimate`. Print it for a table."""

    model: str
    method: str
    parameters: dict[str, float]
    """The estimated ones; the others are in `fixed`."""
    standard_errors: dict[str, float]
    """NaN where there is none, and then `warnings` says why."""
    fixed: dict[str, float]
    on_bound: list[str]
    objective: float
    objective_name: str
    converged: bool
    sample: dict[str, Any]
    """start, end, observations, columns and preparation."""
    statistics: dict[str, Any]
    seed: int
    description: str
    notes: list[str]
    warnings: list[str]
    title: str
    meanings: Mapping[str, str]
    data: pd.DataFrame
    """The series as the estimator saw them."""
    draws: pd.DataFrame | None
    """Weighted draws from a posterior, or the runs of a simulated estimator."""
    problem: "Problem | None" = None
    """The model, sample and options, for what follows the fit. A user's study may give none."""
    detached: Detached | None = None
    """In place of `problem`, in a fit that was loaded without its model."""
    known_intervals: dict[float, pd.DataFrame] = field(default_factory=dict, init=False)
    """Those computed so far, by level."""

    def intervals(self, level: float = LEVEL) -> pd.DataFrame:
        """An interval for every free parameter, also on a bound or weakly identified.

        The columns are low, high, method and identification; `attrs["notes"]` says more.
        """
        if not (isinstance(level, Real) and 0 < float(level) < 1):
            raise ConfigError(f"A level lies between 0 and 1, like 0.95, but is given {level!r}.")
        if self.changes:
            raise ConfigError(
                "Changed parameters have no intervals. The estimates in `.original` do."
            )
        if (level := float(level)) not in self.known_intervals:
            from boundedlab.own_data.uncertainty import intervals

            if self.detached:
                raise ConfigError(self.detached.reason)
            self.known_intervals[level] = intervals(self, level)
        return self.known_intervals[level].copy()

    def summary(self, intervals: bool | float = False) -> str:
        """What `print` shows. Here and below, `intervals` is True for 95%, or another level."""
        return printed(self, self._level(intervals))

    def to_frame(self) -> pd.DataFrame:
        columns = {"estimate": self.parameters, "standard_error": self.standard_errors}
        return pd.DataFrame(columns).rename_axis("parameter")

    def to_dict(self, intervals: bool | float = False) -> dict[str, Any]:
        """Plain JSON values, with None for NaN."""
        values = {key: getattr(self, key) for key in _JSON_KEYS}
        if self.changes:
            values["changes"] = self.changes
        if level := self._level(intervals):
            found = self.intervals(level)
            notes, rows = found.attrs.get("notes", []), found.to_dict("index")
            values["intervals"] = {"level": level, "parameters": rows, "notes": notes}
        return _plain(values)

    def to_json(self, intervals: bool | float = False) -> str:
        return json.dumps(self.to_dict(intervals), indent=2, allow_nan=False)

    def to_latex(self, path: File | None = None, *, intervals: bool | float = False) -> str:
        """The table of estimates with its notes, for a paper that loads booktabs."""
        return _written(_module("display.tables").latex(self, self._level(intervals)), path)

    def to_html(self, path: File | None = None, *, intervals: bool | float = False) -> str:
        """One self-contained page with the tables and plots, as --report writes it."""
        return _written(_module("display.page").page(self, self._level(intervals)), path)

    @overload
    def plot(self, kind: None = None, **options: Any) -> "dict[str, Figure]": ...

    @overload
    def plot(self, kind: str, **options: Any) -> "Figure": ...

    def plot(self, kind: str | None = None, **options: Any) -> "Figure | dict[str, Figure]":
        """One Matplotlib figure, or all that suit this fit by kind.

        The kinds are estimates, posterior, fit, responses, variance, history, states, shocks,
        diagnostics and forecast; and, only by name, counterfactual and frontier. `options` go to
        the method that computes what is drawn, as in `plot("forecast", periods=12)`.
        """
        return _module("display.plots").plot(self, kind, options)

    def save(self, path: File) -> None:
        """Write a zip file for `boundedlab.load`. It holds the data, and no code."""
        _module("saving.fits").save(self, path)

    def to_netcdf(self, path: str | PathLike[str]) -> None:
        """Save a posterior for `arviz.from_netcdf`, as one chain of equally weighted draws."""
        from boundedlab.estimators.inference_data import equal_weights, to_netcdf

        if self.method != "smc" or self.draws is None:
            raise ConfigError("Only the method 'smc' gives a posterior.")
        # More draws than the effective sample size would only repeat each other.
        count = round(self.statistics.get("effective_size", len(self.draws)))
        chosen = self.draws.iloc[equal_weights(self.draws.iloc[:, -1].to_numpy(), count), :-1]
        try:
            with atomic(Path(path)) as draft:
                draft.write_bytes(to_netcdf([chosen], [self.objective], self.data))
        except OSError as error:
            raise ConfigError(f"{path} cannot be written: {error.strerror}.") from None

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return _module("display.tables").notebook(self)

    def _level(self, intervals: bool | float | None) -> float | None:
        if intervals is False or intervals is None:
            return None
        self.intervals(level := LEVEL if intervals is True else intervals)
        return float(level)


def _module(name: str) -> Any:
    """By name, so that the keys of results leave it out: editing a plot must rerun no fit."""
    return importlib.import_module(f"boundedlab.own_data.{name}")


def _written(text: str, path: File | None) -> str:
    if path is not None:
        write(path, text)
    return text


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
