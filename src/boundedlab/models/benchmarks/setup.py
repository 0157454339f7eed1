"""The benchmarks on a user's series, which may be any."""

from collections.abc import Sequence
from dataclasses import replace

from pydantic import Field

from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import SampleOptions
from boundedlab.data.preparing.roles import LEVELS, assign_roles
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import BoundedLabError, ConfigError
from boundedlab.models.benchmarks.autoregressions import BayesianVar, OwnLags, RandomWalk
from boundedlab.models.benchmarks.garch import Garch
from boundedlab.models.setup import ModelSetup

RECIPE = Recipe(
    rates="quarterly",
    zero_mean=False,
    fewest=observables.FEWEST_QUARTERS,
    from_levels=lambda series, span: observables.known_at_the_time(
        series["output"], series["prices"], series["rate"], span
    ),
    preparation="The output gap is the one-sided HP(1600) cycle of 100 log output. Inflation and "
    "the rate are in per cent a quarter.",
    can_exclude=True,
)
RETURN = "return"
# Returns have no such autocorrelation.
_LIKE_PRICES = 0.9
_WITHOUT_SHRINKAGE = "Only the method 'exact' uses the Minnesota prior, so this is a plain VAR."


class SeriesOptions(MacroOptions):
    columns: dict[str, str] = Field(default_factory=dict)
    """The series to explain, or the roles of levels, as NAME=COLUMN; by default all columns."""


class WalkOptions(SeriesOptions):
    changes: bool = False
    """The series are changes already, so that their forecast is zero."""


class LagOptions(SeriesOptions):
    lags: int = Field(default=4, ge=1, le=12)
    """Of each series."""


class ReturnOptions(SampleOptions):
    column: str | None = None
    """The column to explain; by default the close, or the only one."""


def _series(data: UserData, options: SeriesOptions) -> Sample:
    try:
        roles = assign_roles(data.names, options.columns, RECIPE.ready, ())
    except BoundedLabError:
        roles = {}
    if LEVELS[0] in roles:
        return macro_sample(data, options, RECIPE)
    for key in MacroOptions.model_fields.keys() - {*SampleOptions.model_fields, "columns"}:
        if getattr(options, key):
            raise ConfigError(f"The option '{key}' is for levels of output, prices and a rate.")
    names = list(options.columns) or data.names
    return named_sample(
        data, names, options.columns, options, getattr(options, "lags", 1) * len(names) + 1
    )


def _returns(data: UserData, options: ReturnOptions) -> Sample:
    column = str(data.series(options.column).name)
    found = named_sample(data, [RETURN], {RETURN: column}, options, len(Garch([RETURN]).bounds))
    series = found.table[RETURN]
    if series.min() <= 0 or not series.autocorr() > _LIKE_PRICES:
        return found
    words = "The series looks like prices, so their returns in per cent are explained."
    return replace(found, table=100 * found.table.pct_change().iloc[1:], preparation=words)


def _names(sample: Sample | None, usual: Sequence[str] = RECIPE.ready) -> list[str]:
    return list(sample.table.columns if sample else usual)


AR = ModelSetup(
    options=LagOptions,
    prepare=_series,
    build=lambda options, sample: OwnLags(_names(sample), options.lags),
    expects="Any series are used as they are. From quarterly levels of output, prices and a rate, "
    f"the series of a race are made. {RECIPE.preparation}",
)
BVAR = replace(
    AR,
    build=lambda options, sample: BayesianVar(_names(sample), options.lags),
    review=lambda fit, model, series, options: fit.adding(
        warnings=[] if options.method == "exact" else [_WITHOUT_SHRINKAGE]
    ),
)
RANDOM_WALK = replace(
    AR,
    options=WalkOptions,
    build=lambda options, sample: RandomWalk(_names(sample), options.changes),
)
GARCH = ModelSetup(
    options=ReturnOptions,
    prepare=_returns,
    build=lambda options, sample: Garch(_names(sample, [RETURN])),
    expects="Give one series of returns, in any units. A history of prices, which is positive and "
    "moves slowly, is turned into returns in per cent.",
)
