"""What a config file says under `models.<name>`."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator

from boundedlab.catalogue.table import ROWS
from boundedlab.errors import suggestion
from boundedlab.limits import BurnIn, JobCount, PeriodCount, RunCount
from boundedlab.models.step.model_files import is_model_file, model_files
from boundedlab.settings import Section

Options = dict[str, Any]
"""Those of `boundedlab.estimate`."""


def _existing(file: str) -> str:
    if not Path(file).expanduser().is_file():
        raise ValueError(f"there is no file '{file}'. Paths start from the folder of the run.")
    return file


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class Fitting(Section):
    """One estimate."""

    model: str
    """A model file, as file.py or file.py:name, which is run as code; or a built-in name."""
    data: Annotated[list[Annotated[str, AfterValidator(_existing)]], BeforeValidator(_listed)] = (
        Field(min_length=1)
    )
    """A file, or one for each series."""
    options: Options = Field(default_factory=dict)

    @field_validator("model")
    @classmethod
    def _is_a_model(cls, model: str) -> str:
        if is_model_file(model):
            _existing(str(model_files(model)[0]))
        elif model not in ROWS:
            raise ValueError(f"'{model}' is no model file like my.py. {suggestion(model, ROWS)}")
        return model


class ChapterMonteCarlo(Section):
    runs: RunCount = 100
    periods: Annotated[list[PeriodCount], BeforeValidator(_listed)] = Field(default_factory=list)
    """The lengths of the samples; by default that of the data."""
    truth: dict[str, float] = Field(default_factory=dict)
    """True values, in place of the estimates."""
    burn_in: BurnIn = 0


class RollingWindows(Section):
    length: PeriodCount = Field(ge=10)
    step: PeriodCount = 1


class Settings(Fitting):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: str = ""
    """By default the first line of the model's docstring."""
    monte_carlo: ChapterMonteCarlo | None = None
    rolling: RollingWindows | None = None
    robustness: dict[str, Options] = Field(default_factory=dict)
    """Each label with the options that it changes."""
    redistributable: bool = False
    """Whether a replication package may hold the data."""
    chunks: JobCount = 2
    """Jobs per experiment."""


class MonteCarloTask(Fitting):
    design: ChapterMonteCarlo


class RollingTask(Fitting):
    windows: RollingWindows


class RobustnessTask(Fitting):
    changes: dict[str, Options]
