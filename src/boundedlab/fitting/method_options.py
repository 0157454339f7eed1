"""The options of the four methods that serve any model."""

from typing import Any, ClassVar

from pydantic import Field, PositiveFloat, model_validator

from boundedlab.data.preparing.options import Options
from boundedlab.interface.model import Moments
from boundedlab.limits import (
    BurnIn,
    DrawCount,
    LagCount,
    ParticleCount,
    PeriodCount,
    SmallCount,
    StartCount,
)


class MethodOptions(Options):
    implied: ClassVar[dict[str, str]] = {}
    """Options that only a paper's method has. Without `method`, they choose it."""

    starts: StartCount = 5
    """Searches, from the best of 20 times as many random points."""
    draws: DrawCount = Field(default=300, ge=10)
    """simulated: for each period's kernel density."""
    moments: Moments | None = Field(default=None, exclude=True)
    """moments: a function from a DataFrame of the observed series to numbers."""
    lags: LagCount = 4
    """moments: of the autocovariances, unless the model has moments of its own."""
    samples: SmallCount = 10
    """moments: simulated ones, each as long as the data."""
    burn_in: BurnIn = 500
    """moments: periods dropped before each sample."""
    block: PeriodCount | None = None
    """moments: periods in a block of the bootstrap; by default the root of their number."""
    particles: ParticleCount = Field(default=1000, ge=16)
    """smc: of parameters. Four times as many importance draws follow."""
    priors: dict[str, tuple[float, PositiveFloat]] = Field(default_factory=dict)
    """smc: normal ones within the bounds, in place of the model's, as NAME=MEAN:SD."""

    @model_validator(mode="before")
    @classmethod
    def _imply_method(cls, given: Any) -> Any:
        if isinstance(given, dict) and "method" not in given:
            for option, method in cls.implied.items():
                if option in given:
                    return {**given, "method": method}
        return given
