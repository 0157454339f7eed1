"""Maximum likelihood, by whichever search the model's abilities allow."""

import contextlib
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
from boundedlab.interface.fit import Fit, Parameters, Ranges, UsualRange
from boundedlab.limits import StartCount

HAC_LAGS = 5
"""Of the sandwich, for a model with a conditional law."""
# The sandwich's variance over the Hessian's. Below this, chance explains it.
_MISFIT = 1.5
_MOST_REFITS = 200
# In log points: what sets a peak apart from another, and what a period loses in a hopeless fit.
_HIGHER, _HOPELESS = 0.01, 1000
_FAR = (
    "The model is very far from the data even at its best. Check the units of the data, and any "
    "fixed values and bounds."
)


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
        tried = tried.replace("random ", "") if problem.model.starting_values else tried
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
        is_inside = problem.box.room(surface.point(peaks[0].position)) > 1e-6 * problem.box.width
        found.unidentified |= np.isnan(plain) & is_inside & found.weak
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
            return Maxima(*surface.focused(surface.peaks([fit.parameters])))
        problem.say(f"searching from {self.starts} starts")
        surface = Surface(objective, problem.model.bounds, problem.margin)
        starts = [*problem.guesses, *self._starts(problem, surface, self.starts)]
        surface, peaks = _settled(problem, surface, starts)
        if (count := self.starts // 2) > 1:
            peaks = _with_one_near_zero(problem, surface, peaks, count)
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
            with np.errstate(all="ignore"), contextlib.suppress(ModelError):
                return surface.random_starts(problem.generator, count) or problem.promising_starts(
                    count
                )
            return []
        return problem.promising_starts(count)

    def _with_remarks(self, problem: Problem, fit: Fit) -> Fit:
        if (margin := problem.margin) and margin(fit.parameters) < EDGE:
            edge = (
                "The estimate lies on the edge of determinacy, where standard errors do not hold."
            )
            fit = fit.adding(warnings=[edge])
        if fit.objective < -_HOPELESS * problem.terms:
            fit = fit.adding(warnings=[_FAR])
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
        if found.peaks[0].height < -_HOPELESS * problem.terms:
            raise ModelError(_FAR)
        return found

    def _refit(self, problem: Problem, number: int) -> Floats:
        surface, (peak, *_), _ = self._finite_maxima(problem)
        weights = problem.streams("weights", number).exponential(size=problem.terms)
        weighted = surface.with_objective(of_likelihood(problem.likelihood(), weights))
        return surface.vector(
            weighted.climb(peak.position, None, peak.curvature, 0.05, 10).position
        )


def _settled(
    problem: Problem, surface: Surface, starts: list[Parameters]
) -> tuple[Surface, list[LocalMaximum]]:
    """The peaks from these starts, however loose the bounds."""

    def climbed(points: list[Parameters]) -> tuple[Surface, list[LocalMaximum]]:
        tops = surface.peaks(points)
        # So far from the data, the scores say nothing about a parameter's size.
        is_hopeless = tops and tops[0].height < -_HOPELESS * problem.terms
        return (surface, tops) if is_hopeless else surface.focused(tops)

    closer, peaks = climbed(starts)
    if peaks and (closer is not surface or peaks[0].obstacle):
        # Loose bounds also make poor starts, from which a climb can end on a plateau.
        for start in starts[:3]:
            small = numerical_scores.scaled_down(
                lambda at: problem.densities(at).sum(), problem.box, start
            )
            rival, tops = climbed([small])
            if tops[0].height > peaks[0].height + _HIGHER:
                closer, peaks = rival, tops
            if peaks[0].height < -_HOPELESS * problem.terms:
                break
    return closer, peaks


def _with_one_near_zero(
    problem: Problem, surface: Surface, peaks: list[LocalMaximum], count: int
) -> list[LocalMaximum]:
    """Random starts seldom fall where a part of the model is all but switched off, and a narrow
    peak can lie there. So more climbs start from the best peak with one parameter near zero."""
    if not (peaks and math.isfinite(peaks[0].height)):
        return peaks
    peak, trials = surface.point(peaks[0].position), []
    for name, zero in problem.box.named(problem.box.nearest_zero).items():
        with contextlib.suppress(ModelError), np.errstate(all="ignore"):
            start = {**peak, name: zero + (peak[name] - zero) / 1000}
            # One that loses next to nothing is there already, and would only lead back.
            loss = peaks[0].height - problem.densities(start).sum()
            if 2 < loss < problem.terms or loss < -_HIGHER:
                trials.append((loss, surface.position(start)))
    for _, position in sorted(trials, key=lambda trial: trial[0])[:count]:
        if (top := surface.climb(position, tolerance=1e-3)).height > peaks[0].height + _HIGHER:
            peaks = [*surface.peaks([surface.point(top.position)]), *peaks]
    return peaks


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
