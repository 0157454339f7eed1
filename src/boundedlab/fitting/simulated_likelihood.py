"""Maximum likelihood with a kernel density of simulated draws (Kristensen and Shin 2012)."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.arrays import Floats
from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.estimators.likelihood import barrier, forecast_density, numerical_scores
from boundedlab.estimators.likelihood.analytic_scores import PAPERS_FLOOR, density_of
from boundedlab.estimators.likelihood.maximum import (
    LogLikelihood,
    maximise,
    random_starts,
    standard_errors,
)
from boundedlab.fitting.estimator import not_a_flag
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasConditionalLaw, HasForecastDraws, require
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.limits import DrawCount, RunCount
from boundedlab.progress import each


class SimulatedLikelihood(MaximumLikelihood):
    """It starts from the exact likelihood's peak, since far from it a kernel density is flat."""

    method, summary = "simulated", "a kernel estimate of the likelihood"

    kernel_draws: DrawCount = Field(default=300, ge=10, alias="draws")
    """For each period's kernel density."""
    bandwidth: Literal["diagonal", "full"] = "diagonal"
    """A kernel for each series alone, or one that follows their correlation."""
    bandwidth_scale: float = not_a_flag(1.0)
    floor: float = not_a_flag(PAPERS_FLOOR)
    """The least density of a period, for a model with a conditional law."""
    density: str = not_a_flag("simulated")
    """Or `smoothed`, the kernel without its simulation noise, or `exact`."""

    def idle_options(self, problem: Problem) -> Collection[str]:
        return [] if problem.offers(HasConditionalLaw) else ["bandwidth"]

    def search(self, problem: Problem) -> Fit:
        if not problem.offers(HasConditionalLaw):
            self._densities(problem, problem.promising_starts(1)[0])
        surface, peaks, _ = self.maxima(problem)
        if math.isnan((exact := surface.best(peaks)).objective):
            return exact
        problem.say("searching from the peak of the exact likelihood")
        # This search has tolerances in shares of its box, which loose bounds would make too wide.
        box, peak = problem.box, problem.box.vector(exact.parameters)
        reach = np.where(surface.magnified > 0, 30 * surface.magnified, np.inf)
        ends = zip(
            np.maximum(box.lower, peak - reach), np.minimum(box.upper, peak + reach), strict=True
        )
        return maximise(
            self.likelihood(problem),
            Box(dict(zip(box.names, ends, strict=True))),
            [exact.parameters],
        )

    def likelihood(self, problem: Problem) -> LogLikelihood:
        """On one set of draws for the whole fit."""

        def find() -> LogLikelihood:
            if not problem.offers(HasConditionalLaw):
                return numerical_scores.with_scores(
                    lambda at: self._densities(problem, at), problem.box
                )
            periods = len(problem.series) - problem.model.given
            kernel = self.bandwidth, self.bandwidth_scale, self.floor
            return problem.likelihood(
                density_of(self.density, periods, self.kernel_draws, problem.generator, *kernel)
            )

        return problem.keep("simulated likelihood", find)

    def floored(self, problem: Problem, fit: Fit) -> int:
        """The number of periods whose density is the floor."""
        densities = self.likelihood(problem)(fit.parameters)[0]
        return int((densities <= math.log(self.floor)).sum()) if self.floor else 0

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        words = (
            f"Maximum likelihood with a kernel density of {self.kernel_draws} draws a period, from "
            "the peak of the exact likelihood. Sandwich standard errors."
        )
        box, estimate = problem.box, fit.parameters
        if problem.offers(HasConditionalLaw):
            errors = standard_errors(self.likelihood(problem), box, estimate, self.hac_lags)
            fit = fit.adding(warnings=self._against_exact(problem, fit))
        else:
            errors = numerical_scores.both_errors(
                lambda at: self._densities(problem, at), box, estimate
            ).sandwich
            note = (
                "The kernel widens every density and misses its tails. That biases the estimates, "
                "which the standard errors leave out. The method 'exact' has no such bias."
            )
            fit = fit.adding([note])
        return replace(fit, standard_errors=errors, description=words)

    def _densities(self, problem: Problem, point: Parameters) -> Floats:
        model, later = (
            require(problem.model, HasForecastDraws),
            problem.series[problem.model.given :],
        )
        shocks = problem.keep(
            "shocks", lambda: problem.shocks("draws", len(later), self.kernel_draws)
        )
        draws = model.forecast_draws(problem.values(point), problem.series, shocks)
        return problem.of_counted(forecast_density.log_densities(draws, later))

    def _against_exact(self, problem: Problem, fit: Fit) -> list[str]:
        surface, peaks, _ = self.maxima(problem)
        peak, errors, warnings = surface.point(peaks[0].position), self.errors(problem).sandwich, []
        if floored := self.floored(problem, fit):
            warnings.append(
                f"The paper's floor on the density hides outliers, in {floored} of the quarters. "
                "The method 'exact' counts them all."
            )
        apart = [
            f"{name} ({peak[name]:.3f})"
            for name, value in fit.parameters.items()
            if abs(value - peak[name]) > 3 * errors[name]
        ]
        if apart:
            warnings.append(
                f"The exact likelihood peaks over three standard errors away for {', '.join(apart)}"
                ". The kernel adds variance of its own, which can take the place of a shock. "
                "Prefer the method 'exact'."
            )
        return warnings


