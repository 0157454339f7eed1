"""An estimate on a user's data, as a table to read and as JSON."""

import json
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from boundedlab.arrays import Booleans, Floats
from boundedlab.errors import ConfigError, DataError
from boundedlab.estimators.fit import Fit, Parameters
from boundedlab.estimators.likelihood import LogLikelihood
from boundedlab.files import atomic
from boundedlab.own_data.options import date_label

if TYPE_CHECKING:
    from boundedlab.own_data.problem import Problem

_WIDTH = 96
_FEWEST_TERMS = 20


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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Estimate:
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
    _intervals: dict[float, pd.DataFrame] = field(default_factory=dict, init=False)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """An interval for every free parameter, also on a bound or weakly identified.

        The columns are low, high, method and identification; `attrs["notes"]` says more.
        """
        if level not in self._intervals:
            from boundedlab.own_data.uncertainty import intervals

            self._intervals[level] = intervals(self, level)
        return self._intervals[level].copy()

    def to_frame(self) -> pd.DataFrame:
        columns = {"estimate": self.parameters, "standard_error": self.standard_errors}
        return pd.DataFrame(columns).rename_axis("parameter")

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, with None for NaN."""
        unlisted = ("title", "meanings", "data", "draws", "problem", "_intervals")
        return _plain({key: value for key, value in vars(self).items() if key not in unlisted})

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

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
        sample = self.sample
        columns = ", ".join(f"{role} = {name!r}" for role, name in sample["columns"].items())
        head = {
            "Method": f"{self.method}. {self.description}",
            "Columns": columns,
            "Data": sample["preparation"],
            "Sample": "{start} to {end}, {observations} observations".format(**sample),
        }
        state = "converged" if self.converged else "NOT CONVERGED"
        foot = [
            f"{self.objective_name[0].upper()}{self.objective_name[1:]} {self.objective:.3f}; "
            f"{state}; seed {self.seed}.",
            *(_paragraph("Note", note) for note in self.notes),
            *(_paragraph("Warning", warning) for warning in self.warnings),
        ]
        head_lines = [self.title, *(_paragraph(label, text) for label, text in head.items())]
        return "\n\n".join("\n".join(lines) for lines in (head_lines, self._rows(), foot))

    def _rows(self) -> list[str]:
        rows = [("Parameter", "Estimate", "Std. error", "")]
        for name, value in (self.parameters | self.fixed).items():
            error = "fixed" if name in self.fixed else _number(self.standard_errors[name])
            error = "on bound" if name in self.on_bound else error
            rows.append((name, _number(value), error, self.meanings.get(name, "")))
        width = max(len(name) for name, *_ in rows)
        return [f"{a:<{width}} {b:>11} {c:>11}  {d}".rstrip() for a, b, c, d in rows]


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "none"
    return f"{value:.4f}" if value == 0 or 5e-4 <= abs(value) < 1e5 else f"{value:.1e}"


def _paragraph(label: str, text: str) -> str:
    # Flags and dates stay whole, so that they can be copied.
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=f"{label + ':':<9}",
        subsequent_indent=" " * 9,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
