"""How far a fit may be from the truth: intervals, and draws of the parameters for bands."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.trust_region import best_step
from boundedlab.errors import ConfigError, ModelError
from boundedlab.estimators.confidence.profiles import allowed_drop, profile_intervals
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface, of_likelihood
from boundedlab.estimators.likelihood.noisy_likelihood import on_unit_box, rough_posterior
from boundedlab.estimators.moments import simulated_moments
from boundedlab.estimators.posterior.credible import credible_intervals
from boundedlab.estimators.posterior.evidence import importance_sample
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Parameters
from boundedlab.interface.priors import Prior

if TYPE_CHECKING:
    from boundedlab.api.result import Estimate

WEAK, UNIDENTIFIED = "weak", "not identified"
# Weak: an interval takes this share of its range, or one arm is this many times the other.
_WIDE_SHARE, _LOPSIDED = 1 / 3, 2.0
# Of a prior's interval: what a posterior's may keep before it is weak, or not identified.
_KEPT_OF_PRIOR = 0.7, 0.95
# The sandwich's variance over the Hessian's. Below this, chance explains it.
_MISFIT = 1.5
_MOST_REFITS, _MOMENT_SAMPLES, _NOISY_DRAWS = 200, 400, 2000


@dataclass
class _Found:
    ends: Floats
    method: str
    weak: Booleans
    unidentified: Booleans
    notes: list[str] = field(default_factory=list)


def intervals(fit: "Estimate", level: float = 0.95) -> pd.DataFrame:
    """By parameter: low, high, method and identification. `attrs["notes"]` has any caveats."""
    if not (isinstance(level, Real) and 0.5 <= level <= 0.999):
        raise ConfigError(f"'level' must be a number from 0.5 to 0.999, but is {level!r}.")
    problem = _problem(fit)
    if fit.method == "smc":
        found = _from_posterior(fit, problem, level)
    elif fit.method == "gmm":
        found = _from_robust_sets(problem, level)
    elif _inverts_moments(fit, problem):
        found = _from_moments(fit, problem, level)
    elif problem.is_filtered():
        found = _from_filter(problem, level)
    else:
        found = _from_likelihood(problem, level)
    if fit.method != "smc":
        _reach_estimate(found, fit, problem)
    flags = np.select([found.unidentified, found.weak], [UNIDENTIFIED, WEAK], "")
    frame = pd.DataFrame(found.ends, pd.Index(problem.box.names, name="parameter"), ["low", "high"])
    frame = frame.assign(method=found.method, identification=flags)
    if not fit.converged:
        found.notes.append("The fit did not converge, so these intervals are in doubt too.")
    frame.attrs["notes"] = found.notes
    return frame


def parameter_draws(fit: "Estimate", count: int) -> list[dict[str, float]]:
    """Complete values that scatter as the estimate might. Costly ones repeat after 200.

    They come from the posterior, or else from fits under random weights on the periods (Newton
    and Raftery 1994), which keep to the bounds and follow a ridge.
    """
    problem = _problem(fit)
    generator = problem.streams("parameter draws")
    if fit.method == "gmm":
        raise ConfigError("The method 'gmm' fits one curve, which is not a whole model.")
    if fit.method == "smc":
        vectors = _resampled(*_posterior(fit, problem), count, generator)
    elif _inverts_moments(fit, problem):
        surface, peaks = _moment_surface(fit, problem)
        vectors = [_perturbed(surface, peaks[0], generator) for _ in range(count)]
    elif problem.is_filtered():
        flat = _flat_posterior(problem)
        vectors = _resampled(flat.points, flat.weights, count, generator)
    else:
        refits: list[Floats] = problem.kept.setdefault("refits", [])
        refits += [_refit(problem, n) for n in range(len(refits), min(count, _MOST_REFITS))]
        vectors = [refits[n % _MOST_REFITS] for n in range(count)]
    return [problem.fixed | problem.box.named(vector) for vector in vectors]


def _problem(fit: "Estimate") -> Problem:
    if fit.problem is None:
        raise ConfigError(f"Intervals need the model {fit.model} itself, which this fit lacks.")
    return fit.problem


def _inverts_moments(fit: "Estimate", problem: Problem) -> bool:
    return fit.method == "moments" and not problem.trusts_likelihood


def _peaks(problem: Problem) -> list[LocalMaximum]:
    if not (problem.peaks and math.isfinite(problem.peaks[0].height)):
        raise ModelError("There are no intervals, since no point tried has an exact likelihood.")
    return problem.peaks


def _from_likelihood(problem: Problem, level: float) -> _Found:
    surface, peaks, names = problem.surface, _peaks(problem), problem.box.names
    terms = int(problem.sample.counted(problem.model.given).sum())
    robust, plain = map(problem.box.vector, problem.errors)
    ratios = np.nan_to_num((robust / plain) ** 2, nan=1.0)
    ratios[ratios < _MISFIT] = 1.0
    drops = ratios * allowed_drop(level, terms, len(names))
    found = _profiled(surface, peaks, drops, level, "profile likelihood")
    if widened := [name for name, ratio in zip(names, ratios, strict=True) if ratio > 1]:
        found.notes.append(
            f"Widened as the sandwich asks, since the data vary more than the model says: "
            f"{', '.join(widened)}."
        )
    return found


def _profiled(
    surface: Surface, peaks: list[LocalMaximum], drops: Floats, level: float, method: str
) -> _Found:
    peak, ends, trimmed, unsettled = profile_intervals(surface, peaks, drops, level)
    box, centre = surface.box, surface.vector(peak.position)
    arms = np.abs(ends - centre[:, None])
    at_bound = ends == np.column_stack([box.lower, box.upper])
    # A bound that cuts the shorter arm is no sign of a flat likelihood.
    is_cut = at_bound[np.arange(len(arms)), arms.argmin(axis=1)]
    lopsided = (arms.max(axis=1) > _LOPSIDED * arms.min(axis=1)) & ~is_cut
    wide = arms.sum(axis=1) > _WIDE_SHARE * box.width
    weak = wide | lopsided
    found = _Found(np.where(weak[:, None], ends, trimmed), method, weak, at_bound.all(axis=1))
    if peak.height > peaks[0].height + 0.05:
        found.notes.append(
            f"The profiles found a point {peak.height - peaks[0].height:.2f} log points above the "
            "search's best, and the intervals lie around it. Fit again with more 'starts'."
        )
    if unsettled:
        found.notes.append(
            f"The search stalled at an end for {', '.join(unsettled)}, which may lie further out."
        )
    return found


def _refit(problem: Problem, number: int) -> Floats:
    surface, peak = problem.surface, _peaks(problem)[0]
    terms = int(problem.sample.counted(problem.model.given).sum())
    weights = problem.streams("weights", number).exponential(size=terms)
    weighted = Surface(of_likelihood(problem.likelihood(), weights), surface.bounds, surface.margin)
    return surface.vector(weighted.climb(peak.position, None, peak.curvature, 0.05, 10).position)


def _moment_surface(fit: "Estimate", problem: Problem) -> tuple[Surface, list[LocalMaximum]]:
    """J with the weights that the fitted model's own samples give."""
    if "moments" not in problem.kept:
        statistics, shocks = problem.statistics()[0], problem.sample_shocks()
        found, generator = statistics(problem.series), problem.streams("moment weights")

        def of_sample(point: Parameters, one: Floats) -> Floats:
            path = problem.model.observed_path({**problem.fixed, **point}, one)
            return statistics(path[-len(problem.series) :])

        def averaged(point: Parameters) -> Floats:
            return np.mean([of_sample(point, one) for one in shocks], axis=0)

        estimate, draws = _estimate(fit, problem), []
        for _ in range(max(_MOMENT_SAMPLES, 20 * len(found))):
            try:
                draws.append(of_sample(estimate, generator.standard_normal(shocks.shape[1:])))
            except ModelError:
                continue
        sound = np.array([one for one in draws if np.isfinite(one).all()]).reshape(-1, len(found))
        objective = simulated_moments.as_objective(averaged, found, sound, problem.box, len(shocks))
        surface = Surface(objective, problem.bounds)
        problem.kept["moments"] = surface, surface.peaks([estimate])
    return problem.kept["moments"]


