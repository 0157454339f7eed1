"""The response to news about the rate (Figure 5), at one point and over a posterior."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.core.particles.particle_filter import Filtered
from boundedlab.errors import ModelError
from boundedlab.models.lower_bound.dynamics import STATES
from boundedlab.models.lower_bound.responses import news_response
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound.estimation import run_filter, solve_model
from boundedlab.studies.lower_bound.points import PosteriorPoint, resampled
from boundedlab.studies.lower_bound.settings import (
    Filter,
    Implications,
    ModelName,
    News,
    NumericalVariant,
)

# The paper does not say whether the size of its news is a rate per quarter or per year.
QUARTERS_IN = {"quarter": 1, "year": 4}


def at_mean(
    settings: Implications, point: PosteriorPoint, filtered: Filtered, quarters: pd.Index
) -> pd.DataFrame:
    states = _states(filtered, quarters)
    paths = _responses(point.spec(settings), point.model, point.values, states, settings.news)
    return pd.concat(paths).sort_values("date", kind="stable")


def over_posterior(
    settings: Implications, point: PosteriorPoint, sample: pd.DataFrame, seed: int
) -> pd.DataFrame:
    """The responses in the quarter of the news. Each draw starts from its own filtered states."""
    assert point.draws is not None
    spec, tables = point.spec(settings), []
    guided = Filter(method="guided", particles=max(settings.filtering.particles // 4, 2))
    units = ["quarter"] if point.source == "absolute" else list(QUARTERS_IN)
    for case, (draw, values) in enumerate(resampled(point.draws, point.model, settings.news.draws)):
        generator = stream(seed, "lower_bound", "guidance", point.source, case)
        try:
            solution = solve_model(spec, point.model, values)
            filtered = run_filter(spec, solution, sample.to_numpy(), guided, generator, keep=True)
            states = _states(filtered, sample.index)
        except ModelError:
            # The responses then fail too, so that the draw is counted among those without any.
            states = pd.DataFrame(np.nan, sample.index.astype(str), list(STATES))
        for unit in units:
            news = settings.news.model_copy(update={"size": settings.news.size / QUARTERS_IN[unit]})
            paths = pd.concat(_responses(spec, point.model, values, states, news))
            tables.append(paths[paths["period"] == 0].assign(case=case, draw=draw, unit=unit))
    return pd.concat(tables)


def _states(filtered: Filtered, quarters: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(filtered.means()[:, : len(STATES)], quarters.astype(str), list(STATES))


def _reaching(spec: NumericalVariant, news: float) -> NumericalVariant:
    """Our solver's grid, with rates as far out as the news takes the rule."""
    if not (grid := spec.splines):
        return spec
    rate = grid.rate[0] + min(news, 0), grid.rate[1] + max(news, 0)
    growth = (rate[1] - rate[0]) / (grid.rate[1] - grid.rate[0])
    changes: dict[str, Any] = {"rate": rate}
    for name in ("points", "final_points"):
        *others, count = getattr(grid, name)
        changes[name] = (*others, round(count * growth))
    return NumericalVariant.of(spec, splines=grid.model_copy(update=changes))


def _responses(
    spec: NumericalVariant,
    model: ModelName,
    values: dict[str, float],
    states: pd.DataFrame,
    news: News,
) -> Iterator[pd.DataFrame]:
    """For each date, as estimated and without discounting. A failure is one row of NaN."""
    variants: dict[str, dict[str, float]] = {"estimated": {}}
    if model == "bounded_notional":
        variants["attentive"] = {"m": 1.0, "m_f": 1.0}
    lagged = states.shift()
    # Stand-in data may end before the dates.
    dates = [one for one in news.dates if one in states.index[1:]] or [states.index[-1]]
    for variant, changes in variants.items():
        try:
            solution = solve_model(_reaching(spec, news.size), model, values | changes)
        except ModelError as error:
            yield from (_failed(error).assign(date=date, variant=variant) for date in dates)
            continue
        for date in dates:
            before, now = lagged.loc[date], states.loc[date]
            shocks = [
                (now[state] - values[f"rho_{key}"] * before[state]) * 100 / values[f"sigma_{key}"]
                for state, key in (("technology", "a"), ("preference", "b"))
            ]
            start = before.to_numpy(), np.array([*shocks, 0.0])
            try:
                path = news_response(solution, *start, news.size, news.horizon)
                path = path.assign(period=path.index, failure="")
            except ModelError as error:
                path = _failed(error)
            yield path.assign(date=date, variant=variant)


def _failed(error: ModelError) -> pd.DataFrame:
    missing = pd.DataFrame(np.nan, [0], ["output", "inflation", "rate"])
    return missing.assign(period=0, failure=str(error))
