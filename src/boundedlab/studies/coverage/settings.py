"""The config of the study."""

from pathlib import Path

from pydantic import Field, JsonValue, NonNegativeInt

from boundedlab.files import workflow_root
from boundedlab.limits import JobCount, PeriodCount
from boundedlab.settings import Interval, Section


def example(name: str) -> Path:
    return workflow_root() / "examples" / name


class CoverageDesign(Section):
    periods: PeriodCount
    points: dict[str, dict[str, float]]
    """By label, the true values that differ from the model's usual ones."""
    options: dict[str, JsonValue] = Field(default_factory=dict)
    """Those of `boundedlab.estimate`."""


class Runs(Section):
    built_in: NonNegativeInt = Field(le=100_000)
    examples: NonNegativeInt = Field(le=100_000)
    """Each example is compiled first, which takes seconds. With 0 they are left out."""


class Settings(Section):
    level: float = Field(ge=0.5, le=0.999)
    acceptable: Interval
    models: dict[str, CoverageDesign]
    """By built-in name, or by the name of a file in examples/."""
    runs: Runs
    """Samples at each point."""
    chunks: JobCount

    def runs_of(self, model: str) -> int:
        return self.runs.examples if model.endswith(".py") else self.runs.built_in


class CoverageExperiment(Section):
    level: float
    models: dict[str, CoverageDesign]
    runs: int
