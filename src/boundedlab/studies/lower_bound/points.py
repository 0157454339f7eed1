"""The parameter values at which experiments run: our posteriors, and the published means."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.inference_data import equal_weights
from boundedlab.models.lower_bound.dynamics import AnySolution
from boundedlab.pipeline.context import Context
from boundedlab.studies.lower_bound.estimation import solve_model, stored_draws, weighted
from boundedlab.studies.lower_bound.settings import (
    ERROR_READINGS,
    MODELS,
    ErrorReading,
    ModelName,
    NumericalVariant,
    PosteriorExperiment,
    estimated,
)

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class PosteriorPoint:
    source: str
    """`posterior`, `absolute` (the posterior under that reading) or `published`."""
    model: ModelName
    values: dict[str, float]
    solution: AnySolution
    draws: pd.DataFrame | None = None
    """The weighted posterior behind it."""
    is_mean: bool = True
    """False if the mean has no solution, so that the nearest draw stands in."""

    def spec(self, settings: PosteriorExperiment) -> NumericalVariant:
        return _spec(settings, self.source)

    @property
    def labels(self) -> dict[str, str]:
        return {"source": self.source, "model": self.model}

    @property
    def converged(self) -> bool:
        return self.draws is None or weighted(self.draws, self.model).converged

    def chosen(self, count: int) -> list[dict[str, float]]:
        """`count` draws from the posterior; for published means, just those."""
        if self.draws is None:
            return [self.values]
        return [values for _, values in resampled(self.draws, self.model, count)]

    def solutions(self, settings: PosteriorExperiment, count: int) -> list[AnySolution]:
        return [solve_model(self.spec(settings), self.model, one) for one in self.chosen(count)]


def resampled(
    draws: pd.DataFrame, model: ModelName, count: int
) -> list[tuple[int, dict[str, float]]]:
    """Equally weighted draws, each with its row among the weighted ones. A heavy one recurs."""
    rows, values = equal_weights(draws["weight"].to_numpy(), count), draws[estimated(model)]
    return [(int(row), _values(values.iloc[row])) for row in rows]


def posterior_point(
    settings: PosteriorExperiment,
    context: Context,
    model: ModelName,
    errors: ErrorReading = "relative",
) -> PosteriorPoint:
    source, runs = ("absolute", "absolute") if errors == "absolute" else ("posterior", "adaptive")
    spec = _spec(settings, source)
    draws = stored_draws(context, f"{model}_{runs}")
    values = draws.loc[draws["weight"] > 0, estimated(model)]
    mean = values.mul(draws["weight"], axis=0).sum()
    try:
        solution = solve_model(spec, model, _values(mean))
    except ModelError:
        nearest = _values(
            values.iloc[np.square((values - mean) / values.std()).sum(axis=1).argmin()]
        )
        return PosteriorPoint(
            source, model, nearest, solve_model(spec, model, nearest), draws, False
        )
    return PosteriorPoint(source, model, _values(mean), solution, draws)


def published_point(settings: PosteriorExperiment, model: ModelName) -> PosteriorPoint:
    values = {str(name): value for name, value in settings.published_means[model].items()}
    spec = _spec(settings, "published")
    try:
        return PosteriorPoint("published", model, values, solve_model(spec, model, values))
    except ModelError as error:
        raise ModelError(f"published_means.{model} has no solution: {error}.") from None


def all_points(
    settings: PosteriorExperiment, context: Context, models: Sequence[ModelName] = MODELS
) -> list[PosteriorPoint]:
    ours = [
        posterior_point(settings, context, model, errors)
        for errors in ERROR_READINGS
        for model in models
    ]
    return ours + [published_point(settings, model) for model in models]


def in_threads(
    context: Context, function: Callable[[Item], Outcome], items: Sequence[Item], unit: str
) -> list[Outcome]:
    with ThreadPoolExecutor(context.threads) as pool:
        futures = [pool.submit(function, item) for item in items]
        return [future.result() for future in context.progress(futures, unit)]


def _spec(settings: PosteriorExperiment, source: str) -> NumericalVariant:
    """With our solver for a posterior, and the paper's for the published means."""
    splines = None if source == "published" else settings.splines
    errors = "absolute" if source == "absolute" else "relative"
    return NumericalVariant.of(settings.specification, splines=splines, errors=errors)


def _values(row: pd.Series) -> dict[str, float]:
    return {str(name): float(value) for name, value in row.items()}
