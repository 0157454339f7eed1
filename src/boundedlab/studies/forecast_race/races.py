"""The races. Each table of a task says in its column `race` which one a row is of."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from boundedlab.catalogue.entrants import named
from boundedlab.data.quarterly import clip_span, to_quarterly
from boundedlab.experiments.race.names import MACRO_SERIES
from boundedlab.experiments.race.prices import RETURN, MarketEntrant, return_data
from boundedlab.experiments.race.race import FEWEST_TO_FIT, TABLES, Entrant, Race, RaceData
from boundedlab.experiments.race.series import known_at_the_time
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.forecast_race.settings import EconomyTask, Prices

ALL_YEARS, CALM_YEARS = "all years", "without the bound and 2020"


def economy(settings: EconomyTask, context: Context) -> Outputs:
    place, design = settings.economy, settings.design
    series = [to_quarterly(context.series[n]) for n in (place.output, place.prices, place.rate)]
    output, prices, rate = series
    table = known_at_the_time(output, prices, rate, clip_span(place.span, *series, lags=1))
    turbulent = np.zeros(len(table), bool)
    for span in place.turbulent:
        turbulent |= (table.index >= span.start) & (table.index <= span.end)
    field = [named(name, MACRO_SERIES, design.lags) for name in settings.models]
    first = int((table.index < place.first_origin).sum())
    races = {
        name: Race(field, RaceData(table, excluded, centred=True), first, design, context.seed)
        for name, excluded in ((ALL_YEARS, None), (CALM_YEARS, turbulent))
    }
    return _run(races, context)


def prices(settings: Prices, context: Context) -> Outputs:
    design, races = settings.design, {}
    field: list[Entrant] = [
        MarketEntrant(settings.gross_rate)
        if name == MarketEntrant.name
        else named(name, [RETURN], design.lags, are_changes=True)
        for name in settings.models
    ]
    for name, series in context.series.items():
        closes = series.dropna().loc[: pd.Timestamp(settings.end)]
        # Some files repeat the last close on holidays.
        closes = closes[closes.diff() != 0]
        fitted = design.window or 10 * FEWEST_TO_FIT
        course = return_data(
            closes.iloc[-settings.days - fitted - settings.average + 1 :], settings.average
        )
        races[name] = Race(field, course, fitted - 1, design, context.seed)
    return _run(races, context) | {"indices": list(races)}


def _run(races: Mapping[str, Race], context: Context) -> dict[str, object]:
    legs = [(name, leg) for name, race in races.items() for leg in race.legs()]
    parts: dict[str, list[pd.DataFrame]] = {table: [] for table in TABLES}
    for name, leg in context.progress(context.share(legs), "legs"):
        for table, rows in races[name].tables([races[name].run(leg)]).items():
            parts[table] += [rows.assign(race=name)] if len(rows) else []
    return {"seed": context.seed} | {
        table: pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()
        for table, rows in parts.items()
    }
