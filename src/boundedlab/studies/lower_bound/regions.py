"""Where in the plane of policy coefficients time iteration converges (Figure 4)."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.errors import ModelError
from boundedlab.models.lower_bound.equations import Parameters, linear_solution
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.lower_bound.estimation import solve_model
from boundedlab.studies.lower_bound.points import PosteriorPoint, all_points, in_threads
from boundedlab.studies.lower_bound.settings import RegionExperiment


def compute(settings: RegionExperiment, context: Context) -> Outputs:
    """In the result, a missing `m` or `m_f` stands for its estimate.

    The paper's solver tries every plane. Ours tries the first two, at the posteriors.
    """
    regions, spec = settings.regions, settings.specification
    discounts = [(math.nan, math.nan), (1.0, 1.0)]
    discounts += [(one, math.nan) for one in regions.discounts]
    discounts += [(math.nan, one) for one in regions.discounts]
    points = all_points(settings, context, ["bounded_notional"])
    planes = [(point, "paper", pair) for point in points for pair in discounts]
    planes += [
        (one, "splines", pair)
        for one in points
        if one.spec(settings).splines
        for pair in discounts[:2]
    ]
    cells = itertools.product(
        planes,
        np.linspace(*regions.psi_pi, regions.points[0]),
        np.linspace(*regions.psi_y, regions.points[1]),
    )

    def attempt(
        cell: tuple[tuple[PosteriorPoint, str, tuple[float, float]], float, float],
    ) -> dict[str, Any]:
        (point, solver, (m, m_f)), psi_pi, psi_y = cell
        changes = {"m": m, "m_f": m_f, "psi_pi": psi_pi, "psi_y": psi_y}
        values = point.values | {key: one for key, one in changes.items() if not math.isnan(one)}
        failure = ""
        try:
            solve_model(spec if solver == "paper" else point.spec(settings), point.model, values)
        except ModelError as error:
            failure = str(error)
        determinate = not linear_solution(Parameters(**values, **dict(spec.calibration))).failure
        labels = {"source": point.source, "solver": solver}
        return {**labels, **changes, "failure": failure, "determinate": determinate}

    return {"regions": pd.DataFrame(in_threads(context, attempt, list(cells), "solutions"))}
