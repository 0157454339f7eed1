"""Estimates on the US sample."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood.maximum import outer_product_errors, standard_errors
from boundedlab.experiments.robustness import grid
from boundedlab.experiments.schedule import Row
from boundedlab.fitting.simulated_likelihood import RandomStartLikelihood
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.heuristic_switching import estimation
from boundedlab.studies.heuristic_switching.settings import Empirical, Specification


def estimates(settings: Empirical, context: Context) -> Outputs:
    """An estimator that simulates is rerun with new draws and starts; any other runs once."""
    data = context.inputs["sample"].table("sample").to_numpy()
    repeated = ("simulated", "moments")
    runs = {
        name: settings.runs if spec.estimator.method in repeated else 1
        for name, spec in settings.columns.items()
    }

    def fit(name: str, run: int) -> Row:
        generator = stream(context.seed, "heuristic_switching", "us", name, run)
        return _estimate(settings.columns[name], data, settings.draws, generator)

    return {"fits": grid(runs, fit, context)}


def _estimate(
    spec: Specification, data: Floats, draws: int, generator: np.random.Generator
) -> dict[str, object]:
    estimator, problem = (
        estimation.estimator_of(spec, draws),
        estimation.problem_of(spec, data, generator),
    )
    row = (found := estimator.fit(problem, errors=False)).row()
    if math.isnan(found.objective) or not isinstance(estimator, RandomStartLikelihood):
        return row
    row["floored"] = estimator.floored(problem, found)
    if spec.estimator.method == "exact":
        likelihood, box = estimator.likelihood(problem), problem.box
        for kind, lags in (("sandwich", spec.estimator.hac_lags), ("hessian", None)):
            errors = standard_errors(likelihood, box, found.parameters, lags)
            row |= {f"{name}_{kind}_se": error for name, error in errors.items()}
        if spec.estimator.outer_product_errors:
            errors = outer_product_errors(likelihood, box, found.parameters)
            row |= {f"{name}_outer_se": error for name, error in errors.items()}
    return row
