"""Experiments on simulated samples."""

import math

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.fit import Fit, Parameters
from boundedlab.estimators.likelihood import LogLikelihood
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.heuristic_switching import estimation
from boundedlab.studies.heuristic_switching.settings import Cell, MonteCarlo, Profiles

STUDY = "heuristic_switching"


def estimates(settings: MonteCarlo, context: Context) -> Outputs:
    rows = []
    for name, cell, run in context.progress(_replications(settings, context)):
        try:
            data = _simulate(name, cell, run, context.seed)
        except ModelError as error:
            found = Fit.failed(cell.bounds, f"no sample: {error}")
        else:
            generator = stream(context.seed, STUDY, name, run, "estimator")
            believed = cell.model_copy(update={"values": cell.values | cell.assumed})
            found = estimation.fit(believed, data, settings.draws, generator)
        rows.append({"cell": name, "run": run} | found.row())
    return {"fits": pd.DataFrame(rows)}


def profiles(settings: Profiles, context: Context) -> Outputs:
    """The mean log likelihood along each parameter, with the others at their true values."""
    rows = []
    for name, cell, run in context.progress(_replications(settings, context), "samples"):
        generator = stream(context.seed, STUDY, name, run, "estimator")
        data = _simulate(name, cell, run, context.seed)
        likelihood = estimation.log_likelihood(cell, data, settings.draws, generator, scores=False)
        for parameter, ends in cell.bounds.items():
            for value in np.linspace(*ends, settings.points):
                rows.append((name, run, parameter, value, _height(likelihood, {parameter: value})))
    return {"profiles": pd.DataFrame(rows, columns=["cell", "run", "parameter", "value", "height"])}


def _replications(settings: MonteCarlo, context: Context) -> list[tuple[str, Cell, int]]:
    # With the run as the outer loop, every chunk gets its share of the long samples.
    every = [
        (name, cell, run)
        for run in range(max(settings.runs.usual, settings.runs.long))
        for name, cell in settings.cells.items()
        if run < settings.runs.at(cell.periods)
    ]
    return list(context.share(every))


def _simulate(name: str, cell: Cell, run: int, seed: int) -> Floats:
    generator = stream(seed, STUDY, cell.sample or name, run, "sample")
    shocks = generator.standard_normal((estimation.BURN_IN + cell.periods, 3))
    path = estimation.model_of(cell).simulate(estimation.values_of(cell), shocks)
    return path[estimation.BURN_IN :]


def _height(likelihood: LogLikelihood, point: Parameters) -> float:
    try:
        return float(likelihood(point)[0].mean())
    except ModelError:
        return math.nan