def _from_moments(fit: "Estimate", problem: Problem, level: float) -> _Found:
    size = len(problem.bounds)
    drops = np.full(size, allowed_drop(level, len(problem.series), size))
    return _profiled(*_moment_surface(fit, problem), drops, level, "inverted J test")


def _perturbed(surface: Surface, peak: LocalMaximum, generator: np.random.Generator) -> Floats:
    """The peak of the quadratic within the bounds, after a shock to its slope."""
    noise = generator.multivariate_normal(peak.gradient, peak.curvature, check_valid="ignore")
    step = np.empty(len(noise))
    best_step(noise, peak.curvature, -peak.position, 1 - peak.position, step)
    return surface.vector(peak.position + step)


def _flat_posterior(problem: Problem) -> Any:
    """Averaging over a filter's noise is exact, where a search for a profile would chase it."""
    if "flat posterior" not in problem.kept:
        box, streams = problem.box, partial(problem.streams, "intervals")
        draws = importance_sample(
            on_unit_box(problem.at_vector, box),
            Prior.flat(box.names),
            *rough_posterior(problem.at_vector, box, streams),
            _NOISY_DRAWS,
            streams,
            round_draws=_NOISY_DRAWS // 5,
        )
        problem.kept["flat posterior"] = replace(draws, points=box.lower + draws.points * box.width)
    return problem.kept["flat posterior"]


