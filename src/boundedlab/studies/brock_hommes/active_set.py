"""The Monte Carlo cells again, as we read the paper's MATLAB code, on the same series and starts.

We found this reading by search; it serves only to explain differences.
"""

import math

import numpy as np
import pandas as pd

from boundedlab.interface.fit import Box
from boundedlab.models.brock_hommes.plain_arithmetic import maximise
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.brock_hommes.monte_carlo import CellExperiment, Sample, by_grid, search_box
from boundedlab.studies.brock_hommes.settings import Refits

_MOST_EXTENSION = 8


def estimates(settings: Refits, context: Context) -> Outputs:
    """A table for each grid, with a row for each run."""
    wanted = settings.effort.estimates
    return by_grid(settings.grids, settings.effort.runs, lambda one: _runs(one, wanted), context)


def _runs(experiment: CellExperiment, wanted: int) -> pd.DataFrame:
    cell, runs = experiment.cell, experiment.runs
    if cell.has_like_chartists:
        cell = cell.model_copy(update={"beliefs": "symmetric"})
    box = Box(search_box(cell))
    rows = [_run(experiment, box, *one) for one in experiment.samples(range(runs))]
    found = sum(math.isfinite(row["objective"]) for row in rows)
    if found * _MOST_EXTENSION >= wanted > found:
        further = experiment.samples(range(runs, runs * wanted // found))
        rows += [_run(experiment, box, *one) for one in further]
    return pd.DataFrame(rows)


def _run(
    experiment: CellExperiment, box: Box, run: int, generator: np.random.Generator, sample: Sample
) -> dict[str, float]:
    row = dict.fromkeys([*box.names, "objective", "static_objective"], math.nan)
    row |= {"run": run, "overflow_on_the_way": False}
    if sample is None:
        return row
    likelihood, noise = sample
    start = box.draw(generator)
    if likelihood.breaks_plain_arithmetic(noise, {}):
        return row
    row |= maximise(likelihood, noise, box, start)
    if experiment.cell.test_switching:
        beliefs = {name: value for name, value in start.items() if name != "beta"}
        static = maximise(likelihood.holding({"beta": 0.0}), noise, box, beliefs)
        row["static_objective"] = static.get("objective", math.nan)
    return row
