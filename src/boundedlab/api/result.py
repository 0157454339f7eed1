"""An estimate on a user's data, and the forms in which it is shown and kept."""

import importlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import pandas as pd

from boundedlab.api.after_fit import AfterFit
from boundedlab.api.display.printed import printed
from boundedlab.api.writing import File, write
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import ConfigError
from boundedlab.files import atomic
from boundedlab.interface.fit import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from boundedlab.fitting.problem import Problem

LEVEL = 0.95
_JSON_KEYS = (
    "model", "method", "parameters", "standard_errors", "fixed", "on_bound", "objective",
    "objective_name", "converged", "sample", "statistics", "seed", "description", "notes",
    "warnings",
)  # fmt: skip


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
            from boundedlab.fitting.uncertainty import intervals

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
        from boundedlab.estimators.posterior.inference_data import equal_weights, to_netcdf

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
    return importlib.import_module(f"boundedlab.api.{name}")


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
