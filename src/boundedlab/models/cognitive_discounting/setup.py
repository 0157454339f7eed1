"""Gabaix's model and its rational twin, on a user's series."""

from dataclasses import replace
from typing import Any

from boundedlab.arrays import Floats
from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.interface.fit import Fit
from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting
from boundedlab.models.setup import ModelSetup

HAC_LAGS = 4
# The paper's: first, last and points.
GRID = {"m_bar": (0.01, 0.99, 99), "gamma": (0.01, 10, 1000)}
RECIPE = Recipe(
    rates="quarterly",
    fewest=observables.FEWEST_FOR_TRENDS,
    from_levels=observables.less_linear_trends,
    preparation="The output gap is 100 log output over potential if that is given, and else its "
    "HP(1600) cycle. Inflation and the rate are in per cent a quarter. A linear trend is removed "
    "from each.",
    optional=("potential", "natural_rate", "labour_share"),
    can_exclude=True,
)


def _review(fit: Fit, model: CognitiveDiscounting, series: Floats, options: Any) -> Fit:
    note = (
        "Standard errors mislead where identification is weak, as the paper finds it to be. "
        "The intervals do not."
    )
    return fit.adding([note] if options.method == "exact" else [])


DISCOUNTING = ModelSetup(
    options=MacroOptions,
    prepare=lambda data, options: macro_sample(data, options, RECIPE),
    build=lambda options, sample: CognitiveDiscounting(),
    expects=RECIPE.expects,
    review=_review,
)
RATIONAL = replace(
    DISCOUNTING,
    build=lambda options, sample: CognitiveDiscounting().replace(fix=CognitiveDiscounting.rational),
)
