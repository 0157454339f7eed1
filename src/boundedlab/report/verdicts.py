"""Published numbers, and the one rule per kind of number that judges ours against them."""

import csv
import math
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from boundedlab.report.statistics import Statistic, value_of

STANDARD_ERRORS = 3
PUBLISHED_SDS = 2
RELATIVE_TOLERANCE = 0.05
TOO_FEW_RUNS = "Too few runs to tell."
UNEXPLAINED = "Unexplained: we have found no cause."
UNTESTED = "Unexplained: this run has too few fits to test a cause."
WIDE_TOLERANCE = 0.5


class Verdict(StrEnum):
    MATCHES = "matches"
    DIFFERS = "differs"
    NOT_COMPARABLE = "not comparable"


class Group(StrEnum):
    """What a published number is about. Agreement means something else in each."""

    ESTIMATE = "empirical estimate"
    DATA = "data statistic"
    MONTE_CARLO = "Monte Carlo"


class Weakness(StrEnum):
    """Why a match could hardly have failed, or says nothing about the model."""

    ZERO = "zero"
    WIDE = "wide tolerance"
    UNCONVERGED = "unconverged"


class Cause(StrEnum):
    """How well we know why a number differs. Its note starts with this and a colon."""

    SHOWN = "shown"
    SUSPECTED = "suspected"
    UNEXPLAINED = "unexplained"
    CHOSEN = "chosen to match"
    """It matches under a reading that we found by searching for the paper's numbers."""
    POST_HOC = "post hoc"
    """It counts only by a rule for whole tables, which we set after seeing the results."""


class Published(BaseModel):
    """One row of a file in data/published; its README defines the kinds."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    row: str
    column: str
    value: Decimal
    """As printed, since the last digit sets the allowance for rounding."""
    kind: Literal["data", "random", "interval", "relative", "grid"]
    runs: int | None = None
    low: float | None = None
    high: float | None = None
    sd: float | None = None
    step: float | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        has_interval = self.sd is not None or None not in (self.low, self.high)
        needs = {"random": self.runs, "interval": has_interval, "grid": self.step}
        if not needs.get(self.kind, True):
            raise ValueError(f"{self.row}, {self.column}: a column for '{self.kind}' is empty")
        return self

    @property
    def decimals(self) -> int:
        return -int(self.value.as_tuple().exponent)


@dataclass(frozen=True)
class ComparedNumber:
    """A published number beside ours: a table cell, and a row of the scoreboard."""

    published: Published
    reproduced: float
    tolerance: float
    """How far ours may be from the published value, on the side where it lies."""
    verdict: Verdict
    note: str
    weakness: Weakness | None = None


def read_published(path: Path) -> dict[tuple[str, str], Published]:
    with path.open(encoding="utf-8", newline="") as file:
        rows = [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]
    numbers = {(row["row"], row["column"]): Published.model_validate(row) for row in rows}
    if len(numbers) < len(rows):
        raise ValueError(f"{path} names a cell twice")
    return numbers


def judge(
    published: Published,
    ours: float | Statistic,
    *,
    caveat: str = "",
    cause: str = "",
    converged: bool = True,
) -> ComparedNumber:
    """`caveat` says why no verdict is possible; `cause` is the note if the numbers differ."""
    value = value_of(ours)
    if not caveat and isinstance(ours, Statistic) and ours.runs < ours.runs_needed:
        caveat = TOO_FEW_RUNS
    if caveat:
        return ComparedNumber(published, value, math.nan, Verdict.NOT_COMPARABLE, caveat)
    tolerance = _tolerance(published, ours, value)
    # The factor keeps a number that lies exactly on the limit from failing by binary rounding.
    if abs(value - float(published.value)) <= tolerance * (1 + 1e-9):
        weakness = _weakness(float(published.value), tolerance, converged)
        return ComparedNumber(published, value, tolerance, Verdict.MATCHES, "", weakness)
    return ComparedNumber(published, value, tolerance, Verdict.DIFFERS, cause or UNEXPLAINED)


def _weakness(target: float, tolerance: float, converged: bool) -> Weakness | None:
    if not converged:
        return Weakness.UNCONVERGED
    if target == 0:
        return Weakness.ZERO
    return Weakness.WIDE if tolerance >= WIDE_TOLERANCE * abs(target) else None


def _tolerance(published: Published, ours: float | Statistic, value: float) -> float:
    target, rounding = float(published.value), 0.5 * 10.0**-published.decimals
    match published:
        case Published(kind="random", runs=int(runs)):
            if not isinstance(ours, Statistic):
                raise TypeError(f"{published.row}, {published.column} needs a Statistic")
            # Papers print no standard error; theirs is ours, rescaled to their number of runs.
            combined = ours.standard_error * math.sqrt(1 + ours.runs / runs)
            return STANDARD_ERRORS * combined + rounding
        case Published(kind="interval", low=float(low), high=float(high)):
            return (high - target if value > target else target - low) + rounding
        case Published(kind="interval", sd=float(sd)):
            return PUBLISHED_SDS * sd + rounding
        case Published(kind="relative"):
            return RELATIVE_TOLERANCE * abs(target) + rounding
        case Published(kind="grid", step=float(step)):
            return step + rounding
    return rounding
