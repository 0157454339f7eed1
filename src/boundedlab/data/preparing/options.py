"""The options that choose a sample, whatever is then done with it."""

import re
from typing import Annotated, Self

import pandas as pd
from pydantic import BeforeValidator, model_validator

from boundedlab.data.reading.options import ReadOptions
from boundedlab.errors import ConfigError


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


class SampleOptions(ReadOptions):
    start: Period | None = None
    """The first date of the sample, like 1985Q1 or 1985-03-31."""
    end: Period | None = None
    """The last date of the sample."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ConfigError(f"The start {self.start} is after the end {self.end}.")
        return self

    @property
    def first_day(self) -> pd.Timestamp | None:
        return pd.Period(self.start).start_time if self.start else None

    @property
    def last_day(self) -> pd.Timestamp | None:
        return pd.Period(self.end).end_time.normalize() if self.end else None
