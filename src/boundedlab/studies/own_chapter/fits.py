"""The estimate, and the experiments on it. A failed fit stays in the results, with its cause."""

import math
from collections.abc import Iterable

import pandas as pd

from boundedlab.api.estimation import fit_model, near_bounds, pose
from boundedlab.arrays import Floats
from boundedlab.data.preparing.options import date_label
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import BoundedLabError
from boundedlab.experiments import robustness as grids
from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.rolling import rolling as in_windows
from boundedlab.experiments.schedule import Row
from boundedlab.fitting.problem import Problem
from boundedlab.pipeline.context import Context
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
    fit = fit_model(settings.model, settings.data, settings.options, progress=True)
    return {"fit": fit.to_dict() | {"title": fit.title, "meanings": dict(fit.meanings)}}


def monte_carlo(settings: MonteCarloTask, context: Context) -> Outputs:
    problem, design = pose(settings.model, settings.data, settings.options), settings.design
    fit, model = context.inputs["estimate"].value("fit"), problem.model
    truth = model.complete(fit["fixed"] | fit["parameters"] | design.truth)
    lengths = {str(periods): periods for periods in design.periods or [len(problem.series)]}

    def recover(cell: str, run: int) -> Row:
        generator = stream(context.seed, "own chapter", lengths[cell], run)

        def refit(data: Floats) -> Row:
            sample = Sample(pd.DataFrame(data, columns=pd.Index(model.observed)), {}, "")
            return _attempt(problem, sample, int(generator.integers(2**63)))

        return Design(model, truth, lengths[cell], design.burn_in).recover(refit, (), generator)

    fits = grids.grid(dict.fromkeys(lengths, design.runs), recover, context)
    return {"fits": _with_all(fits, problem.bounds), "truth": truth}


def rolling(settings: RollingTask, context: Context) -> Outputs:
    problem = pose(settings.model, settings.data, settings.options)
    whole, windows = problem.sample, settings.windows

    def refit(window: pd.DataFrame, end: int) -> Row:
        return _attempt(problem, whole.rows(slice(end - len(window), end)), problem.options.seed)

    fits = in_windows(whole.table, windows.length, windows.step, refit, context)
    dates = [date_label(date) for date in fits.get("date", [])]
    return {"fits": _with_all(fits.assign(date=dates), problem.bounds)}


def robustness(settings: RobustnessTask, context: Context) -> Outputs:
    def refit(label: str, run: int) -> Row:
        options = settings.options | settings.changes[label]
        try:
            problem = pose(settings.model, settings.data, options)
        except BoundedLabError as error:
            return _failed(error)
        found = _attempt(problem, problem.sample, problem.options.seed)
        return {**found, "method": problem.options.method, "observations": len(problem.series)}

    return {"fits": grids.grid(dict.fromkeys(settings.changes, 1), refit, context)}


def _attempt(problem: Problem, sample: Sample, seed: int) -> Row:
    try:
        outcome = problem.on(sample, seed).solve()
    except BoundedLabError as error:
        return _failed(error)
    fit, held = outcome.fit, near_bounds(outcome)
    row = {
        "objective": float(fit.objective),
        "objective_name": outcome.objective_name,
        "converged": bool(fit.converged),
        "message": "" if fit.converged else fit.message,
    }
    for name, value in fit.parameters.items():
        spread = math.nan if name in held else outcome.standard_errors.get(name, math.nan)
        row |= {ESTIMATE.format(name): float(value), ERROR.format(name): float(spread)}
    return row


def _failed(error: BoundedLabError) -> Row:
    return {"objective": math.nan, "converged": False, "message": str(error)}


def _with_all(fits: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Also where every fit failed."""
    columns = [form.format(name) for name in names for form in (ESTIMATE, ERROR)]
    return fits.assign(**{column: math.nan for column in columns if column not in fits})
