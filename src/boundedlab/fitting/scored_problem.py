"""The likelihoods of a macroeconomic model that gives its conditional law, and so exact scores."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.api.result import Outcome
from boundedlab.core.densities.observation_density import Density, gaussian_density
from boundedlab.data.preparing.macro import MacroOptions
from boundedlab.estimators.likelihood.analytic_scores import PAPERS_FLOOR, density_of, scored
from boundedlab.estimators.likelihood.bhhh import (
    EDGE,
    HasDeterminacyMargin,
    LocalMaximum,
    Surface,
    of_likelihood,
)
from boundedlab.estimators.likelihood.maximum import (
    Errors,
    LogLikelihood,
    both_errors,
    maximise,
    standard_errors,
)
from boundedlab.fitting.method_options import MethodOptions
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit
from boundedlab.limits import StartCount
from boundedlab.models.new_keynesian.model import SHOCKS

HAC_LAGS = 5


class ScoredOptions(MacroOptions, MethodOptions):
    starts: StartCount = 20
    """Random starting points."""
    bandwidth: Literal["diagonal", "full"] = "diagonal"
    """simulated: Kukacka and Sacht's kernel, or one that follows the correlation of the series."""
    draws: int = Field(2000, ge=10, le=100_000)
    """simulated: for the density of each quarter."""


def shock_bounds(table: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Room for the SDs of the shocks, whatever the size of the series."""
    upper = float(f"{3 * table.std().max():.1g}")
    return dict.fromkeys(SHOCKS, (upper / 1000, upper))


@dataclass
class ScoredProblem(Problem):
    options: ScoredOptions
    variant: str = ""
    """A sentence that says which of a paper's models this is."""
    hac_lags: ClassVar[int] = HAC_LAGS
    trusts_likelihood = True

    @cached_property
    def generator(self) -> np.random.Generator:
        return self.streams()

    def likelihood(self, density: Density = gaussian_density) -> LogLikelihood:
        whole = scored(self.model, self.series, self.fixed, self.box.names, density)
        return self.sample.restrict(whole, self.model.given)

    @cached_property
    def errors(self) -> Errors:
        peak = self.surface.point(self.peaks[0].position)
        return both_errors(self.likelihood(), self.box, peak, self.hac_lags)

    @cached_property
    def surface(self) -> Surface:
        margin = None
        if isinstance(model := self.model, HasDeterminacyMargin):
            margin = lambda point: model.margin({**self.fixed, **point})  # noqa: E731
        return Surface(of_likelihood(self.likelihood()), self.bounds, margin)

    @cached_property
    def peaks(self) -> list[LocalMaximum]:
        self.say(f"exact likelihood from {self.options.starts} starts")
        return self.surface.peaks(self.surface.random_starts(self.generator, self.options.starts))

    def exact(self) -> Outcome:
        fit, margin = self.surface.best(self.peaks), self.surface.margin
        words = f"Exact maximum likelihood from {self.options.starts} random starts."
        errors = self.errors.sandwich if math.isfinite(fit.objective) else {}
        outcome = self.described(fit, errors, words)
        if margin and margin(fit.parameters) < EDGE:
            edge = (
                "The estimate lies on the edge of determinacy, where standard errors do not hold."
            )
            return replace(outcome, warnings=[edge])
        return outcome

    def simulated(self) -> Outcome:
        """Start from the exact peak: far from it most quarters lie on the density's flat floor."""
        exact, options = self.exact(), self.options
        if math.isnan(exact.fit.objective):
            return exact
        self.say("simulated likelihood")
        peak, periods = exact.fit.parameters, len(self.series) - self.model.given
        likelihood = self.likelihood(
            density_of("simulated", periods, options.draws, self.generator, options.bandwidth)
        )
        outcome = self.scored(
            fit := maximise(likelihood, self.box, [peak]),
            likelihood,
            f"Maximum likelihood with a kernel density of {options.draws} draws a quarter, from "
            "the peak of the exact likelihood.",
        )
        if math.isnan(fit.objective):
            return outcome
        warnings = []
        if floored := (likelihood(fit.parameters)[0] <= math.log(PAPERS_FLOOR)).sum():
            warnings.append(
                f"The paper's floor on the density hides outliers, in {floored} of the quarters. "
                "The method 'exact' counts them all."
            )
        apart = [
            f"{name} ({peak[name]:.3f})"
            for name, value in fit.parameters.items()
            if abs(value - peak[name]) > 3 * exact.standard_errors[name]
        ]
        if apart:
            warnings.append(
                f"The exact likelihood peaks over three standard errors away for {', '.join(apart)}"
                ". The kernel adds variance of its own, which can take the place of a shock. "
                "Prefer the method 'exact'."
            )
        return replace(outcome, warnings=warnings)

    def scored(self, fit: Fit, likelihood: LogLikelihood, words: str) -> Outcome:
        errors = {}
        if math.isfinite(fit.objective):
            errors = standard_errors(likelihood, self.box, fit.parameters, self.hac_lags)
        return self.described(fit, errors, words)

    def described(self, fit: Fit, errors: dict[str, float], words: str) -> Outcome:
        sentences = filter(None, [words, self.variant, "Sandwich standard errors."])
        return self.outcome((fit, errors), " ".join(sentences))
