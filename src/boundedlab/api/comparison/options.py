"""The options of `compare`: those of the data, and the rules of the race."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from boundedlab.catalogue.options import FitOptions
from boundedlab.data.preparing.macro import MacroOptions
from boundedlab.data.preparing.options import date_label
from boundedlab.errors import ConfigError
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.limits import JobCount, PeriodCount


class ComparisonOptions(MacroOptions, FitOptions, RaceDesign):
    method: Literal["exact", "simulated", "moments", "smc"] = "exact"
    first_origin: Annotated[str, BeforeValidator(date_label)] | None = None
    """The last period of the first window; by default the middle of the sample."""
    column: str | None = None
    """The column of prices; by default the close, or the only one."""
    average: PeriodCount | None = Field(None, ge=2)
    """Prices in the trailing average of brock_hommes."""
    cores: JobCount | None = None

    @model_validator(mode="before")
    @classmethod
    def _apply_to_a_race(cls, given: Any) -> Any:
        if "detrend" in given:
            raise ConfigError(
                "The option 'detrend' does not apply to a race: a trend would look ahead, so each "
                "window has only its own means removed."
            )
        return given

    @property
    def design(self) -> RaceDesign:
        return RaceDesign(**{key: getattr(self, key) for key in RaceDesign.model_fields})
