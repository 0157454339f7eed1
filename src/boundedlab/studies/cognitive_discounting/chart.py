"""Ours: the three estimates of m̄ under every definition of the data."""

import itertools
import math
from collections.abc import Collection
from typing import Any

import pandas as pd

from boundedlab.estimators.fit import Box
from boundedlab.estimators.likelihood import standard_errors
from boundedlab.models import gabaix
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting import curves, likelihood, sample
from boundedlab.studies.cognitive_discounting.settings import ChartTask, Definition

_BASELINE_PEAKS = 2


def definitions(method: str, settings: ChartTask, columns: Collection[str]) -> list[Definition]:
    """The baseline, then every other combination that the data at hand allow."""
    baseline, fields = sample.nearest(settings.baseline, columns), sample.FIELDS[method]
    every = [baseline]
    for values in itertools.product(*(getattr(settings.choices, field) for field in fields)):
        changes = dict(zip(fields, values, strict=True))
        if method == "phillips" and changes["forcing"] == "labour_share":
            # The output gap then plays no part, and must not multiply the definitions.
            changes["gap"] = baseline.gap
        every.append(baseline.model_copy(update=changes))
    return [one for one in dict.fromkeys(every) if not sample.lacking(one, columns)]


def estimates(settings: ChartTask, context: Context) -> Outputs:
    ingredients = context.inputs["sample"].table("ingredients")
    peaks = context.inputs["system"].table("peaks").head(_BASELINE_PEAKS)
    rows = []
    for method, fields in sample.FIELDS.items():
        every = definitions(method, settings, ingredients.columns)
        for definition in context.progress(context.share(every), "definitions"):
            labels = {field: getattr(definition, field) for field in fields}
            if method == "system":
                found = _system(ingredients, definition, settings, peaks, context.seed)
            else:
                found = _curve(method, ingredients, definition, settings)
            rows.append({"method": method, "baseline": definition == every[0]} | labels | found)
    return {"estimates": pd.DataFrame(rows)}


def _system(
    ingredients: pd.DataFrame,
    definition: Definition,
    settings: ChartTask,
    peaks: pd.DataFrame,
    seed: int,
) -> dict[str, Any]:
    data = sample.observables(ingredients, definition)[list(gabaix.SERIES)].to_numpy()
    bounds: likelihood.Bounds = settings.likelihood.bounds
    held, box = dict(settings.calibration), Box(bounds)
    identity = (getattr(definition, field) for field in sample.FIELDS["system"])
    generator = stream(seed, "cognitive_discounting", "chart", *identity)
    guesses = [box.named(row) for row in peaks[list(box.names)].to_numpy()]
    fits, rational = likelihood.fit_with_rival(
        data, bounds, held, settings.likelihood.starts, generator, guesses
    )
    best = fits[0]
    if math.isnan(best.objective):
        return best.row()
    function = likelihood.log_likelihood(data, box, held)
    return best.row() | {
        "m_bar_se": standard_errors(function, box, best.parameters, lags=None)["m_bar"],
        "m_bar_on_bound": "m_bar" in box.on_bound(best.parameters),
        "on_edge": likelihood.determinacy_margin(held | best.parameters) < likelihood.EDGE,
        "likelihood_ratio": 2 * (best.objective - rational.objective),
    }


def _curve(
    curve: str, ingredients: pd.DataFrame, definition: Definition, settings: ChartTask
) -> dict[str, Any]:
    inference = curves.infer(curve, ingredients, definition, settings)
    found = inference.sets("m_bar", least_distortion=settings.gmm.least_distortion)
    ends = [end for piece in found.robust.intervals("m_bar") for end in piece]
    return curves.summary(inference, settings.gmm.grid) | {
        "robust_ends": ends,
        "cutoff": found.cutoff,
    }
