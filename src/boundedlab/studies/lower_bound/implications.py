"""What the estimated models imply: filtered series, spells at the bound and forward guidance."""

from typing import Any

import numpy as np
import pandas as pd

from boundedlab.core.particles.particle_filter import Filtered
from boundedlab.errors import ModelError
from boundedlab.models.lower_bound.dynamics import (
    SHOCKS,
    SIGNALS,
    STATES,
    escaped,
    simulate,
)
from boundedlab.models.lower_bound.responses import mean_spells, news_response
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound import diagnostics
from boundedlab.studies.lower_bound.estimation import run_filter, solve_model
from boundedlab.studies.lower_bound.points import PosteriorPoint, all_points, in_threads
from boundedlab.studies.lower_bound.settings import (
    NOTIONAL_MODELS,
    Filter,
    Implications,
    NumericalVariant,
)

BAND = {"low": 0.05, "median": 0.5, "high": 0.95}
VARIABLES = [*STATES, *SIGNALS]


def compute(settings: Implications, context: Context) -> Outputs:
    sample = context.inputs["sample"].table("sample")
    points = all_points(settings, context)

    def at(point: PosteriorPoint) -> dict[str, pd.DataFrame]:
        generator = stream(context.seed, "lower_bound", "implications", point.source, point.model)
        tables = _tables(settings, point, sample, generator)
        return {name: table.assign(**point.labels) for name, table in tables.items()}

    found = in_threads(context, at, points, "models")
    names = dict.fromkeys(name for tables in found for name in tables)
    return {
        name: pd.concat([tables[name] for tables in found if name in tables], ignore_index=True)
        for name in names
    }


def _tables(
    settings: Implications,
    point: PosteriorPoint,
    sample: pd.DataFrame,
    generator: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    spec, data, quarters = point.spec(settings), sample.to_numpy(), sample.index
    guided = Filter(method="guided", particles=settings.filtering.particles)
    central = run_filter(spec, point.solution, data, guided, generator, keep=True)
    # Only the figures need the filtered means, and they show no other reading.
    solutions = point.solutions(
        settings, 1 if point.source == "absolute" else settings.filtering.draws
    )
    # The average over draws removes the noise of a smaller filter.
    small = Filter(method="guided", particles=max(guided.particles // 8, 2))
    each = small if len(solutions) > 8 else guided
    means = [_means(run_filter(spec, one, data, each, generator, keep=True)) for one in solutions]
    quantiles = central.quantiles(tuple(BAND.values()))[:, :, len(STATES) :]
    bands = [
        pd.DataFrame(values, columns=SIGNALS).assign(quarter=quarters, level=level)
        for level, values in zip(BAND, quantiles, strict=True)
    ]
    tables = {
        "points": pd.DataFrame(
            [point.values | {"is_mean": point.is_mean, "converged": point.converged}]
        ),
        "bands": pd.concat(bands),
        "means": pd.concat(means).groupby(level=0).mean().assign(quarter=quarters),
        "accuracy": diagnostics.accuracy(
            settings, point, data, central, generator, solutions
        ).assign(**diagnostics.solved_shares(settings, point, generator)),
        "grids": diagnostics.other_grids(settings, point, data, generator),
    }
    if point.model in NOTIONAL_MODELS:
        states = pd.DataFrame(central.means()[:, : len(STATES)], quarters.astype(str), list(STATES))
        tables["spells"] = _spells(settings, point, generator)
        tables["news"] = _news(settings, point, states)
    return tables


def _means(filtered: Filtered) -> pd.DataFrame:
    notional = filtered.particles[:, VARIABLES.index("notional_rate")]
    rate = np.sum(np.where(notional > 0, notional, 0) * filtered.weights, axis=1)
    means = pd.DataFrame(filtered.means(), columns=VARIABLES)
    return means.assign(rate=rate, log_likelihood=filtered.increments)


def _spells(
    settings: Implications, point: PosteriorPoint, generator: np.random.Generator
) -> pd.DataFrame:
    size, tables = settings.spells, []
    solutions = point.solutions(settings, size.draws)
    for draw in range(size.draws):
        shocks = generator.standard_normal((size.periods, SHOCKS, size.paths))
        states, signals = simulate(solutions[draw % len(solutions)], shocks)
        at_bound, lost = signals[:, SIGNALS.index("notional_rate")] <= 0, escaped(states)
        table = pd.DataFrame({"duration": mean_spells(at_bound), "share": at_bound.mean(axis=0)})
        table.loc[lost] = np.nan
        tables.append(table.assign(escaped=lost))
    return pd.concat(tables)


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


def _news(settings: Implications, point: PosteriorPoint, states: pd.DataFrame) -> pd.DataFrame:
    news, p = settings.news, point.solution.economy.parameters
    variants: dict[str, dict[str, float]] = {"estimated": {}}
    if point.model == "bounded_notional":
        variants["attentive"] = {"m": 1.0, "m_f": 1.0}
    spec, tables = _reaching(point.spec(settings), news.size), []
    # Stand-in data may end before the dates.
    for date in [one for one in news.dates if one in states.index[1:]] or [states.index[-1]]:
        before, now = states.shift().loc[date], states.loc[date]
        technology = (now["technology"] - p.rho_a * before["technology"]) * 100 / p.sigma_a
        preference = (now["preference"] - p.rho_b * before["preference"]) * 100 / p.sigma_b
        shocks = np.array([technology, preference, 0.0])
        for variant, changes in variants.items():
            labels: dict[str, Any] = {"date": date, "variant": variant, "failure": ""}
            try:
                solution = solve_model(spec, point.model, point.values | changes)
                path = news_response(solution, before.to_numpy(), shocks, news.size, news.horizon)
            except ModelError as error:
                path = pd.DataFrame(np.nan, [0], ["output", "inflation", "rate"])
                labels["failure"] = str(error)
            tables.append(path.assign(period=path.index, **labels))
    return pd.concat(tables)
