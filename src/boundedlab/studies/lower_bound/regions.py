"""Where in the plane of policy coefficients time iteration converges (Figure 4)."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.errors import ModelError
from boundedlab.models.lower_bound.equations import Parameters, linear_solution
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound.estimation import solve_model, stored_draws
from boundedlab.studies.lower_bound.points import (
    in_threads,
    posterior_point,
    published_point,
    resampled,
)
from boundedlab.studies.lower_bound.settings import (
    ModelName,
    NumericalVariant,
    RegionExperiment,
    Specification,
)

MODEL: ModelName = "bounded_notional"
WHO_DISCOUNTS: dict[str, dict[str, float]] = {
    "both": {},
    "neither": {"m": 1.0, "m_f": 1.0},
    "firms": {"m": 1.0},
    "households": {"m_f": 1.0},
}
# For each draw of the posterior that decides the claims. A draw of any other tries one cell.
_CELLS = 4


def compute(settings: RegionExperiment, context: Context) -> Outputs:
    return {"regions": _at_means(settings, context), "solved": _over_posteriors(settings, context)}


def _plane(settings: RegionExperiment) -> list[dict[str, float]]:
    regions = settings.regions
    axes = map(np.linspace, *zip(regions.psi_pi, regions.psi_y, strict=True), regions.points)
    return [{"psi_pi": psi_pi, "psi_y": psi_y} for psi_pi, psi_y in itertools.product(*axes)]


def _failure(spec: Specification, values: Mapping[str, float]) -> str:
    try:
        solve_model(spec, MODEL, values)
    except ModelError as error:
        return str(error)
    return ""


def _at_means(settings: RegionExperiment, context: Context) -> pd.DataFrame:
    """With the paper's solver. In the result, a missing `m` or `m_f` stands for its estimate."""
    spec = settings.specification
    discounts = [(math.nan, math.nan), (1.0, 1.0)]
    discounts += [(one, math.nan) for one in settings.regions.discounts]
    discounts += [(math.nan, one) for one in settings.regions.discounts]
    points = [posterior_point(settings, context, MODEL), published_point(settings, MODEL)]

    def attempt(case: tuple[Any, ...]) -> dict[str, Any]:
        point, (m, m_f), cell = case
        changes = {"m": m, "m_f": m_f} | cell
        values = point.values | {key: one for key, one in changes.items() if not math.isnan(one)}
        determinate = not linear_solution(Parameters(**values, **dict(spec.calibration))).failure
        labels = {"source": point.source, "solver": "paper"}
        return {**labels, **changes, "failure": _failure(spec, values), "determinate": determinate}

    cases = list(itertools.product(points, discounts, _plane(settings)))
    return pd.DataFrame(in_threads(context, attempt, cases, "solutions"))


def _over_posteriors(settings: RegionExperiment, context: Context) -> pd.DataFrame:
    """A row for each draw and cell, which says for each of `WHO_DISCOUNTS` whether it is solved.

    Many draws with a few cells each estimate the share that is solved better than a few planes.
    """
    papers = NumericalVariant.of(settings.specification)
    solvers = {"paper": papers, "splines": NumericalVariant.of(papers, splines=settings.splines)}
    trials = [
        ("posterior", f"{MODEL}_adaptive", "paper", 1),
        ("posterior", f"{MODEL}_adaptive", "splines", 1),
        ("absolute", f"{MODEL}_absolute", "paper", 1),
    ]
    if (task := settings.papers_posterior) and not context.inputs[task].value("error"):
        trials.append(("papers_grid", task, "paper", _CELLS))
    plane, cases = _plane(settings), []
    for source, runs, solver, cells in trials:
        draws = resampled(stored_draws(context, runs), MODEL, settings.regions.draws) * cells
        # The cells take turns, so that each is tried about equally often.
        generator = stream(context.seed, "lower_bound", "regions", source)
        turns = generator.permutation(np.resize(generator.permutation(len(plane)), len(draws)))
        for (draw, values), turn in zip(draws, turns, strict=True):
            cases.append(({"source": source, "solver": solver, "draw": draw}, values | plane[turn]))

    def attempt(case: tuple[dict[str, Any], dict[str, float]]) -> dict[str, Any]:
        labels, values = case
        spec = solvers[labels["solver"]]
        return labels | {
            who: not _failure(spec, values | changes) for who, changes in WHO_DISCOUNTS.items()
        }

    return pd.DataFrame(in_threads(context, attempt, cases, "cells"))
