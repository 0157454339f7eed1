"""The IS and Phillips curves by continuously updated GMM, with two-step confidence sets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.estimators.confidence.robust_sets import GridInference
from boundedlab.estimators.confidence.set_summaries import describe, estimate_row, projected
from boundedlab.estimators.moments.gmm import estimate_covariance, statistics
from boundedlab.fitting.robust_gmm import RobustGmm
from boundedlab.interface.fit import usual_ranges
from boundedlab.interface.moment_conditions import MomentConditions
from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.cognitive_discounting import sample, specifications
from boundedlab.studies.cognitive_discounting.settings import (
    CurvesTask,
    Definition,
    Gmm,
    GmmGrid,
    SetsTask,
)

CURVES = ("is", "phillips")
# Each design's α, and whether its grid for γ ends early, as in the paper's appendix.
DESIGNS = {"95": (0.05, False), "90_short": (0.10, True), "90": (0.10, False)}
PRINTED_DESIGNS = ("95", "90_short")


def conditions(
    curve: str,
    table: pd.DataFrame,
    definition: Definition,
    calibration: Mapping[str, float],
    hac_lags: int,
) -> MomentConditions:
    choices = definition.real_rate_lag, definition.forcing
    return CognitiveDiscounting().curve_conditions(curve, table, calibration, hac_lags, *choices)


def axes(grid: GmmGrid) -> dict[str, Floats]:
    return {name: np.linspace(one.first, one.last, one.points).round(12) for name, one in grid}


def infer(
    curve: str, ingredients: pd.DataFrame, definition: Definition, settings: CurvesTask
) -> GridInference:
    table, gmm = sample.observables(ingredients, definition), settings.gmm
    model = CognitiveDiscounting(definition.real_rate_lag, definition.forcing)
    grid = {name: (one.first, one.last, one.points) for name, one in gmm.grid}
    estimator = RobustGmm.model_validate({"curve": curve, "grid": grid, "hac_lags": gmm.hac_lags})
    return estimator.infer(
        model.estimating(usual_ranges(_bounds(gmm.grid)), dict(settings.calibration)), table
    )


def summary(inference: GridInference, grid: GmmGrid) -> dict[str, Any]:
    return estimate_row(inference, _bounds(grid))


def in_design(inference: GridInference, design: str, gmm: Gmm) -> tuple[GridInference, float]:
    """The part of the grid that a design uses, and its α."""
    alpha, short = DESIGNS[design]
    return inference.up_to("gamma", gmm.short_grid_gamma) if short else inference, alpha


def sets(settings: SetsTask, context: Context) -> Outputs:
    ingredients = context.inputs["sample"].table("ingredients")
    definition, gmm = sample.nearest(settings.baseline, ingredients.columns), settings.gmm
    outputs: dict[str, Any] = {}
    for curve in CURVES:
        whole = infer(curve, ingredients, definition, settings)
        outputs[f"{curve}_fit"] = summary(whole, gmm.grid)
        outputs[f"{curve}_projected"] = projections(whole, gmm)
        for design in DESIGNS:
            inference, alpha = in_design(whole, design, gmm)
            joint = inference.sets(None, alpha, gmm.least_distortion)
            outputs[f"{curve}_{design}_robust"] = joint.robust.accepted
            outputs[f"{curve}_{design}_wald"] = joint.wald.accepted
            outputs[f"{curve}_{design}"] = {"cutoff": joint.cutoff} | {
                name: describe(inference, name, alpha, gmm.least_distortion)
                for name in inference.grid
            }
    raw = definition.model_copy(update=specifications.READINGS[specifications.RAW].changes)
    at_hand = not sample.lacking(raw, ingredients.columns)
    outputs["phillips_raw"] = _around_published(ingredients, raw, settings) if at_hand else {}
    return outputs | axes(gmm.grid)


def projections(inference: GridInference, gmm: Gmm) -> dict[str, Any]:
    return {
        design: projected(*in_design(inference, design, gmm), gmm.least_distortion)
        for design in PRINTED_DESIGNS
    }


def _around_published(
    ingredients: pd.DataFrame, definition: Definition, settings: SetsTask
) -> dict[str, Any]:
    """Our estimate of the Phillips curve, and its sets with the paper's estimate in its place."""
    table, gmm = sample.observables(ingredients, definition), settings.gmm
    moments = conditions("phillips", table, definition, dict(settings.calibration), gmm.hac_lags)
    ours = infer("phillips", ingredients, definition, settings)
    point = dict(settings.published_phillips)
    there = statistics(moments, {name: np.array([value]) for name, value in point.items()})
    theirs = replace(
        ours,
        fit=replace(ours.fit, parameters=point),
        covariance=estimate_covariance(moments, point),
    )
    return {
        "fit": summary(ours, gmm.grid),
        "at_published": {"s": float(there.s[0]), "k": float(there.k[0])},
        "sets": projections(theirs, gmm),
    }


def _bounds(grid: GmmGrid) -> dict[str, tuple[float, float]]:
    return {"m_bar": (0.0, 1.0), "gamma": (grid.gamma.first, grid.gamma.last)}
