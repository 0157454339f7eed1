"""What the estimated models imply: filtered series, spells at the bound and forward guidance."""

import numpy as np
import pandas as pd

from boundedlab.core.particles.particle_filter import Filtered
from boundedlab.models.lower_bound.dynamics import (
    SHOCKS,
    SIGNALS,
    STATES,
    escaped,
    simulate,
)
from boundedlab.models.lower_bound.responses import mean_spells
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound import diagnostics, guidance
from boundedlab.studies.lower_bound.estimation import run_filter
from boundedlab.studies.lower_bound.points import PosteriorPoint, all_points, in_threads
from boundedlab.studies.lower_bound.settings import (
    NOTIONAL_MODELS,
    Filter,
    Implications,
)

BAND = {"low": 0.05, "median": 0.5, "high": 0.95}
VARIABLES = [*STATES, *SIGNALS]


def compute(settings: Implications, context: Context) -> Outputs:
    sample = context.inputs["sample"].table("sample")
    points = all_points(settings, context)

    def at(point: PosteriorPoint) -> dict[str, pd.DataFrame]:
        generator = stream(context.seed, "lower_bound", "implications", point.source, point.model)
        tables = _tables(settings, point, sample, generator)
        if point.model == "bounded_notional" and point.draws is not None:
            tables["impacts"] = guidance.over_posterior(settings, point, sample, context.seed)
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
        tables["spells"] = _spells(settings, point, generator)
        tables["news"] = guidance.at_mean(settings, point, central, quarters)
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
