"""The model of optimists and pessimists, or its rational rival, on a user's series."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from boundedlab.api.result import Outcome
from boundedlab.catalogue.models import Say
from boundedlab.data import observables
from boundedlab.data.preparing.macro import Recipe, macro_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ConfigError
from boundedlab.estimators.moments import matching as moments
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.fitting.scored_problem import HAC_LAGS, ScoredOptions, ScoredProblem, shock_bounds
from boundedlab.limits import BurnIn, StartCount
from boundedlab.models.animal_spirits.model import RATIONAL_BOUNDS, AnimalSpirits
from boundedlab.models.new_keynesian.model import Rational

TITLE, MEANINGS = AnimalSpirits.description, AnimalSpirits.meanings
RECIPE = Recipe(
    rates="annual",
    fewest=observables.FEWEST_FOR_TRENDS,
    from_levels=lambda s, span: observables.cycles(s["output"], s["prices"], s["rate"], span),
    preparation="All three series are HP(1600) cycles: of 100 log output, of inflation in per cent "
    "a year with its seasonal pattern removed, and of the rate.",
    seasonally_adjusted=("prices",),
    can_exclude=True,
)
EXPECTS = RECIPE.expects
# A textbook calibration, from which the first search for moments starts.
INITIAL = {
    "alpha": 0.5, "kappa": 0.05, "sigma_pi": 0.5, "chi": 0.5, "tau": 0.2, "sigma_y": 0.5,
    "phi_pi": 1.5, "phi_y": 0.5, "phi_r": 0.5, "sigma_r": 0.5, "beta": 1, "delta": 2, "rho": 0.5,
    "gamma": 1,
}  # fmt: skip


class Options(ScoredOptions):
    implied = dict.fromkeys(
        ("simulation_size", "lags", "burn_in", "moments", "samples", "block"), "moments"
    ) | dict.fromkeys(("draws", "bandwidth"), "simulated")

    method: Literal["exact", "moments", "simulated", "smc"] = "exact"
    """The likelihood, the paper's matching of covariances, a kernel likelihood, or a posterior."""
    expectations: Literal["bounded", "rational"] = "bounded"
    """The model of optimists and pessimists, or the hybrid rational one."""
    starts: StartCount = 10
    """Random starting points."""
    simulation_size: int = Field(10, ge=1, le=1000)
    """moments: the length of the simulation, in sample lengths."""
    lags: int = Field(8, ge=1, le=16)
    """moments: of the covariances."""
    burn_in: BurnIn = 200
    """moments: periods dropped before the simulation."""


class _Problem(ScoredProblem):
    options: Options

    def moments(self) -> Outcome:
        options, series = self.options, self.series
        if options.moments or {"samples", "block"} & options.model_fields_set:
            return super().moments()
        if not (counted := self.sample.counted()).all():
            series = np.ma.masked_array(series, np.repeat(~counted[:, None], 3, axis=1))
        effort = options.lags, HAC_LAGS, options.simulation_size, options.burn_in
        matching = CovarianceMatching(self.model, self.box, self.fixed, *effort)
        self.say(f"searching from {options.starts} starts")
        fit = matching.from_best_draws(series, self.streams(), INITIAL, options.starts)
        if math.isnan(fit.objective):
            return self.described(fit, {}, "")
        p_value = moments.j_test(fit.objective, matching.count, len(self.bounds))
        notes = [
            f"The nominal p-value of J is {p_value:.3f}; with diagonal weights J is not chi-square."
        ]
        if not matching.is_exact:
            notes.append(
                "Simulated moments are jagged in the parameters, so the standard errors are a "
                "rough guide. Compare several seeds."
            )
        kind = "analytic" if matching.is_exact else "simulated"
        outcome = self.described(
            fit,
            matching.standard_errors(series, fit.parameters, self.streams()),
            f"{matching.count} {kind} covariances are matched, with diagonal weights.",
        )
        statistics = {"moments": matching.count, "nominal_p_value": p_value}
        return replace(outcome, objective_name="J", statistics=statistics, notes=notes)


def problem(data: UserData, options: Options, say: Say) -> ScoredProblem:
    return problem_on(macro_sample(data, options, RECIPE), options, say)


def problem_on(found: Sample, options: Options, say: Say) -> ScoredProblem:
    bounded = options.expectations == "bounded"
    model = AnimalSpirits() if bounded else Rational()
    usual = {**(model.bounds if bounded else RATIONAL_BOUNDS), **shock_bounds(found.table)}
    bounds, fixed = options.parameters(usual, model.fixed, model.domains)
    if "nu" in bounds:
        raise ConfigError("'nu' can be fixed at another value, but not estimated.")
    bounds = {name: bounds[name] for name in INITIAL if name in bounds}
    variant = f"Expectations: {options.expectations}."
    return _Problem(
        model, options, found, bounds, fixed, say, purpose=AnimalSpirits.name, variant=variant
    )


def estimate(data: UserData, options: Options, say: Say) -> Outcome:
    return problem(data, options, say).solve()
