"""Ours: intervals for the exact US estimates that lie on a bound, and so have no standard error."""

import math

import numpy as np
import pandas as pd

from boundedlab.estimators.confidence.profiles import allowed_drop, profile_intervals
from boundedlab.estimators.likelihood.bhhh import Surface, of_likelihood
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.heuristic_switching import estimation
from boundedlab.studies.heuristic_switching.settings import BoundIntervals

LEVEL = 0.95


def on_bounds(settings: BoundIntervals, context: Context) -> Outputs:
    data, rows = context.inputs["sample"].table("sample").to_numpy(), []
    for task, columns in settings.columns.items():
        fits = context.inputs[task].table("fits").drop_duplicates("cell")
        by_cell = fits.set_index("cell").to_dict("index")
        for name, spec in columns.items():
            problem = estimation.problem_of(spec, data, stream(context.seed, name))
            box, fit = problem.box, by_cell[name]
            if math.isnan(fit["objective"]):
                continue
            estimate = {one: float(fit[one]) for one in box.names}
            surface = Surface(of_likelihood(problem.likelihood()), problem.model.bounds)
            # The model is misspecified, and an estimate on a bound has no sandwich of its own.
            # So it gets the widest correction that any other needs.
            ratios = [fit[f"{one}_sandwich_se"] / fit[f"{one}_hessian_se"] for one in box.names]
            drop = np.nanmax([1, *ratios]) ** 2 * allowed_drop(LEVEL, problem.terms, len(box.names))
            drops = np.full(len(box.names), drop)
            ends = profile_intervals(surface, surface.peaks([estimate]), drops, LEVEL).ends
            found = zip(box.names, ends, strict=True)
            rows += [(name, one, *pair) for one, pair in found if one in box.on_bound(estimate)]
    return {"ends": pd.DataFrame(rows, columns=["cell", "parameter", "low", "high"])}
