"""Ours: under each named reading, the profile likelihoods in m̄ and γ, and the LM sets for m̄."""

import math
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood.edge_search import EdgeSearch
from boundedlab.interface.fit import Fit
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting import likelihood, sample, specifications
from boundedlab.studies.cognitive_discounting.projection import COMMON, ParameterGroup, ScoreSet
from boundedlab.studies.cognitive_discounting.settings import ProfilesTask, Specification


def trace(settings: ProfilesTask, context: Context) -> Outputs:
    ingredients = context.inputs["sample"].table("ingredients")
    chart = context.inputs["chart"].table("estimates")
    named = chart[(chart["method"] == "system") & (chart["reading"] != "")]
    baseline = dict(sample.nearest(settings.baseline, ingredients.columns))
    points: list[dict[str, Any]] = []
    sets: list[dict[str, Any]] = []
    for row in context.progress(named.dropna(subset="objective").to_dict("records"), "readings"):
        choices = {field: row[field] for field in specifications.VARIED["system"]}
        reading, label = Specification(**baseline | choices), {"reading": row["reading"]}
        data = sample.observables(ingredients, reading)[list(gabaix.SERIES)].to_numpy()
        bounds, fixed = specifications.space(reading, settings.bounds, settings.least_gamma)
        held, estimate = dict(settings.calibration) | fixed, {name: row[name] for name in bounds}
        search, starts = EdgeSearch(likelihood.MODEL, data), settings.effort.starts
        fits: list[Fit] = []
        for name, values in grids(bounds, settings.effort.points).items():
            generator = stream(context.seed, "cognitive_discounting", name, *choices.values())
            found = search.profile(bounds, held, name, values, estimate, starts, generator)
            points += [label | {"profiled": name} | fit.row() for fit in found]
            fits += [fit for fit in found if math.isfinite(fit.objective)]
        by_m_bar = sorted((fit.parameters for fit in fits), key=lambda point: -point["m_bar"])
        for group, tested in (("1", COMMON), ("all", tuple(bounds))):
            score_set = ScoreSet(
                data,
                ParameterGroup(group, tested, ("m_bar",)),
                bounds,
                held | estimate,
                settings.sets,
            )
            guesses = [estimate | {name: point[name] for name in tested} for point in by_m_bar]
            score_set.members += filter(score_set.holds, [estimate, *guesses])
            sets += [label | ends for ends in score_set.search(guesses[:1])]
    return {"points": pd.DataFrame(points), "sets": pd.DataFrame(sets)}


def grids(bounds: likelihood.Bounds, points: int) -> dict[str, Floats]:
    """Denser towards m̄ = 1, where the peak can be narrow, and even in the log of γ."""
    lower, upper = bounds["m_bar"]
    return {
        "m_bar": upper - (upper - lower) * np.linspace(1, 0, points) ** 2,
        "gamma": np.geomspace(*bounds["gamma"], points),
    }
