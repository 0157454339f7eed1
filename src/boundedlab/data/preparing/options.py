"""The options that every model takes, and the choice of free and fixed parameters."""

import re
from collections.abc import Mapping
from typing import Annotated, Self

import pandas as pd
from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from boundedlab.data.reading.options import ReadOptions
from boundedlab.errors import ConfigError, suggestion
from boundedlab.interface.fit import Ranges
from boundedlab.interface.model import check_domain
from boundedlab.settings import Interval


def date_label(value: object) -> str:
    """A date, a period or a row's number as text, without the time of day that pandas adds."""
    return str(value).removesuffix(" 00:00:00")


def period_label(value: object) -> str:
    label = date_label(value).strip().upper()
    try:
        if re.fullmatch(r"(1[7-9]|2[01])\d\d(-?Q[1-4]|-\d\d(-\d\d)?)?", label) and pd.Period(label):
            return label
    except ValueError:
        pass
    raise ValueError(f"'{value}' is not a date; write it like 1985, 1985Q1, 1985-03 or 1985-03-31")


Period = Annotated[str, BeforeValidator(period_label)]


class Options(ReadOptions):
    method: str
    start: Period | None = None
    """The first date of the sample, like 1985Q1 or 1985-03-31."""
    end: Period | None = None
    """The last date of the sample."""
    fix: dict[str, float] = Field(default_factory=dict)
    """Hold parameters at values, as NAME=VALUE."""
    bounds: dict[str, Interval] = Field(default_factory=dict)
    """Estimate parameters within bounds, as NAME=LOW:HIGH; also those that are usually fixed."""
    seed: NonNegativeInt = 0
    """For random starts and simulations."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ConfigError(f"The start {self.start} is after the end {self.end}.")
        if both := sorted(self.fix.keys() & self.bounds.keys()):
            raise ConfigError(f"'{both[0]}' is both fixed and given bounds.")
        return self

    @property
    def first_day(self) -> pd.Timestamp | None:
        return pd.Period(self.start).start_time if self.start else None

    @property
    def last_day(self) -> pd.Timestamp | None:
        return pd.Period(self.end).end_time.normalize() if self.end else None

    def parameters(
        self, free: Ranges, fixed: Mapping[str, float], domains: Ranges
    ) -> tuple[dict[str, tuple[float, float]], dict[str, float]]:
        """A model's usual bounds and fixed values, with `fix` and `bounds` laid over them.

        `domains` are the values that make sense at all.
        """
        known = [*free, *fixed]
        given = {name: (value, value) for name, value in self.fix.items()} | self.bounds
        for name, (lower, upper) in given.items():
            if name not in known:
                raise ConfigError(
                    f"This model has no parameter '{name}'. {suggestion(name, known)}"
                )
            check_domain(name, lower, upper, domains)
        bounds = {
            name: ends for name, ends in {**free, **self.bounds}.items() if name not in self.fix
        }
        if not bounds:
            raise ConfigError("Every parameter is fixed, so there is nothing to estimate.")
        return bounds, {n: value for n, value in {**fixed, **self.fix}.items() if n not in bounds}
