"""Maximum likelihood, by whichever search the model's abilities allow."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.errors import ModelError
from boundedlab.estimators.confidence.profiles import allowed_drop
from boundedlab.estimators.likelihood import numerical_scores
from boundedlab.estimators.likelihood.bhhh import EDGE, LocalMaximum, Surface, of_likelihood
from boundedlab.estimators.likelihood.maximum import Errors, both_errors
from boundedlab.fitting import filtered_likelihood
from boundedlab.fitting.estimator import Estimator, not_a_flag
from boundedlab.fitting.intervals import Intervals, profiled
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasCompiledSearch, HasConditionalLaw
from boundedlab.interface.fit import Fit, Ranges, UsualRange
from boundedlab.limits import StartCount

HAC_LAGS = 5
"""Of the sandwich, for a model with a conditional law."""
# The sandwich's variance over the Hessian's. Below this, chance explains it.
_MISFIT = 1.5
_MOST_REFITS = 200


class Maxima(NamedTuple):
    """Of the exact likelihood."""

    surface: Surface
    peaks: list[LocalMaximum]
    """Highest first."""
    rational: LocalMaximum | None = None
    """Under rational expectations, if the model nests them."""


class MaximumLikelihood(Estimator):
    method, summary = "exact", "the likelihood"

    starts: StartCount = 5
    """Searches, each from a random point within the bounds."""
    hac_lags: int = not_a_flag(HAC_LAGS)

    def idle_options(self, problem: Problem) -> Collection[str]:
        return ["starts"] if problem.is_filtered() else []

    def search(self, problem: Problem) -> Fit:
        if problem.offers(HasCompiledSearch):
            return self._compiled_fit(problem)
        if problem.is_filtered():
            fit = filtered_likelihood.maximise(problem)
        else:
            surface, peaks, _ = self.maxima(problem)
            fit = surface.best(peaks)
        problem.check(fit.parameters)
        return fit

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        if problem.is_filtered():
            return fit
        if problem.offers(HasCompiledSearch):
            errors = problem.compiled.standard_errors(STANDARD_NORMAL, fit.parameters)
        else:
            errors = self.errors(problem).sandwich
            fit = self._with_remarks(problem, fit)
        tried = f"{self.starts} random starts" if self.starts > 1 else "one random start"
        words = f"Exact maximum likelihood from {tried}. Sandwich standard errors."
        return replace(fit, standard_errors=errors, description=words)

    def binding_bounds(self, problem: Problem) -> Ranges:
        bounds, can_leave = problem.model.bounds, problem.offers(HasCompiledSearch)
        return {
            n: ends
            for n, ends in bounds.items()
            if not (can_leave and isinstance(ends, UsualRange))
        }

    def maxima(self, problem: Problem) -> Maxima:
        return problem.keep("maxima", lambda: self._climb(problem))

    def errors(self, problem: Problem) -> Errors:
        """At the exact likelihood's peak."""

        def find() -> Errors:
            surface, peaks, _ = self.maxima(problem)
            peak = surface.point(peaks[0].position)
            if problem.offers(HasConditionalLaw):
                return both_errors(problem.likelihood(), surface.box, peak, self.hac_lags)
            if problem.offers(HasCompiledSearch):
                return both_errors(
                    problem.likelihood(), surface.box, peak, numerical_scores.HAC_LAGS
                )
            return numerical_scores.both_errors(problem.densities, surface.box, peak)

        return problem.keep("errors", find)

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        return self.likelihood_intervals(problem, level).reaching(
            problem, fit, None if self.method == "exact" else self.method
        )

    def likelihood_intervals(self, problem: Problem, level: float) -> Intervals:
        if problem.is_filtered():
            return filtered_likelihood.intervals(problem, level)
        (surface, peaks, _), names = self._finite_maxima(problem), problem.box.names
        robust, plain = map(problem.box.vector, self.errors(problem))
        ratios = np.nan_to_num((robust / plain) ** 2, nan=1.0)
        ratios[ratios < _MISFIT] = 1.0
        drops = ratios * allowed_drop(level, problem.terms, len(names))
        found = profiled(surface, peaks, drops, level, "profile likelihood")
        if widened := [name for name, ratio in zip(names, ratios, strict=True) if ratio > 1]:
            found.notes.append(
                f"The intervals of {', '.join(widened)} are widened to match the robust standard "
                "errors, since the data vary more than the model says."
            )
        return found

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        """Fits under random weights on the periods (Newton and Raftery 1994), which keep to the
        bounds and follow a ridge. They repeat after 200."""
        if problem.is_filtered():
            return filtered_likelihood.draw_vectors(problem, count)
        refits: list[Floats] = problem.keep("refits", list)
        refits += [self._refit(problem, n) for n in range(len(refits), min(count, _MOST_REFITS))]
        return [refits[n % _MOST_REFITS] for n in range(count)]

    def _compiled_fit(self, problem: Problem) -> Fit:
        given = STANDARD_NORMAL, problem.streams("exact"), self.starts, problem.guesses
        return problem.keep("compiled fit", lambda: problem.compiled.maximise(*given))

    def _climb(self, problem: Problem) -> Maxima:
        objective = of_likelihood(problem.likelihood())
        if problem.offers(HasCompiledSearch):
            fit = self._compiled_fit(problem)
            surface = Surface(objective, _around(problem, fit))
            return Maxima(surface, surface.peaks([fit.parameters]))
        problem.say(f"searching from {self.starts} starts")
        surface = Surface(objective, problem.model.bounds, problem.margin)
        peaks = surface.peaks([*problem.guesses, *self._starts(problem, surface, self.starts)])
        bounds = problem.model.bounds
        for name, value in problem.model.rational.items():
            if peaks and len(bounds) > 1 and value in bounds.get(name, ()):
                # Random starts can miss the nested model's peak, so it starts one more climb.
                more = self._starts(problem, surface, (self.starts + 1) // 2)
                nested = surface.highest_with(
                    name, value, [surface.point(peaks[0].position), *more]
                )
                if nested.height > peaks[0].height:
                    peaks = [*surface.peaks([surface.point(nested.position)]), *peaks]
                return Maxima(surface, peaks, nested)
        return Maxima(surface, peaks)

    def _starts(self, problem: Problem, surface: Surface, count: int) -> list:
        """With exact scores a climb is so cheap that no start needs to be screened."""
        if problem.offers(HasConditionalLaw):
            return surface.random_starts(problem.generator, count)
        return problem.promising_starts(count)

    def _with_remarks(self, problem: Problem, fit: Fit) -> Fit:
        if (margin := problem.margin) and margin(fit.parameters) < EDGE:
            edge = (
                "The estimate lies on the edge of determinacy, where standard errors do not hold."
            )
            fit = fit.adding(warnings=[edge])
        if not (nested := self.maxima(problem).rational):
            return fit
        if not math.isfinite(nested.height):
            return fit.adding(rational_log_likelihood=math.nan)
        [(name, value)] = problem.model.rational.items()
        note = f"With {name} = {value:g} the log likelihood is {nested.height:.3f}."
        return fit.adding([note], rational_log_likelihood=nested.height)

    def _finite_maxima(self, problem: Problem) -> Maxima:
        found = self.maxima(problem)
        if not (found.peaks and math.isfinite(found.peaks[0].height)):
            raise ModelError(
                "There are no intervals, since no point tried has an exact likelihood."
            )
        return found

    def _refit(self, problem: Problem, number: int) -> Floats:
        surface, (peak, *_), _ = self._finite_maxima(problem)
        weights = problem.streams("weights", number).exponential(size=problem.terms)
        weighted = Surface(
            of_likelihood(problem.likelihood(), weights), surface.bounds, surface.margin
        )
        return surface.vector(
            weighted.climb(peak.position, None, peak.curvature, 0.05, 10).position
        )


def _around(problem: Problem, fit: Fit) -> Ranges:
    """A search may have left the usual ranges, so they widen until they hold its peak."""
    bounds = dict(problem.model.bounds)
    for name, (low, high) in bounds.items():
        if isinstance(bounds[name], UsualRange) and math.isfinite(peak := fit.parameters[name]):
            least, most = problem.model.domains.get(name, (-math.inf, math.inf))
            below = peak / 2 if least > 0 else peak - (high - low) / 4
            bounds[name] = (
                max(min(low, below), least),
                min(max(high, peak + (high - low) / 4), most),
            )
    return bounds
