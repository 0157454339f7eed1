"""Estimates on simulated samples."""

import numpy as np
import pandas as pd

from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.robustness import grid
from boundedlab.experiments.schedule import Row
from boundedlab.interface.fit import Parameters
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.animal_spirits import estimation
from boundedlab.studies.animal_spirits.estimation import STUDY
from boundedlab.studies.animal_spirits.settings import FitExperiment, Recovery


def bootstrap(settings: FitExperiment, context: Context) -> Outputs:
    """J on samples drawn from each fitted model, with weights and estimates found afresh.

    The samples take the seeds' estimates in turn as the truth. `observed` is that seed's J.
    """
    periods = len(context.inputs["sample"].table("sample"))
    estimates = context.inputs["estimates"].table("fits")
    return {"fits": bootstrap_fits(settings, estimates, periods, context)}


def bootstrap_fits(
    settings: FitExperiment, estimates: pd.DataFrame, periods: int, context: Context
) -> pd.DataFrame:
    fits = dict(list(estimates.groupby("cell")))

    def refit(name: str, run: int) -> Row:
        original = fits[name].iloc[run % len(fits[name])]
        truth = {str(one): float(original[one]) for one in settings.cells[name].free}
        generator = stream(context.seed, STUDY, "bootstrap", name, run)
        found = _refit(settings, name, truth, periods, generator)
        return {"observed": original["objective"], **found}

    return grid(dict.fromkeys(settings.cells, settings.runs), refit, context)


def recovery(settings: Recovery, context: Context) -> Outputs:
    def refit(name: str, run: int) -> Row:
        column, periods = settings.truths[name].column, settings.truths[name].periods
        truth = {str(one): value for one, value in settings.points[column].items()}
        generator = stream(context.seed, STUDY, "recovery", name, run)
        return _refit(settings, column, truth, periods, generator)

    return {"fits": grid(dict.fromkeys(settings.truths, settings.runs), refit, context)}


def _refit(
    settings: FitExperiment,
    cell: str,
    truth: Parameters,
    periods: int,
    generator: np.random.Generator,
) -> Row:
    spec, estimator = settings.cells[cell], settings.estimator
    values = {**truth, **estimation.held(spec)}
    return Design(estimation.model_for(spec), values, periods, estimator.burn_in).recover(
        lambda data: estimation.fit(spec, estimator, data, generator).row(), spec.free, generator
    )
