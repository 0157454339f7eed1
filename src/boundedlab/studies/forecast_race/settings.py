"""The study's settings."""

import datetime
from typing import Annotated

from pydantic import AfterValidator, Field, PositiveFloat

from boundedlab.errors import suggestion
from boundedlab.experiments.race import names
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.limits import JobCount, PeriodCount
from boundedlab.settings import Quarter, QuarterSpan, Section


def _among(known: tuple[str, ...]) -> AfterValidator:
    def check(models: tuple[str, ...]) -> tuple[str, ...]:
        for model in models:
            if model not in known:
                raise ValueError(f"'{model}' is unknown. {suggestion(model, known)}")
        if len(distinct := tuple(dict.fromkeys(models))) < 2:
            raise ValueError("a race needs at least two models")
        return distinct

    return AfterValidator(check)


def _one_day(design: RaceDesign) -> RaceDesign:
    if design.horizons != (1,):
        raise ValueError("prices are forecast one day ahead, so 'horizons' can only be [1]")
    return design


class EconomySettings(Section):
    label: str
    output: str
    prices: str
    rate: str
    stand_ins: bool = False
    """Whether the bundled series are of this economy."""
    span: QuarterSpan
    """It shrinks to what the series cover."""
    first_origin: Quarter
    turbulent: tuple[QuarterSpan, ...]
    """A second race leaves these out."""


class Macro(Section):
    models: Annotated[tuple[str, ...], _among((*names.MACRO, names.INERTIA))]
    design: RaceDesign


class EconomyTask(Macro):
    economy: EconomySettings


class Prices(Section):
    models: Annotated[tuple[str, ...], _among(names.PRICES)]
    design: Annotated[RaceDesign, AfterValidator(_one_day)]
    indices: dict[str, str]
    """Each source with its label. Those at hand are used."""
    average: PeriodCount = Field(ge=2)
    """Prices in the trailing average."""
    gross_rate: PositiveFloat
    end: datetime.date
    days: PeriodCount
    """The most days to forecast, up to the end."""


class Settings(Section):
    economies: dict[str, EconomySettings]
    macro: Macro
    prices: Prices
    chunks: JobCount
