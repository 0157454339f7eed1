"""Fits and intervals on samples that a model draws itself."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd

from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.catalogue.lookup import get_model, set_up
from boundedlab.errors import BoundedLabError
from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.schedule import Row
from boundedlab.interface.model import Model
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.coverage.settings import CoverageExperiment, example

_NONE = dict.fromkeys(("estimate", "error", "low", "high"), math.nan) | {"identification": ""}


def intervals(settings: CoverageExperiment, context: Context) -> Outputs:
    """A row for each sample and parameter. A failure keeps its rows, with its cause."""
    points = [(name, label) for name, one in settings.models.items() for label in one.points]
    cases = [(*point, run) for run in range(settings.runs) for point in points]
    mine = context.progress(context.share(cases), "samples")
    rows = [row for case in mine for row in _rows(settings, context.seed, *case)]
    return {"intervals": pd.DataFrame(rows)}


@cache
def _model(name: str) -> Model:
    return get_model(example(name) if name.endswith(".py") else name)


def _rows(
    settings: CoverageExperiment, seed: int, name: str, point: str, run: int
) -> Iterator[Row]:
    design, model = settings.models[name], _model(name)
    truth = model.complete(design.points[point])
    generator = stream(seed, "coverage", name, point, run)
    rows: dict[Any, Any]
    try:
        data = pd.DataFrame(Design(model, truth, design.periods).sample(generator))
        options = {**design.options, "seed": int(generator.integers(2**63))}
        fit = BaseEstimate.of(set_up(model, data.set_axis(model.observed, axis=1), options))
        table = fit.to_frame().set_axis(["estimate", "error"], axis=1)
        found = table.join(fit.intervals(settings.level)[["low", "high", "identification"]])
        rows, converged, message = found.to_dict("index"), fit.converged, ""
    except BoundedLabError as error:
        rows, converged, message = dict.fromkeys(model.bounds, _NONE), False, str(error)
    case = {"model": name, "point": point, "run": run, "converged": converged, "message": message}
    for parameter in rows:
        row: dict[Any, Any] = rows[parameter]
        yield {**case, "parameter": parameter, "truth": truth[str(parameter)], **row}
