"""From a user's models and data to a `Comparison`."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace

from boundedlab.api.comparison import race_data
from boundedlab.api.comparison.entries import Named, common_series, entrants, read_entries
from boundedlab.api.comparison.options import Options
from boundedlab.api.comparison.result import Comparison
from boundedlab.api.comparison.workers import run_legs
from boundedlab.api.estimation import EstimateWarning
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import ConfigError, ModelError
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.names import MACRO_SERIES
from boundedlab.experiments.race.race import Race
from boundedlab.experiments.race.tables import REVISED, failures
from boundedlab.settings import validate

_FOR_PRICES = {"horizons": (1,), "refit_every": 20}
_FEW_FORECASTS = 40


def compare(
    models: Iterable[Named] | None, data: Data, *, progress: bool = True, **options: object
) -> Comparison:
    """Race models on the same data, fitting each again at every origin.

    `models` are built-in names such as "heuristic_switching", their twins such as
    "heuristic_switching_rational", the benchmarks "random_walk", "ar", "bvar" and "garch", and your
    own models or their files. None enters all that forecast output, inflation and the rate.
    `data` is as for `estimate`. The options are those of `boundedlab compare --help`, as in
    `first_origin="1999Q4"`, `horizons=[1, 4]` or `window=80`.

    Bad input raises a `BoundedLabError`. Each of the result's `warnings` is also issued as an
    `EstimateWarning`.
    """
    result = run_race(models, data, options, progress)
    for warning in result.warnings:
        warnings.warn(warning, EstimateWarning, stacklevel=2)
    return result


def run_race(
    models: Iterable[Named] | None, data: Data, given: Mapping[str, object], progress: bool
) -> Comparison:
    entries = read_entries(models)
    series, gross_rate = common_series(entries), 1.0
    options = _options(({} if series else _FOR_PRICES), given)
    user_data = UserData(data, options)
    if series == MACRO_SERIES:
        course, sample = race_data.macro(user_data, options)
    elif series:
        course, sample = race_data.as_named(user_data, options, series)
    elif options.horizons == (1,):
        course, sample, gross_rate = race_data.prices(user_data, options)
    else:
        raise ConfigError("Prices are forecast one period ahead, so 'horizons' can only be 1.")
    design, index = options.design, course.table.index
    field = entrants(entries, series, design, gross_rate)
    race = Race(field, course, race_data.first_origin(index, options), design, options.seed)
    tables = race.tables(run_legs(race, options.cores, progress))
    league = League(**tables, level=design.level, seed=options.seed)
    doubts = failures(league)
    if league.forecasts["failure"].ne("").all():
        raise ModelError("\n".join(["No model gave any forecast.", *doubts]))
    if len(race.origins) < _FEW_FORECASTS:
        doubts.append(f"With only {len(race.origins)} origins, the p-values are a rough guide.")
    first, last = map(date_label, index[[race.origins[0], race.origins[-1]]])
    return Comparison(
        league,
        data=course.table,
        sample=replace(sample, table=course.table).to_dict(),
        design=design.model_dump(mode="json") | {"first_origin": first, "last_origin": last},
        notes=[*user_data.notes, *sample.notes, *([REVISED] if series == MACRO_SERIES else [])],
        warnings=[*sample.warnings, *doubts],
    )


def _options(usual: Mapping[str, object], given: Mapping[str, object]) -> Options:
    try:
        return validate(Options, {**usual, **{k: v for k, v in given.items() if v is not None}})
    except ConfigError as error:
        raise ConfigError(str(error).replace("config key", "The option")) from None
