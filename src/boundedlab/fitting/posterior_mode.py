"""The posterior's mode and Laplace's approximation; and the search that a sampler shares."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, ModelError
from boundedlab.estimators.posterior import modes
from boundedlab.estimators.posterior.log_posterior import LogPosterior, Unbounded
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.intervals import KEPT_OF_PRIOR, Intervals
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasSummedLikelihood, require
from boundedlab.interface.fit import Fit, Ranges
from boundedlab.interface.priors import law_of
from boundedlab.limits import StartCount

_PRIOR_DRAWS, _DRAWS_PER_START = 4000, 10
# With so few parameters a search is cheap, and further modes are worth looking for.
_FEW_PARAMETERS = 8
# A mode this many log points below the highest has no weight.
_NEGLIGIBLE = 15.0
_FAMILIES = {"norm": "normal", "gengamma": "inv_gamma", "invgamma": "inv_gamma2"}


class Landscape(NamedTuple):
    """The modes of the posterior with each parameter mapped to the real line, where none can lie
    on a bound. Highest first."""

    posterior: LogPosterior
    unbounded: Unbounded
    prior_draws: Floats
    modes: list[modes.Mode]


@contextlib.contextmanager
def explored(
    problem: Problem, starts: int, threads: int | None = None, checkpoints: Path | None = None
) -> Iterator[Landscape]:
    """What is computed inside the block is not lost to a kill either."""
    posterior, prior = _log_posterior(problem, threads), problem.prior()
    unbounded = Unbounded(prior.supports())
    draws = unbounded.line(prior.draw(problem.streams("prior"), _PRIOR_DRAWS))
    draws = draws[np.isfinite(draws).all(axis=1)]
    scales, heights = draws.std(axis=0), unbounded.on_line(posterior)
    count = starts * (4 if len(scales) <= _FEW_PARAMETERS else 1)
    given = _given_starts(problem, unbounded, draws)
    trials = np.vstack([given, draws[: _DRAWS_PER_START * count]])
    with posterior.running(unbounded.points(trials), checkpoints) as values:
        if not np.isfinite(values).any():
            trials = np.vstack([given, draws])
            values = posterior(unbounded.points(trials))
        if not np.isfinite(values).any():
            _explain_failure(problem, unbounded.points(trials[0]), len(trials))
        order = np.argsort(np.where(np.arange(len(values)) < len(given), -np.inf, -values))
        chosen, found = trials[order[np.isfinite(values[order])][:count]], []
        for number, start in enumerate(chosen, 1):
            problem.say(f"searching for the mode, start {number} of {len(chosen)}")
            found.append(modes.climb(heights, start, scales, 3e-3))
        problem.say("measuring the curvature")
        least = max(one.height for one in found) - _NEGLIGIBLE
        kept = [one for one in modes.distinct(found) if one.height > least]
        kept = [modes.with_measured_curvature(heights, one, scales) for one in kept]
        yield Landscape(posterior, unbounded, draws, kept)


def prior_summaries(problem: Problem) -> dict[str, dict[str, Any]]:
    """The family, mean and SD of each prior, before any bounds cut it off."""
    found = {}
    for name, (lower, upper) in problem.model.bounds.items():
        family, mean, sd = "uniform", (lower + upper) / 2, (upper - lower) / math.sqrt(12)
        if isinstance(given := problem.model.priors.get(name), tuple):
            family, mean, sd = given
        elif given is not None:
            law = law_of(given)
            family, mean, sd = _FAMILIES.get(law.dist.name, law.dist.name), law.mean(), law.std()
        found[name] = {"family": family, "mean": float(mean), "sd": float(sd)}
    return found


class PosteriorMode(Estimator):
    method, summary = "mode", "the posterior's mode, with Laplace's approximation"
    uses_priors = True

    starts: StartCount = 5
    """Searches: from the model's starting values, and from draws of the prior."""

    def search(self, problem: Problem) -> Fit:
        with explored(problem, self.starts) as found:
            problem.kept["landscape"] = found
            supports = problem.prior().supports()
            tops = [_in_own_units(found, one, supports) for one in found.modes]
            top = max(tops, key=lambda one: one.height)
            free = (supports[:, 0] < top.point) & (top.point < supports[:, 1])
            curvature = modes.measured_curvature(found.posterior, top, free)
        errors, laplace = np.full(len(free), np.nan), math.nan
        if free.any() and _is_positive(curvature):
            errors[free] = np.sqrt(np.diag(modes.inverted(curvature)))
            laplace = top._replace(curvature=curvature).log_mass if free.all() else laplace
        point = problem.box.named(top.point)
        likelihood = float(problem.densities(point).sum())
        ends = zip(problem.box.names, supports.tolist(), free, strict=True)
        problem.kept["binding"] = {name: tuple(pair) for name, pair, is_free in ends if not is_free}
        obstacle = "the search stopped where the gradient does not vanish, as at the model's edge"
        fit = Fit(
            point,
            top.height,
            top.converged,
            found.posterior.evaluations,
            "" if top.converged else obstacle,
            problem.box.named(errors),
            objective_name="log posterior",
            description="The posterior's mode. Standard errors from the curvature there.",
        )
        return fit.adding(
            *_remarks(likelihood, laplace, modes.distinct(tops)),
            log_likelihood=likelihood,
            log_prior=top.height - likelihood,
            laplace=laplace,
            priors=prior_summaries(problem),
        )

    def binding_bounds(self, problem: Problem) -> Ranges:
        """Those that the search ended on, since nearness means nothing in an infinite range."""
        return problem.kept.get("binding", {})

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        _, unbounded, draws, (top, *_) = self._landscape(problem)
        reach = ndtri((1 + level) / 2) * np.sqrt(np.diag(modes.inverted(top.curvature)))
        ends = np.sort(unbounded.points(np.array([top.point - reach, top.point + reach])).T)
        before = np.quantile(unbounded.points(draws), [(1 - level) / 2, (1 + level) / 2], axis=0)
        kept = np.ptp(ends, axis=1) / np.ptp(before, axis=0)
        found = Intervals(ends, "Laplace", kept > KEPT_OF_PRIOR[0], kept > KEPT_OF_PRIOR[1])
        return found.reaching(problem, fit)

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        _, unbounded, _, (top, *_) = self._landscape(problem)
        root = np.linalg.cholesky(modes.inverted(top.curvature))
        noise = problem.streams("parameter draws").standard_normal((count, len(root)))
        return list(unbounded.points(top.point + noise @ root.T))

    def _landscape(self, problem: Problem) -> Landscape:
        if "landscape" not in problem.kept:
            with explored(problem, self.starts) as found:
                problem.kept["landscape"] = found
        return problem.kept["landscape"]


