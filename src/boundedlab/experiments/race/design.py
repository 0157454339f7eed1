"""The rules of a race of forecasts. A study's settings import them, so this loads no NumPy."""

from typing import Annotated

from pydantic import BeforeValidator, Field, field_validator

from boundedlab.limits import StartCount
from boundedlab.settings import Section


def _listed(value: object) -> object:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int) else value


class RaceDesign(Section):
    horizons: Annotated[
        tuple[Annotated[int, Field(ge=1, le=40)], ...], BeforeValidator(_listed)
    ] = Field(default=(1, 4, 8), min_length=1)
    """How many periods ahead to forecast, like 1,4,8."""
    window: int | None = Field(default=None, ge=1)
    """Fit on this many latest periods; by default on all up to the origin."""
    step: int = Field(default=1, ge=1)
    """Periods from one origin to the next."""
    refit_every: int = Field(default=1, ge=1)
    """Origins from one fit to the next."""
    starts: StartCount = 10
    """Random starting points of every eighth fit. The others take one, and the last estimate."""
    lags: int = Field(default=4, ge=1, le=12)
    """Of ar and bvar."""
    draws: int = Field(default=1000, ge=200, le=100_000)
    """Paths of a forecast that has no closed form."""
    evidence_draws: int = Field(default=4000, ge=0, le=1_000_000)
    """For a marginal likelihood that has no closed form; 0 leaves those out."""
    level: float = Field(default=0.9, ge=0.5, lt=1)
    """Of the fans and of the model confidence set."""

    @field_validator("horizons")
    @classmethod
    def _in_order(cls, horizons: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(horizons)))
