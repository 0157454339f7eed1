"""The noise and the cost of the particle filters at our posterior means (Figure A.1)."""

import math
import time
from typing import Any

import pandas as pd

from boundedlab.core.particles.particle_filter import WeightsVanishedError
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound.estimation import run_filter
from boundedlab.studies.lower_bound.points import PosteriorPoint, in_threads, posterior_point
from boundedlab.studies.lower_bound.settings import MODELS, Filter, FilterExperiment

Trial = tuple[str, PosteriorPoint, Filter, int]


def compute(settings: FilterExperiment, context: Context) -> Outputs:
    data = context.inputs["sample"].table("sample").to_numpy()
    sizes, used = settings.comparison, settings.filter_particles
    points = [posterior_point(settings, context, model) for model in MODELS]
    compared = [
        Filter(method="bootstrap", particles=sizes.bootstrap),
        Filter(method="tempered", particles=sizes.tempered, inefficiency=2),
        Filter(method="tempered", particles=sizes.tempered, inefficiency=3),
        Filter(method="guided", particles=used["guided"]),
    ]
    ladder = [Filter(method="tempered", particles=used["tempered"])]
    ladder += [
        Filter(method="guided", particles=n) for n in sorted({*sizes.ladder, used["guided"]})
    ]
    trials = [("figure", points[0], one, run) for one in compared for run in range(sizes.runs)]
    trials += [
        ("ladder", point, one, run)
        for point in points
        for one in ladder
        for run in range(sizes.ladder_runs)
    ]

    def attempt(trial: Trial) -> dict[str, Any]:
        purpose, point, choice, run = trial
        generator = stream(context.seed, "lower_bound", purpose, point.model, str(choice), run)
        started = time.thread_time()
        try:
            filtered = run_filter(point.spec(settings), point.solution, data, choice, generator)
            value = filtered.log_likelihood
        except WeightsVanishedError:
            value = math.nan
        outcome = {"log_likelihood": value, "seconds": time.thread_time() - started}
        return {"purpose": purpose, "model": point.model, **dict(choice), **outcome}

    return {"trials": pd.DataFrame(in_threads(context, attempt, trials, "filter runs"))}
