"""Maximum likelihood and its intervals where a particle filter gives each value with noise."""

from dataclasses import replace
from functools import partial

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood import noisy_likelihood
from boundedlab.estimators.likelihood.noisy_likelihood import on_unit_box, rough_posterior
from boundedlab.estimators.posterior.credible import credible_intervals
from boundedlab.estimators.posterior.evidence import WeightedDraws, importance_sample
from boundedlab.fitting.intervals import KEPT_OF_PRIOR, WIDE_SHARE, Intervals, resampled
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit
from boundedlab.interface.priors import Prior

_DRAWS = 2000


def maximise(problem: Problem) -> Fit:
    problem.promising_starts(1)
    fit = noisy_likelihood.regress_to_peak(
        problem.at_vector, problem.box, problem.streams, problem.say
    )
    words = (
        f"Maximum likelihood by a particle filter with {problem.model.filter_particles} particles. "
        "Estimates and standard errors are those of a quadratic fitted to its noisy values."
    )
    return replace(fit, description=words)


def intervals(problem: Problem, level: float) -> Intervals:
    draws, box = _flat_posterior(problem), problem.box
    limits = np.column_stack([box.lower, box.upper])
    ends = credible_intervals(draws.points, draws.weights, limits, level)
    share = np.ptp(ends, axis=1) / box.width
    unidentified = share > KEPT_OF_PRIOR[1] * level
    ends[unidentified] = limits[unidentified]
    found = Intervals(ends, "posterior, flat prior", share > WIDE_SHARE, unidentified)
    found.noting_one_sided(box.names, limits)
    if not draws.converged:
        found.notes.append(
            f"The draws behind these intervals have an effective size of only "
            f"{draws.effective_size:.0f}, or heavy-tailed weights. Use more 'filter_particles'."
        )
    return found


def draw_vectors(problem: Problem, count: int) -> list[Floats]:
    flat = _flat_posterior(problem)
    return resampled(flat.points, flat.weights, count, problem.streams("parameter draws"))


def _flat_posterior(problem: Problem) -> WeightedDraws:
    """Averaging over a filter's noise is exact, where a search for a profile would chase it."""

    def find() -> WeightedDraws:
        box, streams = problem.box, partial(problem.streams, "intervals")
        draws = importance_sample(
            on_unit_box(problem.at_vector, box),
            Prior.flat(box.names),
            *rough_posterior(problem.at_vector, box, streams),
            _DRAWS,
            streams,
            round_draws=_DRAWS // 5,
        )
        return replace(draws, points=box.lower + draws.points * box.width)

    return problem.keep("flat posterior", find)
