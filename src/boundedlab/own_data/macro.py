"""A quarterly sample of three series, from levels or from series that are ready for a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd
from pydantic import Field

from boundedlab.data.filters import detrend, hp_cycle
from boundedlab.data.quarterly import cover, to_quarterly
from boundedlab.errors import ConfigError, DataError
from boundedlab.own_data import plausibility
from boundedlab.own_data.options import Options
from boundedlab.own_data.result import Sample
from boundedlab.own_data.roles import LEVELS, assign_roles
from boundedlab.own_data.user_data import UserData
from boundedlab.settings import QuarterSpan

Rates = Literal["quarterly", "annual"]
_UNITS = {"quarterly": "per cent a quarter", "annual": "per cent a year"}
_DETRENDED = {"mean": "less their means", "linear": "less linear trends", "hp": "as HP cycles"}


class MacroOptions(Options):
    columns: dict[str, str] = Field(default_factory=dict)
    """Which column plays which role, as ROLE=NAME; only needed if the names do not say."""
    rates: Rates | None = None
    """For ready series: whether inflation and the rate are per quarter or per year."""
    detrend: Literal["mean", "linear", "hp"] | None = None
    """For ready series: remove this from all three."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The series that a model explains, and how its study makes them."""

    ready: tuple[str, str, str] = ("output_gap", "inflation", "rate")
    rates: Rates
    zero_mean: bool = True
    fewest: int
    from_levels: Callable[[Mapping[str, pd.Series], QuarterSpan], pd.DataFrame]
    """From quarterly series by role."""
    preparation: str
    """What `from_levels` does."""
    lagged: tuple[str, ...] = ("prices",)
    """The levels of which it needs one quarter before the sample."""
    optional: tuple[str, ...] = ()
    """Further levels that it can use."""

    @property
    def expects(self) -> str:
        centred = ", all with mean zero" if self.zero_mean else ""
        further = f" Optional roles: {', '.join(self.optional)}." if self.optional else ""
        return (
            "Give quarterly or finer data, in one of two forms.\n\n"
            "Levels, in the roles output (real), prices (an index) and rate (in per cent a year). "
            f"They are prepared as in the paper. {self.preparation}{further}\n\n"
            f"Ready series, in the roles {self.ready[0]} (in per cent), inflation and rate (both "
            f"in {_UNITS[self.rates]}){centred}. They are used as they are, unless the options "
            "'rates' or 'detrend' are set."
        )


def macro_sample(data: UserData, options: MacroOptions, recipe: Recipe) -> Sample:
    names = assign_roles(data.names, options.columns, recipe.ready, recipe.optional)
    series = {role: data.series(name) for role, name in names.items()}
    columns = {role: str(one.name) for role, one in series.items()}
    if len(set(columns.values())) < len(columns):
        raise ConfigError(f"One column cannot play two roles: {columns}.")
    are_levels = LEVELS[0] in series
    if are_levels and (options.rates or options.detrend):
        raise ConfigError("'rates' and 'detrend' are for ready series, but the data are levels.")
    warnings = []
    if isinstance(series["rate"].index, pd.DatetimeIndex):
        series = {role: to_quarterly(one) for role, one in series.items()}
        lags = {role: int(are_levels and role in recipe.lagged) for role in series}
        span = _span(series, lags, options)
        used = {role: _cover(one, span, lags[role]) for role, one in series.items()}
    elif are_levels or options.start or options.end:
        raise DataError("The data have no dates. Add a column of quarters, written like 1985Q1.")
    else:
        used = _without_gaps(series)
        if not data.in_memory:
            warnings.append("The file has no dates. Its rows are taken as quarters, oldest first.")
    if (quarters := len(used["rate"])) < recipe.fewest:
        raise DataError(f"The sample has {quarters} quarters; at least {recipe.fewest} are needed.")
    plausibility.check_variation(used)
    if are_levels:
        warnings += plausibility.doubts_about_levels(used)
        return Sample(recipe.from_levels(series, span), columns, recipe.preparation, warnings)
    table, preparation = _ready(pd.DataFrame(used), options, recipe)
    warnings += plausibility.doubts_about_ready(table, columns, recipe.zero_mean)
    return Sample(table, columns, preparation, warnings)


def _span(
    series: Mapping[str, pd.Series], lags: Mapping[str, int], options: MacroOptions
) -> QuarterSpan:
    """What the options ask for, or else all that the series share."""
    found = {role: one.dropna().index for role, one in series.items()}
    if empty := [series[role].name for role, index in found.items() if index.empty]:
        raise DataError(f"{empty[0]} has no complete quarter.")
    first = max(index[0] + lags[role] for role, index in found.items())
    last = min(index[-1] for index in found.values())
    start = options.first_day.to_period("Q") if options.first_day else first
    end = options.last_day.to_period("Q") if options.last_day else last
    if start > end:
        covered = "; ".join(f"{series[r].name} {i[0]} to {i[-1]}" for r, i in found.items())
        raise DataError(f"No quarter is left for the sample. The data cover: {covered}.")
    return QuarterSpan(start=str(start), end=str(end))


def _cover(series: pd.Series, span: QuarterSpan, lags: int) -> pd.Series:
    try:
        return cover(series, span, lags)
    except DataError as error:
        raise DataError(f"{error} Choose a sample with the options 'start' and 'end'.") from None


def _without_gaps(series: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    for one in series.values():
        if one.isna().any():
            raise DataError(f"{one.name} has no value in row {one.index[one.isna()][0]}.")
    return dict(series)


def _ready(table: pd.DataFrame, options: MacroOptions, recipe: Recipe) -> tuple[pd.DataFrame, str]:
    steps = [f"Inflation and the rate are taken to be in {_UNITS[options.rates or recipe.rates]}."]
    if options.rates not in (None, recipe.rates):
        table[["inflation", "rate"]] *= 4 if recipe.rates == "annual" else 1 / 4
        steps.append(f"They are converted to {_UNITS[recipe.rates]}.")
    if options.detrend is None:
        return table, " ".join([*steps, "Nothing is filtered."])
    if not recipe.zero_mean:
        raise ConfigError(
            "This model explains the means of its series, so 'detrend' does not apply."
        )
    table = table.apply(hp_cycle) if options.detrend == "hp" else detrend(table, options.detrend)
    return table, " ".join([*steps, f"All three series enter {_DETRENDED[options.detrend]}."])
