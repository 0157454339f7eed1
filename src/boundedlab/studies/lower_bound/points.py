"""The parameter values at which experiments run: our posterior, and the published means."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from boundedlab.errors import ModelError
from boundedlab.estimators.inference_data import equal_weights
from boundedlab.models.lower_bound.solver import Solution
from boundedlab.pipeline.context import Context
from boundedlab.studies.lower_bound.estimation import solve_model
from boundedlab.studies.lower_bound.settings import MODELS, Experiment, ModelName, estimated

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Point:
    source: str
    """`posterior` or `published`."""
    model: ModelName
    values: dict[str, float]
    solution: Solution
    draws: pd.DataFrame | None = None
    """The weighted posterior behind it."""
    is_mean: bool = True
    """False if the mean has no solution, so that the nearest draw stands in."""

    @property
    def labels(self) -> dict[str, str]:
        return {"source": self.source, "model": self.model}

    def solutions(self, settings: Experiment, count: int) -> list[Solution]:
        """At `count` draws from the posterior; for published means, just at those."""
        if self.draws is None:
            return [self.solution]
        chosen = self.draws.iloc[equal_weights(self.draws["weight"].to_numpy(), count)]
        return [
            solve_model(settings.specification, self.model, _values(row))
            for _, row in chosen[estimated(self.model)].iterrows()
        ]


def posterior_point(settings: Experiment, context: Context, model: ModelName) -> Point:
    draws = context.inputs["posteriors"].table("draws")
    draws = draws[(draws["model"] == model) & (draws["schedule"] == "adaptive")]
    values = draws[estimated(model)]
    mean = values.mul(draws["weight"], axis=0).sum() / draws["weight"].sum()
    try:
        solution = solve_model(settings.specification, model, _values(mean))
    except ModelError:
        nearest = values.iloc[np.square((values - mean) / values.std()).sum(axis=1).argmin()]
        solution = solve_model(settings.specification, model, _values(nearest))
        return Point("posterior", model, _values(nearest), solution, draws, is_mean=False)
    return Point("posterior", model, _values(mean), solution, draws)


def published_point(settings: Experiment, model: ModelName) -> Point:
    values = {str(name): value for name, value in settings.published_means[model].items()}
    try:
        return Point("published", model, values, solve_model(settings.specification, model, values))
    except ModelError as error:
        raise ModelError(f"published_means.{model} has no solution: {error}.") from None


def all_points(
    settings: Experiment, context: Context, models: Sequence[ModelName] = MODELS
) -> list[Point]:
    ours = [posterior_point(settings, context, model) for model in models]
    return ours + [published_point(settings, model) for model in models]


def in_threads(
    context: Context, function: Callable[[Item], Outcome], items: Sequence[Item], unit: str
) -> list[Outcome]:
    with ThreadPoolExecutor(context.threads) as pool:
        futures = [pool.submit(function, item) for item in items]
        return [future.result() for future in context.progress(futures, unit)]


def _values(row: pd.Series) -> dict[str, float]:
    return {str(name): float(value) for name, value in row.items()}
