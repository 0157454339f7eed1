"""The options of a fit of a .mod file."""

from typing import Literal

from pydantic import Field

from boundedlab.data.preparing.options import SampleOptions
from boundedlab.limits import BurnIn, PeriodCount

Initial = Literal["stationary", "wide", "steady_state"]


class ModOptions(SampleOptions):
    columns: dict[str, str] = Field(default_factory=dict)
    """The column of each observed variable that has another name, as VARIABLE=COLUMN."""
    first_obs: PeriodCount | None = None
    """The sample's first row, from 1. This and the next four default to the file's."""
    nobs: PeriodCount | None = None
    """The number of rows. The file's is not used with 'end', nor its first_obs with 'start'."""
    presample: BurnIn | None = None
    """Rows that are filtered, and left out of the likelihood."""
    initial: Initial | None = None
    """The filter's start: stationary is Dynare's lik_init=1, and wide its lik_init=2."""
    prefilter: bool | None = None
    """true: the means of the data take the place of the steady state of the series."""
