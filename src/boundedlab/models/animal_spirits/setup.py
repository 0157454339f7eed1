"""The model of optimists and pessimists and its rational twin, on a user's series."""

from dataclasses import replace
from typing import Literal

from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.models.animal_spirits.model import RATIONAL_BOUNDS, AnimalSpirits
from boundedlab.models.new_keynesian.model import Rational
from boundedlab.models.setup import ModelSetup

RECIPE = Recipe(
    rates="annual",
    fewest=observables.FEWEST_FOR_TRENDS,
    from_levels=lambda s, span: observables.cycles(s["output"], s["prices"], s["rate"], span),
    preparation="All three series are HP(1600) cycles: of 100 log output, of inflation in per cent "
    "a year with its seasonal pattern removed, and of the rate.",
    seasonally_adjusted=("prices",),
    can_exclude=True,
)
# A textbook calibration, from which the first search for moments starts.
INITIAL = {
    "alpha": 0.5, "kappa": 0.05, "sigma_pi": 0.5, "chi": 0.5, "tau": 0.2, "sigma_y": 0.5,
    "phi_pi": 1.5, "phi_y": 0.5, "phi_r": 0.5, "sigma_r": 0.5, "beta": 1, "delta": 2, "rho": 0.5,
    "gamma": 1,
}  # fmt: skip


class Options(MacroOptions):
    expectations: Literal["bounded", "rational"] = "bounded"
    """The model of optimists and pessimists, or the hybrid rational one."""


RATIONAL = ModelSetup(
    options=MacroOptions,
    prepare=lambda data, options: macro_sample(data, options, RECIPE),
    build=lambda options, sample: Rational().estimating(RATIONAL_BOUNDS),
    expects=RECIPE.expects,
    annual_rates=True,
)
BOUNDED = replace(
    RATIONAL,
    options=Options,
    build=lambda options, sample: (
        AnimalSpirits() if options.expectations == "bounded" else RATIONAL.build(options, sample)
    ),
    review=lambda fit, model, series, options: fit.described(
        f"Expectations: {options.expectations}."
    ),
)
