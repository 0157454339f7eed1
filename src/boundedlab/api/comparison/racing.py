"""From a user's models and data to a `Comparison`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

from boundedlab.api.comparison import race_data
from boundedlab.api.comparison.entries import (
    Models,
    common_series,
    entrants,
    is_benchmark,
    read_entries,
)
from boundedlab.api.comparison.options import ComparisonOptions
from boundedlab.api.comparison.result import Comparison
from boundedlab.api.comparison.workers import run_batches
from boundedlab.catalogue.options import read_options
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import ConfigError, EstimateWarning, ModelError
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.names import MACRO_SERIES
from boundedlab.experiments.race.race import Race
from boundedlab.experiments.race.tables import REVISED, failures

_FOR_PRICES = {"horizons": (1,), "refit_every": 20}
_FEW_FORECASTS = 40


def compare(models: Models, data: Data, *, progress: bool = True, **options: object) -> Comparison:
    """Race models on the same data, fitting each again at every origin.

    `models` are built-in names such as "heuristic_switching", their twins such as
    "heuristic_switching_rational", the benchmarks "random_walk", "ar", "bvar" and "garch", and your
    own models or their files. A dict gives them labels. None enters the papers' models of
    output, inflation and the rate, with their twins and benchmarks.
    `data` is as for `estimate`. The options are those of `boundedlab compare --help`, as in
    `first_origin="1999Q4"`, `horizons=[1, 4]` or `window=80`. `method`, `fix`, `bounds` and
    `priors` are as for `estimate`; each parameter goes to every model that has it.

    Bad input raises a `BoundedLabError`. Each of the result's `warnings` is also issued as an
    `EstimateWarning`.
    """
    result = run_race(models, data, options, progress)
    for warning in result.warnings:
        warnings.warn(warning, EstimateWarning, stacklevel=2)
    return result


def run_race(models: Models, data: Data, given: Mapping[str, object], progress: bool) -> Comparison:
    entries = read_entries(models)
    series, gross_rate = common_series(entries), 1.0
    chosen = {key: value for key, value in given.items() if value is not None}
    options = read_options(ComparisonOptions, ({} if series else _FOR_PRICES) | chosen)
    ours = [one for one in entries.values() if one.is_built_in and not is_benchmark(one)]
    user_data = UserData(data, options)
    if series == MACRO_SERIES:
        raced, sample = race_data.macro(user_data, options)
    elif series and ours:
        raced, sample = race_data.as_for_its_fit(user_data, options, ours[0])
    elif series:
        raced, sample = race_data.as_named(user_data, options, series)
    elif options.horizons == (1,):
        raced, sample, gross_rate = race_data.prices(user_data, options)
    else:
        raise ConfigError("Prices are forecast one period ahead, so 'horizons' can only be 1.")
    design, index = options.design, raced.table.index
    race = Race(
        entrants(entries, series, options, gross_rate),
        raced,
        race_data.first_origin(index, options),
        design,
        options.seed,
    )
    tables = race.tables(run_batches(race, options.cores, progress))
    league = League(**tables, level=design.level, seed=options.seed)
    doubts = failures(league)
    if league.forecasts["failure"].ne("").all():
        raise ModelError("\n".join(["No model gave any forecast.", *doubts]))
    doubts += league.declined.values()
    if len(race.origins) < _FEW_FORECASTS:
        doubts.append(f"With only {len(race.origins)} origins, the p-values are a rough guide.")
    first, last = map(date_label, index[[race.origins[0], race.origins[-1]]])
    return Comparison(
        league,
        data=raced.table,
        sample=replace(sample, table=raced.table).to_dict(),
        design=design.model_dump(mode="json") | {"first_origin": first, "last_origin": last},
        notes=[*user_data.notes, *sample.notes, *([REVISED] if series == MACRO_SERIES else [])],
        warnings=[*user_data.doubts, *sample.warnings, *doubts],
        inputs=user_data.paths,
    )