def _log_posterior(problem: Problem, threads: int | None) -> LogPosterior:
    model, box = problem.model, problem.box
    if problem.is_filtered():
        raise ConfigError("A particle filter is too noisy for the method 'mode'. Use 'smc'.")
    if lacking := [
        n for n, ends in model.bounds.items() if n not in model.priors and np.isinf(ends).any()
    ]:
        raise ConfigError(
            f"There is no prior for {', '.join(lacking)}. Give one with 'priors', or give finite "
            "'bounds' for a uniform one, or use the method 'exact'."
        )

    def by_terms(vector: Floats) -> float:
        return float(problem.densities(box.named(vector)).sum())

    if not problem.offers(HasSummedLikelihood):
        return LogPosterior(by_terms, problem.prior().log_density, 1)
    summed = require(model, HasSummedLikelihood)

    def at_once(vector: Floats) -> float:
        return summed.summed_log_densities(problem.values(box.named(vector)), problem.series)

    is_whole = problem.counted is None or problem.counted.all()
    return LogPosterior(at_once if is_whole else by_terms, summed.log_priors, threads)


def _given_starts(problem: Problem, unbounded: Unbounded, draws: Floats) -> Floats:
    """A value that is lacking, on a bound or beyond it gives way to the prior's median."""
    model = problem.model
    points = [
        *problem.guesses,
        *([{**model.usual, **model.starting_values}] if model.starting_values else []),
    ]
    rows = [[one.get(name, math.nan) for name in problem.box.names] for one in points]
    line = unbounded.line(np.array(rows).reshape(len(rows), draws.shape[1]))
    return np.where(np.isfinite(line), line, np.median(draws, axis=0))


def _explain_failure(problem: Problem, point: Floats, tried: int) -> None:
    cause = "the likelihood is not finite"
    try:
        problem.densities(problem.box.named(point))
    except ModelError as error:
        cause = str(error).removesuffix(".")
    raise ModelError(f"None of {tried:,} starting points has a likelihood. At the first, {cause}.")


def _in_own_units(found: Landscape, mode: modes.Mode, supports: Floats) -> modes.Mode:
    """The mode of a density moves when the parameters are mapped back."""
    slopes, start = found.unbounded.slopes(mode.point), found.unbounded.points(mode.point)
    scales = np.abs(slopes) * found.prior_draws.std(axis=0)
    curvature = mode.curvature / np.outer(slopes, slopes)
    return modes.climb(found.posterior, start, scales, 1e-7, supports, curvature)


def _is_positive(curvature: Floats) -> bool:
    if not (np.isfinite(curvature).all() and (np.diag(curvature) > 0).all()):
        return False
    units = np.diag(curvature) ** -0.5
    return bool(np.linalg.eigvalsh(curvature * np.outer(units, units)).min() > 1e-7)


def _remarks(
    likelihood: float, laplace: float, tops: list[modes.Mode]
) -> tuple[list[str], list[str]]:
    words = f"The log likelihood at the mode is {likelihood:.3f}."
    if math.isfinite(laplace):
        words += f" Laplace's approximation of the log marginal likelihood is {laplace:.2f}."
    else:
        words += " Laplace's approximation needs a curved peak inside the bounds. Use 'smc'."
    if len(tops) > 1 and (gap := tops[0].height - tops[1].height) < 3:
        rival = f"Another mode is only {gap:.1f} log points lower. The method 'smc' weighs both."
        return [words], [rival]
    return [words], []
