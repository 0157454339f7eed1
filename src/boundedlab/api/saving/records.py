"""What `fit.json` holds, and the checks that it must pass.

Keys that a later release adds within the same format are ignored.
"""

from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, model_validator

_INTERVALS = {"low", "high", "method", "identification"}


class _Record(BaseModel):
    model_config = ConfigDict(strict=True, arbitrary_types_allowed=True)


class SampleRecord(_Record):
    """A `Sample` without its table, which is the fit's `data`."""

    columns: dict[str, Any]
    preparation: str
    warnings: list[str]
    notes: list[str]
    excluded: np.ndarray | None
    unobserved: np.ndarray | None
    restore: dict[str, Any]


class ModelRecord(_Record):
    """Enough to recognise a user's model, and nothing from which to run it."""

    digests: dict[str, str | None]
    values: dict[str, float]
    paths: np.ndarray


class ProblemRecord(_Record):
    options: dict[str, Any]
    """Every one, since defaults may change."""
    chosen: list[str]
    """Those that the user set."""
    bounds: dict[str, tuple[float, float]]
    fixed: dict[str, float]
    filter_particles: int
    sample: SampleRecord
    own_model: ModelRecord | None
    own_moments: dict[str, str | None] | None
    """The digests of a function given as the option `moments`."""


class FitRecord(_Record):
    """The fields of an `Estimate`."""

    model: str
    method: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    fixed: dict[str, float]
    on_bound: list[str]
    objective: float
    objective_name: str
    converged: bool
    sample: dict[str, Any]
    statistics: dict[str, Any]
    seed: int
    description: str
    notes: list[str]
    warnings: list[str]
    title: str
    meanings: dict[str, str]
    data: pd.DataFrame
    draws: pd.DataFrame | None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        drawn = self.draws.shape[1] - 1 if self.draws is not None and len(self.draws) else 0
        described = {"start", "end", "observations", "preparation"} <= self.sample.keys()
        _require(
            {
                "standard errors": self.parameters.keys() == self.standard_errors.keys(),
                "data": not self.data.empty,
                "dates and columns": described and isinstance(self.sample.get("columns"), dict),
                "draws": self.method != "smc" or drawn in (0, len(self.parameters)),
            }
        )
        return self


class SavedContent(_Record):
    fit: FitRecord
    original: FitRecord | None
    """The fit as it was estimated, if it has `changes`. The intervals are then its own."""
    changes: dict[str, float]
    problem: ProblemRecord | None
    intervals: dict[float, pd.DataFrame]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sample, rows = self.problem and self.problem.sample, (len(self.fit.data),)
        marks = [sample.excluded, sample.unobserved] if sample else []
        _require(
            {
                "changes": bool(self.changes) == bool(self.original),
                "excluded periods": all(one is None or one.shape == rows for one in marks),
                "intervals": all(set(table) >= _INTERVALS for table in self.intervals.values()),
            }
        )
        return self


def _require(checks: dict[str, bool]) -> None:
    if wrong := [name for name, holds in checks.items() if not holds]:
        raise ValueError(f"its {wrong[0]} do not agree with the rest")
