"""Ours: the three estimates of m̄ under every definition of the data, and other bounds."""

import math
from collections.abc import Collection
from typing import Any

import pandas as pd

from boundedlab.estimators.likelihood.maximum import standard_errors
from boundedlab.interface.fit import Box
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting import curves, likelihood, sample, specifications
from boundedlab.studies.cognitive_discounting.settings import ChartTask, Specification
from boundedlab.studies.cognitive_discounting.specifications import VARIED

_BASELINE_PEAKS = 2


def definitions(
    method: str, settings: ChartTask, columns: Collection[str]
) -> dict[Specification, str]:
    """Those that this run estimates, each with its name if it is a named reading."""
    every = specifications.every(method, settings.baseline, settings.choices, columns)
    return dict(list(every.items())[: settings.most_definitions])


def estimates(settings: ChartTask, context: Context) -> Outputs:
    ingredients = context.inputs["sample"].table("ingredients")
    peaks = context.inputs["system"].table("peaks").head(_BASELINE_PEAKS)
    rows = []
    for method, fields in VARIED.items():
        every = list(definitions(method, settings, ingredients.columns).items())
        for definition, name in context.progress(context.share(every), "definitions"):
            labels = {"method": method, "baseline": name == specifications.BASELINE}
            labels |= {"reading": name} | {field: getattr(definition, field) for field in fields}
            if method == "system":
                found = _system(ingredients, definition, settings, peaks, context.seed)
            else:
                found = _curve(method, ingredients, definition, settings)
            rows.append(labels | found)
    return {"estimates": pd.DataFrame(rows)}


def _system(
    ingredients: pd.DataFrame,
    definition: Specification,
    settings: ChartTask,
    peaks: pd.DataFrame,
    seed: int,
) -> dict[str, Any]:
    data = sample.observables(ingredients, definition)[list(gabaix.SERIES)].to_numpy()
    bounds, fixed = specifications.space(
        definition, settings.likelihood.bounds, settings.least_gamma
    )
    held, box = dict(settings.calibration) | fixed, Box(bounds)
    identity = (getattr(definition, field) for field in VARIED["system"])
    generator = stream(seed, "cognitive_discounting", "chart", *identity)
    guesses = [box.named(row) for row in peaks[list(box.names)].to_numpy()]
    fits, rational = likelihood.fit_with_rival(
        data, bounds, held, settings.likelihood.starts, generator, guesses
    )
    best = fits[0]
    if math.isnan(best.objective):
        return best.row()
    function = likelihood.log_likelihood(data, box, held)
    errors = standard_errors(function, box, best.parameters, lags=None)
    on_bound = box.on_bound(best.parameters)
    return {
        **best.row(),
        **fixed,
        **{f"{name}_se": error for name, error in errors.items()},
        **{f"{name}_on_bound": name in on_bound for name in ("m_bar", "gamma")},
        "on_edge": likelihood.determinacy_margin(held | best.parameters) < likelihood.EDGE,
        "likelihood_ratio": 2 * (best.objective - rational.objective),
    }


def _curve(
    curve: str, ingredients: pd.DataFrame, definition: Specification, settings: ChartTask
) -> dict[str, Any]:
    inference, gmm = curves.infer(curve, ingredients, definition, settings), settings.gmm
    row = curves.summary(inference, gmm.grid)
    for design in curves.PRINTED_DESIGNS:
        part, alpha = curves.in_design(inference, design, gmm)
        for kind, tested in (("single", "m_bar"), ("projected", None)):
            found = part.sets(tested, alpha, gmm.least_distortion)
            ends = [end for piece in found.robust.intervals("m_bar") for end in piece]
            row[f"{kind}_{design}_upper"] = max(ends, default=math.nan)
            if (kind, design) == ("single", "95"):
                row |= {"robust_ends": ends, "cutoff": found.cutoff}
    return row
