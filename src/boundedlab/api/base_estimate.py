"""What an estimate holds, and its intervals. `result.Estimate` adds all that follows from it."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple, Self

import pandas as pd

from boundedlab.catalogue.estimation import Estimation
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import ConfigError, ModelError
from boundedlab.interface.fit import Fit

LEVEL = 0.95
_JSON_KEYS = (
    "model", "method", "parameters", "standard_errors", "fixed", "on_bound", "objective",
    "objective_name", "converged", "sample", "statistics", "seed", "description", "notes",
    "warnings",
)  # fmt: skip


class Detached(NamedTuple):
    reason: str
    record: dict[str, Any]
    """The problem as it was saved, so that saving again loses nothing."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaseEstimate:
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
    problem: Estimation | None = None
    """The model, sample and estimator, for what follows the fit. A user's study may give none."""
    detached: Detached | None = None
    """In place of `problem`, in a fit that was loaded without its model."""
    known_intervals: dict[float, pd.DataFrame] = field(default_factory=dict, init=False)
    """Those computed so far, by level."""
    original: Self | None = None
    """After `with_parameters`, the fit as it was estimated."""
    changes: dict[str, float] = field(default_factory=dict)
    """What `with_parameters` has set."""

    @classmethod
    def of(cls, estimation: Estimation) -> Self:
        """Runs the estimation."""
        model, options = estimation.problem.model, estimation.options
        return cls.from_fit(
            estimation.fit(),
            estimation.sample,
            model=estimation.name,
            method=options.method,
            seed=options.seed,
            fixed=dict(model.fixed),
            title=model.title,
            meanings={name: model.meanings.get(name, "") for name in [*model.bounds, *model.fixed]},
            problem=estimation,
        )

    @classmethod
    def from_fit(cls, fit: Fit, sample: Sample, /, **more: Any) -> Self:
        if not math.isfinite(fit.objective):
            raise ModelError(
                f"The model cannot be fitted: {fit.message}. Check the units of the data, and any "
                "fixed values and bounds." + "".join(f"\n{one}" for one in sample.warnings)
            )
        return cls(
            parameters={name: float(value) for name, value in fit.parameters.items()},
            standard_errors=dict(fit.standard_errors),
            on_bound=list(fit.on_bound),
            objective=float(fit.objective),
            objective_name=fit.objective_name,
            converged=bool(fit.converged),
            sample=sample.to_dict(),
            statistics=dict(fit.statistics),
            description=fit.description,
            notes=[*sample.notes, *fit.notes],
            warnings=[*sample.warnings, *fit.warnings],
            data=sample.table,
            draws=fit.draws,
            **more,
        )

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
            found = self._estimation
            self.known_intervals[level] = found.estimator.intervals(found.problem, self._fit, level)
        return self.known_intervals[level].copy()

    def to_frame(self) -> pd.DataFrame:
        columns = {"estimate": self.parameters, "standard_error": self.standard_errors}
        return pd.DataFrame(columns).rename_axis("parameter")

    def to_dict(self, intervals: bool | float = False) -> dict[str, Any]:
        """Plain JSON values, with None for NaN. `intervals` is True for 95%, or another level."""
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

    def _level(self, intervals: bool | float | None) -> float | None:
        if intervals is False or intervals is None:
            return None
        self.intervals(level := LEVEL if intervals is True else intervals)
        return float(level)

    @property
    def _fit(self) -> Fit:
        return Fit(self.parameters, self.objective, self.converged, 0, draws=self.draws)

    @property
    def _estimation(self) -> Estimation:
        if self.detached:
            raise ConfigError(self.detached.reason)
        if self.problem is None:
            raise ConfigError(
                f"The study {self.model} gives an estimate, but no model to go on with. Write the "
                "model as a step function under @boundedlab.model, and estimate that."
            )
        return self.problem


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
