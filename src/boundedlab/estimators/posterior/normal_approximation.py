"""From a rough posterior to a normal approximation, by regressing the log posterior on draws.

Weights say little while the draws are far from the posterior, since one draw takes them all. The
log densities still show its slope and curvature, as in Richard and Zhang's (2007) efficient
importance sampling. Their noise averages out, so the likelihood may come from a particle filter.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.evidence import Evaluations
from boundedlab.estimators.posterior.importance_density import fit_quadratic, fit_student
from boundedlab.estimators.posterior.smc import LogLikelihood, Streams
from boundedlab.interface.priors import Prior

# How far the quadratic is trusted: in Kullback-Leibler divergence, and as a ratio of variances.
_LONGEST_STEP, _WIDEST_STEP = 6.0, 3.0
# Steps that gain less than this are mostly noise, so they shorten, and a few end the climb.
_LEAST_GAIN, _MOST_STALLS = 1.0, 3
_SPARES = 8


def climb(
    log_likelihood: LogLikelihood,
    prior: Prior,
    points: Floats,
    weights: Floats,
    draws: int,
    streams: Streams,
    *,
    most_steps: int = 25,
    kept_share: float = 0.7,
    threads: int = 1,
    checkpoint: Path | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> tuple[Floats, Floats]:
    """Points and weights nearer to the posterior than those given, for `importance_sample`.

    Each step takes `draws`; about 1.5 times the squared number of parameters is enough. Its
    regression discounts the lowest of them, but keeps `kept_share` of the effective sample size.
    """
    usable = weights > 0
    start = fit_student(prior.to_line(points[usable])[0], np.log(weights[usable]))
    mean, root, dimension = start.loc, np.linalg.cholesky(start.shape), len(prior.names)
    best, stalls = -np.inf, 0
    with ThreadPoolExecutor(threads) as pool:
        evaluations = Evaluations(log_likelihood, streams, pool, checkpoint, lambda message: None)
        for step in range(1, most_steps + 1):
            # Draws that the prior excludes would leave the regression short, so there are spares.
            normals = streams("climb", step).standard_normal((_SPARES * draws, dimension))
            drawn = prior.from_line(mean + normals @ root.T)
            log_prior = prior.to_line(drawn)[1]
            kept = np.flatnonzero(np.isfinite(log_prior))[:draws]
            heights = evaluations.of(drawn[kept], np.ones(len(kept), bool))[0] + log_prior[kept]
            alive = np.isfinite(heights)
            if alive.sum() < 2 * dimension + 2:
                break
            median = float(np.median(heights[alive]))
            best, stalls = max(best, median), stalls + (median < best + _LEAST_GAIN)
            # Failures count as poor draws, which keeps the climb away from where the model ends.
            heights[~alive] = np.quantile(heights[alive], 0.1)
            quadratic = fit_quadratic(normals[kept], heights, heights, kept_share)
            shift, stretch = _step(*quadratic, 1 / (1 + stalls))
            goal, root = mean + root @ shift, root @ stretch
            mean = _along_edges(prior, mean, goal, root @ root.T)
            say(
                f"climbing, step {step}: median log posterior {median:.1f}, "
                f"{alive.mean():.0%} of draws usable"
            )
            if stalls == _MOST_STALLS:
                break
    normals = streams("climb", 0).standard_normal((100 * dimension, dimension))
    return prior.from_line(mean + normals @ root.T), np.full(len(normals), 1 / len(normals))


def _step(slope: Floats, curvature: Floats, share: float) -> tuple[Floats, Floats]:
    """The mean and a covariance root, at most `share` of the way from N(0, I) to the quadratic."""
    curvatures, directions = np.linalg.eigh(curvature)
    slopes = slope @ directions
    while True:
        precisions = np.maximum(1 - share + share * curvatures, 1 / _WIDEST_STEP)
        shift = share * slopes / precisions
        length = float(np.sum(1 / precisions + shift**2 - 1 + np.log(precisions)) / 2)
        if not length > _LONGEST_STEP:
            return directions @ shift, directions / np.sqrt(precisions)
        share *= 0.9


def _along_edges(prior: Prior, mean: Floats, goal: Floats, covariance: Floats) -> Floats:
    """The likeliest point around `goal`, if parameters that would leave the prior stay put.

    The regression knows nothing of where the prior ends. Shortening the whole step would stop the
    climb at the first edge.
    """
    held, found = np.zeros(len(mean), bool), goal
    while True:
        one_at_a_time = np.where(np.eye(len(mean), dtype=bool), found, mean)
        leaving = ~np.isfinite(prior.log_density(prior.from_line(one_at_a_time))) & ~held
        if not leaving.any():
            return found
        held |= leaving
        pull = np.linalg.solve(covariance[np.ix_(held, held)], (mean - goal)[held])
        found = np.where(held, mean, goal + covariance[:, held] @ pull)
