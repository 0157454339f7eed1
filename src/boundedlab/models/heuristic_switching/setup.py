"""The switching model and its rational twin, on a user's series."""

from dataclasses import replace
from typing import Literal

from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import INERTIA, Rational
from boundedlab.models.setup import ModelSetup

RECIPE = Recipe(
    rates="quarterly",
    fewest=observables.FEWEST_QUARTERS,
    from_levels=lambda s, span: observables.one_sided_gap(
        s["output"], s["prices"], s["rate"], span, 1600
    ),
    preparation="The output gap is the one-sided HP(1600) cycle of 100 log output. Inflation and "
    "the rate are in per cent a quarter, less their means.",
    can_exclude=True,
)


class Options(MacroOptions):
    rules: Literal["baseline", "A1", "A2", "A3", "rational"] = "baseline"
    """The paper's set of forecasting rules, or its hybrid rational model."""


RATIONAL = ModelSetup(
    options=MacroOptions,
    prepare=lambda data, options: macro_sample(data, options, RECIPE),
    build=lambda options, sample: Rational(),
    expects=RECIPE.expects,
)
SWITCHING = replace(
    RATIONAL,
    options=Options,
    build=lambda options, sample: (
        Rational() if options.rules == "rational" else HeuristicSwitching(options.rules)
    ),
    review=lambda fit, model, series, options: fit.described(f"Rules: {options.rules}."),
)
WITH_INERTIA = replace(
    RATIONAL, build=lambda options, sample: HeuristicSwitching().replace(bounds=INERTIA)
)
"""With habits, indexation and smoothing, so that only expectations set it apart from its twin."""
