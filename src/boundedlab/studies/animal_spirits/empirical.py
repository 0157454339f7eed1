"""Estimates on the euro-area sample, and what the fitted models imply."""

import math
from functools import partial

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.moments import matching as moments
from boundedlab.experiments.robustness import grid
from boundedlab.interface.fit import Parameters
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.animal_spirits import estimation
from boundedlab.studies.animal_spirits.estimation import STUDY
from boundedlab.studies.animal_spirits.settings import (
    EstimatorSettings,
    FitExperiment,
    Readings,
    Specification,
)

LONG_SIMULATION = 100_000


def estimates(settings: FitExperiment, context: Context) -> Outputs:
    return {"fits": fits_on(_data(context), settings, context)}


def fits_on(data: Floats, settings: FitExperiment, context: Context) -> pd.DataFrame:
    return grid(seeds(settings), partial(fit_row, settings, data=data, seed=context.seed), context)


def seeds(settings: FitExperiment) -> dict[str, int]:
    """A bounded model is fitted once per seed; the rational model simulates nothing."""
    runs = {"bounded": settings.runs, "rational": 1}
    return {name: runs[spec.expectations] for name, spec in settings.cells.items()}


def fit_row(
    settings: FitExperiment, name: str, run: int, data: Floats, seed: int
) -> dict[str, object]:
    spec, estimator = settings.cells[name], settings.estimator
    # A run has the same shocks in every cell and task, so that their results can be paired.
    found = estimation.fit(spec, estimator, data, stream(seed, STUDY, "fit", run))
    row = {"cell": name, "run": run} | found.row()
    if spec.expectations == "rational" and not math.isnan(found.objective):
        generator = stream(seed, STUDY, "fit", run)
        errors = estimation.standard_errors(spec, estimator, data, found.parameters, generator)
        row |= {f"{parameter}_se": error for parameter, error in errors.items()}
    return row


def readings(settings: Readings, context: Context) -> Outputs:
    """Each reading of the equations, estimated afresh and evaluated at the published point."""
    target = estimation.target_of(_data(context), settings.estimator)
    point, rows = {str(name): value for name, value in settings.point.items()}, []
    for name, spec in settings.cells.items():
        implied = long_run(spec, settings.estimator, point, context.seed, target.periods)
        inflation_sd = math.sqrt(moments.profiles(implied, 3)[0, 1, 1])
        rows.append((name, moments.j_statistic(implied, target), inflation_sd))
    at_point = pd.DataFrame(rows, columns=["cell", "objective", "inflation_sd"])
    return {**estimates(settings, context), "at_point": at_point}


def fitted(settings: FitExperiment, context: Context) -> Outputs:
    """Covariance profiles and one simulated path of each model, at its mean estimate."""
    data, fits = _data(context), context.inputs["estimates"].table("fits")
    target, burn_in = estimation.target_of(data, settings.estimator), settings.estimator.burn_in
    low, high = target.band()
    profiles = {"sample": target.moments, "low": low, "high": high}
    shocks = stream(context.seed, STUDY, "path").standard_normal((burn_in + len(data), 3))
    paths: dict[str, Floats] = {}
    objectives = {}
    for name, spec in settings.cells.items():
        point = {str(one): fits.loc[fits["cell"] == name, one].mean() for one in spec.free}
        kind = spec.expectations
        profiles[kind] = long_run(spec, settings.estimator, point, context.seed, len(data))
        objectives[kind] = moments.j_statistic(profiles[kind], target)
        paths |= _path(spec, point, shocks)
    return {
        **{f"{name}_profiles": moments.profiles(one, 3) for name, one in profiles.items()},
        "paths": pd.DataFrame(paths).iloc[burn_in:].reset_index(drop=True),
        "objectives": objectives,
    }


def _path(spec: Specification, point: Parameters, shocks: Floats) -> dict[str, Floats]:
    """NaN where the model has no path at this point, which the figure then says."""
    path, shares = np.full(shocks.shape, np.nan), np.full((len(shocks), 2, 2), np.nan)
    try:
        if spec.expectations == "rational":
            path = estimation.simulate(spec, point, shocks)
        else:
            model = estimation.bounded_model(spec)
            path, shares = model.economy(estimation.complete(spec, point), shocks)
    except ModelError:
        pass
    kind = spec.expectations
    series = {f"{kind}_output_gap": path[:, 0], f"{kind}_inflation_gap": path[:, 1]}
    groups = {"optimists": shares[:, 0, 0], "extrapolators": shares[:, 1, 1]}
    return series | groups if kind == "bounded" else series


def long_run(
    spec: Specification,
    estimator: EstimatorSettings,
    point: Parameters,
    seed: int,
    sample_length: int,
    periods: int = LONG_SIMULATION,
) -> Floats:
    generator = stream(seed, STUDY, "long run")
    return estimation.model_moments(spec, estimator, periods, generator, sample_length)([point])[0]


def _data(context: Context) -> Floats:
    return context.inputs["sample"].table("sample").to_numpy()