def _from_filter(problem: Problem, level: float) -> _Found:
    draws, box = _flat_posterior(problem), problem.box
    limits = np.column_stack([box.lower, box.upper])
    ends = credible_intervals(draws.points, draws.weights, limits, level)
    share = np.ptp(ends, axis=1) / box.width
    unidentified = share > _KEPT_OF_PRIOR[1] * level
    ends[unidentified] = limits[unidentified]
    found = _Found(ends, "posterior, flat prior", share > _WIDE_SHARE, unidentified)
    if not draws.converged:
        found.notes.append(
            f"The draws behind these intervals have an effective size of only "
            f"{draws.effective_size:.0f}, or heavy-tailed weights. Use more 'filter_particles'."
        )
    return found


def _posterior(fit: "Estimate", problem: Problem) -> tuple[Floats, Floats]:
    assert fit.draws is not None
    return fit.draws.iloc[:, : len(problem.bounds)].to_numpy(), fit.draws.iloc[:, -1].to_numpy()


def _from_posterior(fit: "Estimate", problem: Problem, level: float) -> _Found:
    prior = problem.prior().draw(problem.streams("prior intervals"), 20_000)
    limits = np.column_stack([prior.min(axis=0), prior.max(axis=0)])
    bounds = np.column_stack([problem.box.lower, problem.box.upper])
    limits = np.where(abs(limits - bounds) < problem.box.width[:, None] / 500, bounds, limits)
    ends = credible_intervals(*_posterior(fit, problem), limits, level)
    before = credible_intervals(prior, np.ones(len(prior)), limits, level)
    kept = np.ptp(ends, axis=1) / np.ptp(before, axis=1)
    return _Found(ends, "posterior", kept > _KEPT_OF_PRIOR[0], kept > _KEPT_OF_PRIOR[1])


def _resampled(
    points: Floats, weights: Floats, count: int, generator: np.random.Generator
) -> list[Floats]:
    return list(generator.choice(points, count, p=weights / weights.sum()))


def _from_robust_sets(problem: Problem, level: float) -> _Found:
    pieces, grid = cast(Any, problem).robust_spans(level), cast(Any, problem).grid
    names = problem.box.names
    ends = np.array(
        [(pieces[n][0][0], pieces[n][-1][1]) if pieces[n] else (np.nan, np.nan) for n in names]
    )
    share = np.ptp(ends, axis=1) / [np.ptp(grid[name]) for name in names]
    found = _Found(ends, "robust set", share > _WIDE_SHARE, share >= 1)
    if empty := [name for name in names if not pieces[name]]:
        found.notes.append(f"The data reject every value of {', '.join(empty)}, and so the curve.")
    return found


def _estimate(fit: "Estimate", problem: Problem) -> dict[str, float]:
    return {name: fit.parameters[name] for name in problem.box.names}


def _reach_estimate(found: _Found, fit: "Estimate", problem: Problem) -> None:
    """An estimate outside its interval is off by bias or simulation noise, which then counts."""
    estimate, (low, high) = problem.box.vector(_estimate(fit, problem)), found.ends.T
    outside = (estimate < low) | (estimate > high)
    if fit.method not in ("exact", "gmm") and (outside & ~found.unidentified).any():
        was = ", ".join(
            f"{problem.box.names[n]} ({low[n]:.4g} to {high[n]:.4g})"
            for n in np.flatnonzero(outside)
        )
        found.notes.append(
            f"The estimate lies outside the interval of {was}, which is stretched to reach it. "
            f"The method '{fit.method}' is biased or noisy there, or the model does not fit."
        )
    found.ends = np.column_stack([np.minimum(low, estimate), np.maximum(high, estimate)])