class RandomStartLikelihood(SimulatedLikelihood):
    """Kukacka and Sacht's (2021): the kernel likelihood, climbed straight from uniform starts."""

    within_barrier: bool = not_a_flag(False)
    """Whether the search imitates theirs, which often stops short of a maximum."""

    def search(self, problem: Problem) -> Fit:
        likelihood, box = self.likelihood(problem), problem.box
        starts = random_starts(likelihood, box, problem.generator, self.starts)
        return (barrier.maximise if self.within_barrier else maximise)(likelihood, box, starts)


class RepeatedLikelihood(MaximumLikelihood):
    """Kukacka and Barunik's (2016): the median over fits, each on its own draws of the noise."""

    method, summary = "simulated", "the paper's simulated likelihood"

    runs: RunCount = 100
    """Sets of draws. The estimate is the median over them."""
    kernel_draws: int = Field(default=500, ge=10, le=100_000, alias="draws")
    """For the simulated density, in each run."""
    law: str = not_a_flag("normal")

    def noise(self, generator: np.random.Generator) -> DensityTable:
        return tabulate(draw_noise(generator, self.law, self.kernel_draws))

    def run(self, problem: Problem, noise: DensityTable, generator: np.random.Generator) -> Fit:
        """One of the fits. Its `guesses` take the place of as many random starts."""
        starts = max(self.starts - len(problem.guesses), 0)
        return problem.compiled.maximise(noise, generator, starts, problem.guesses)

    def search(self, problem: Problem) -> Fit:
        fits, errors = [], []
        for run in each(range(self.runs), "runs", problem.say):
            noise = self.noise(generator := problem.streams(run))
            fits.append(fit := self.run(problem, noise, generator))
            errors.append(problem.compiled.standard_errors(noise, fit.parameters))
        runs, names, every = (
            pd.DataFrame([fit.row() for fit in fits]),
            list(errors[0]),
            pd.DataFrame(errors),
        )
        stalled = self.runs - int(runs["converged"].sum())
        problems = f"{stalled} of {self.runs} runs failed or stopped short of a maximum"
        # Where most runs have no standard error, the rest say nothing about the estimate.
        usual_errors = every.median().where(every.notna().mean() >= 0.5)
        spread = runs[names].std().to_dict()
        return Fit(
            {name: runs[name].median() for name in names},
            runs["objective"].median(),
            2 * stalled < self.runs,
            int(runs["evaluations"].sum()),
            problems,
            {name: usual_errors[name] for name in names},
            statistics={"runs": self.runs, "unconverged_runs": stalled, "sd_over_runs": spread},
            notes=[f"{problems}."] if stalled else [],
            draws=runs,
        )

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        words = (
            f"Maximum likelihood with a kernel density of {self.kernel_draws} draws. Estimates and "
            f"sandwich standard errors are medians over {self.runs} sets of draws."
        )
        return replace(fit, description=words)
