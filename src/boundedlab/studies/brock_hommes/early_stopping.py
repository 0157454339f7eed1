"""Some Monte Carlo cells again, on the same series and starts, as everyday code would fit them.

That is SciPy's SLSQP at its default tolerance on the log likelihood per period, with no estimate
where plain floating point breaks. It shows how much of the paper's scatter an optimiser can cause.
"""

import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from boundedlab.models.brock_hommes.likelihood import Space
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.brock_hommes.monte_carlo import (
    CellExperiment,
    Sample,
    experiments,
    search_box,
)
from boundedlab.studies.brock_hommes.settings import MonteCarlo


def estimates(settings: MonteCarlo, context: Context) -> Outputs:
    mine = context.share(experiments(settings.grids, settings.runs, context.seed))
    rows = [
        {"grid": one.grid, "panel": one.panel, "row": one.row, "run": run}
        | _fit(one, generator, drawn)
        for one in context.progress(mine, "cells")
        for run, generator, drawn in one.samples(range(one.runs))
    ]
    return {"fits": pd.DataFrame(rows)}


def _fit(
    experiment: CellExperiment, generator: np.random.Generator, sample: Sample
) -> dict[str, float]:
    box = search_box(experiment.cell)
    space, lost = Space(box, box), dict.fromkeys(box, math.nan)
    if sample is None:
        return lost
    likelihood, table = sample
    start = space.draw(generator)[0]
    if any(likelihood.breaks_plain_arithmetic(table, at) for at in (space.box.named(start), {})):
        return lost
    found = minimize(
        lambda point: -likelihood(table, space.box.named(point)) / likelihood.periods,
        start,
        method="SLSQP",
        bounds=list(box.values()),
    )
    return space.box.named(found.x)
