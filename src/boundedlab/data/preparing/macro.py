"""A quarterly sample of three series, from levels or from series that are ready for a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.data.filters import detrend, hp_cycle
from boundedlab.data.preparing import irregularities, plausibility, restoring
from boundedlab.data.preparing.adjustments import AdjustmentOptions, Words, as_stretches, within
from boundedlab.data.preparing.preparation import Preparation
from boundedlab.data.preparing.roles import LEVELS, assign_roles
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.units import declared_units, role_of
from boundedlab.data.preparing.user_data import UserData
from boundedlab.data.quarterly import cover
from boundedlab.errors import ConfigError, DataError
from boundedlab.settings import QuarterSpan

Rates = Literal["quarterly", "annual"]
_UNITS = {"quarterly": "per cent a quarter", "annual": "per cent a year"}
_DETRENDED = {"mean": "less their means", "linear": "less linear trends", "hp": "as HP cycles"}


class MacroOptions(AdjustmentOptions):
    columns: dict[str, str] = Field(default_factory=dict)
    """Which column plays which role, as ROLE=NAME; only needed if the names do not say."""
    rates: Rates | None = None
    """For ready series: whether inflation and the rate are per quarter or per year."""
    detrend: Literal["mean", "linear", "hp"] | None = None
    """For ready series: remove this from all three."""
    deseasonalise: Words = ()
    """The roles to adjust seasonally, like output,prices."""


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
    seasonally_adjusted: tuple[str, ...] = ()
    """The levels that `from_levels` adjusts by itself."""
    can_exclude: bool = False
    """Whether the study's estimators heed `Sample.counted`."""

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
    if options.exclude and not recipe.can_exclude:
        raise ConfigError("This model cannot leave quarters out, so 'exclude' does not apply.")
    steps = Preparation(declared_units(options.units, columns))
    period = "annual" if are_levels else options.rates or recipe.rates
    series = steps.rescaled(series, dict.fromkeys(("inflation", "rate", "natural_rate"), period))
    if isinstance(series["rate"].index, pd.DatetimeIndex):
        series = steps.by_quarter(series)
        lags = {role: int(are_levels and role in recipe.lagged) for role in series}
        span, left_out = _span(series, lags, options)
        # A quarter that is left out may as well be missing.
        series = {
            role: one.mask(one.index.isin(left_out), one.interpolate(limit_area="inside"))
            for role, one in series.items()
        }
        given = {role: _cover(one, span, lags[role]) for role, one in series.items()}
    elif are_levels or options.start or options.end or options.exclude:
        raise DataError("The data have no dates. Add a column of quarters, written like 1985Q1.")
    else:
        given, left_out = _without_gaps(series), pd.Index([])
        if not data.in_memory:
            steps.warnings.append(
                "The file has no dates. Its rows are taken as quarters, oldest first."
            )
    if (quarters := len(given["rate"]) - len(left_out)) < recipe.fewest:
        raise DataError(f"The sample has {quarters} quarters; at least {recipe.fewest} are needed.")
    plausibility.check_variation(given)
    splices = {role_of(word, columns, "splice"): at for word, at in options.splice.items()}
    seasonal = {role_of(word, columns, "deseasonalise") for word in options.deseasonalise}
    levels = steps.as_levels(given)
    used = steps.remedied(levels, left_out, splices, seasonal)
    if are_levels:
        doubts = list(plausibility.doubts_about_levels(used, steps.declared, data.names))
        # A series that nothing changed keeps its quarters outside the sample, for the filters.
        changed = {role: one for role, one in used.items() if not one.equals(given[role])}
        table, preparation = recipe.from_levels(series | changed, span), recipe.preparation
        adjusted = "prices" in recipe.seasonally_adjusted
        # For the fit, prices are also spliced around what is left out.
        prices = used["prices"] if "prices" in {*splices, *seasonal} else levels["prices"]
        restore = restoring.for_levels(table, used, prices, steps.declared, recipe.rates, adjusted)
    else:
        table, preparation = _ready(pd.DataFrame(used), options, recipe)
        doubts = _doubts_about_ready(used, table, options, recipe, steps.declared)
        restore = restoring.for_ready(table, used, steps.declared, (period, recipe.rates))
    if seasonal:
        restore["notes"].append(
            f"Seasonally adjusted, as in the fit: {', '.join(sorted(seasonal))}."
        )
    for role, one in used.items():
        doubts += irregularities.jumps(
            role, one, 4 if (role, period) == ("inflation", "annual") else 1
        )
        if role not in (*recipe.seasonally_adjusted, "potential", "natural_rate"):
            doubts += irregularities.seasons(role, one, one.index.isin(left_out))
    if len(left_out):
        steps.notes.append(
            f"{', '.join(options.exclude)} and the terms that depend on it through lags are left "
            "out of the fit. For means and filters, a straight line stands in."
        )
    excluded = table.index.isin(left_out)
    # From levels, the next quarter's inflation also rests on what is left out.
    unobserved = excluded | (np.r_[False, excluded[:-1]] & are_levels)
    return Sample(
        table,
        columns,
        preparation,
        [*steps.warnings, *doubts],
        steps.notes,
        excluded=excluded,
        unobserved=unobserved,
        restore=restore,
    )


def _doubts_about_ready(
    used: Mapping[str, pd.Series],
    table: pd.DataFrame,
    options: MacroOptions,
    recipe: Recipe,
    declared: Mapping[str, str],
) -> list[str]:
    """Units show best before any trend is removed; the means matter after."""
    columns = {role: str(one.name) for role, one in used.items()}
    plausibility.check_ready(table, columns)
    per_quarter = 1 / 4 if (options.rates or recipe.rates) == "annual" else 1
    zero_mean = recipe.zero_mean and not options.detrend
    given = pd.DataFrame(used)
    return list(plausibility.doubts_about_ready(given, columns, zero_mean, declared, per_quarter))


def _span(
    series: Mapping[str, pd.Series], lags: Mapping[str, int], options: MacroOptions
) -> tuple[QuarterSpan, pd.Index]:
    """What the options ask for, or else all that the series share; and what it leaves out."""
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
    quarters = pd.period_range(start, end)
    kept = quarters[~within(quarters, options.exclude, "exclude")]
    if kept.empty:
        raise DataError("The option 'exclude' leaves no quarter.")
    # What is left out at either end only shortens the sample, and at the start a lag goes with it.
    start = kept[0] + (max(lags.values()) if kept[0] > start else 0)
    span = QuarterSpan(start=str(min(start, kept[-1])), end=str(kept[-1]))
    return span, pd.period_range(span.start, span.end, freq="Q").difference(kept)


def _cover(series: pd.Series, span: QuarterSpan, lags: int) -> pd.Series:
    try:
        return cover(series, span, lags)
    except DataError as error:
        advice = "Choose a sample with the options 'start' and 'end'"
        if " but lacks " in str(error):
            lacking = series.loc[span.start : span.end].isna()
            if lacking.any():
                advice += f", or use --exclude {as_stretches(lacking.index, lacking.to_numpy())}"
        raise DataError(f"{error} {advice}.") from None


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
