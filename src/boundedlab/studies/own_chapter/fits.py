"""The estimate, and the experiments on it. A failed fit stays in the results, with its cause."""

import math
from collections.abc import Iterable

import pandas as pd

from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.arrays import Floats
from boundedlab.catalogue.estimation import Estimation
from boundedlab.catalogue.lookup import set_up
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import BoundedLabError
from boundedlab.experiments import robustness as grids
from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.rolling import rolling as in_windows
from boundedlab.experiments.schedule import Row
from boundedlab.pipeline.context import Context
from boundedlab.progress import reporting
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.own_chapter.settings import (
    Fitting,
    MonteCarloTask,
    RobustnessTask,
    RollingTask,
)

# A parameter may be named like any other column, but no name holds a space.
ESTIMATE, ERROR = "estimate of {}", "error of {}"


def estimate(settings: Fitting, context: Context) -> Outputs:
    with reporting(context.name, True) as say:
        fit = BaseEstimate.of(set_up(settings.model, settings.data, settings.options, say))
    return {"fit": fit.to_dict() | {"title": fit.title, "meanings": dict(fit.meanings)}}


def monte_carlo(settings: MonteCarloTask, context: Context) -> Outputs:
    estimation, design = set_up(settings.model, settings.data, settings.options), settings.design
    fit, model = context.inputs["estimate"].value("fit"), estimation.problem.model
    truth = model.complete(fit["fixed"] | fit["parameters"] | design.truth)
    lengths = {
        str(periods): periods for periods in design.periods or [len(estimation.sample.table)]
    }

    def recover(cell: str, run: int) -> Row:
        generator = stream(context.seed, "own chapter", lengths[cell], run)

        def refit(data: Floats) -> Row:
            sample = Sample(pd.DataFrame(data, columns=pd.Index(model.observed)), {}, "")
            return _attempt(estimation, sample, int(generator.integers(2**63)))

        return Design(model, truth, lengths[cell], design.burn_in).recover(refit, (), generator)

    fits = grids.grid(dict.fromkeys(lengths, design.runs), recover, context)
    return {"fits": _with_all(fits, estimation.problem.box.names), "truth": truth}


def rolling(settings: RollingTask, context: Context) -> Outputs:
    estimation = set_up(settings.model, settings.data, settings.options)
    whole, windows = estimation.sample, settings.windows

    def refit(window: pd.DataFrame, end: int) -> Row:
        return _attempt(
            estimation, whole.rows(slice(end - len(window), end)), estimation.options.seed
        )

    fits = in_windows(whole.table, windows.length, windows.step, refit, context)
    dates = [date_label(date) for date in fits.get("date", [])]
    return {"fits": _with_all(fits.assign(date=dates), estimation.problem.box.names)}


def robustness(settings: RobustnessTask, context: Context) -> Outputs:
    def refit(label: str, run: int) -> Row:
        options = settings.options | settings.changes[label]
        try:
            estimation = set_up(settings.model, settings.data, options)
        except BoundedLabError as error:
            return _failed(error)
        found = _attempt(estimation, estimation.sample, estimation.options.seed)
        return {
            **found,
            "method": estimation.options.method,
            "observations": len(estimation.sample.table),
        }

    return {"fits": grids.grid(dict.fromkeys(settings.changes, 1), refit, context)}


def _attempt(estimation: Estimation, sample: Sample, seed: int) -> Row:
    try:
        fit = estimation.on(sample, seed).fit()
    except BoundedLabError as error:
        return _failed(error)
    row = {
        "objective": float(fit.objective),
        "objective_name": fit.objective_name,
        "converged": bool(fit.converged),
        "message": "" if fit.converged else fit.message,
    }
    for name, value in fit.parameters.items():
        spread = fit.standard_errors.get(name, math.nan)
        row |= {ESTIMATE.format(name): float(value), ERROR.format(name): float(spread)}
    return row


def _failed(error: BoundedLabError) -> Row:
    return {"objective": math.nan, "converged": False, "message": str(error)}


def _with_all(fits: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Also where every fit failed."""
    columns = [form.format(name) for name in names for form in (ESTIMATE, ERROR)]
    return fits.assign(**{column: math.nan for column in columns if column not in fits})
