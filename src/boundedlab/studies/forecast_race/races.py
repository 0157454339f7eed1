"""The races. Each table of a task says in its column `race` which one a row is of."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from boundedlab.catalogue.entrants import entrant
from boundedlab.catalogue.lookup import entry_of
from boundedlab.data.observables import known_at_the_time
from boundedlab.data.quarterly import clip_span, to_quarterly
from boundedlab.experiments.race.names import MACRO_SERIES
from boundedlab.experiments.race.prices import return_data
from boundedlab.experiments.race.race import FEWEST_TO_FIT, TABLES, Race, RaceData
from boundedlab.models.benchmarks.setup import RETURN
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
    given = {"lags": design.lags}
    entrants = [entrant(name, entry_of(name), MACRO_SERIES, given) for name in settings.models]
    first = int((table.index < place.first_origin).sum())
    races = {
        name: Race(entrants, RaceData(table, excluded, centred=True), first, design, context.seed)
        for name, excluded in ((ALL_YEARS, None), (CALM_YEARS, turbulent))
    }
    return _run(races, context)


def prices(settings: Prices, context: Context) -> Outputs:
    design, races = settings.design, {}
    given = {"lags": design.lags, "changes": True, "gross_rate": settings.gross_rate}
    entrants = [entrant(name, entry_of(name), [RETURN], given) for name in settings.models]
    for name, series in context.series.items():
        closes = series.dropna().loc[: pd.Timestamp(settings.end)]
        # Some files repeat the last close on holidays.
        closes = closes[closes.diff() != 0]
        fitted = design.window or 10 * FEWEST_TO_FIT
        returns = return_data(
            closes.iloc[-settings.days - fitted - settings.average + 1 :], settings.average
        )
        races[name] = Race(entrants, returns, fitted - 1, design, context.seed)
    return _run(races, context) | {"indices": list(races)}


def _run(races: Mapping[str, Race], context: Context) -> dict[str, object]:
    batches = [(name, batch) for name, race in races.items() for batch in race.batches()]
    parts: dict[str, list[pd.DataFrame]] = {table: [] for table in TABLES}
    for name, batch in context.progress(context.share(batches), "batches"):
        for table, rows in races[name].tables([races[name].run(batch)]).items():
            parts[table] += [rows.assign(race=name)] if len(rows) else []
    return {"seed": context.seed} | {
        table: pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()
        for table, rows in parts.items()
    }
