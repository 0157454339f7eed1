"""The Brock-Hommes likelihood as its printed formulas give it in double precision, and a search.

The search is sequential quadratic programming on the log likelihood per period. It stops by the
default rules of fmincon's active-set method, so on a flat likelihood it stops after one short step.
"""

import math
from collections.abc import Mapping

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core import quasi_newton
from boundedlab.core.densities import additive_noise
from boundedlab.core.densities.additive_noise import Terms, new_terms
from boundedlab.core.densities.tabulated_density import DensityTable
from boundedlab.core.trust_region import best_step
from boundedlab.interface.fit import Box
from boundedlab.jit import kernel
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood
from boundedlab.models.brock_hommes.market import PriceLags, mean_forecast

TOLERANCE = 1e-6
EVALUATIONS_PER_PARAMETER = 100


@kernel
def plain_height(
    history: PriceLags,
    vector: Floats,
    free: Integers,
    noise: DensityTable,
    terms: Terms,
    gradient: Floats,
) -> float:
    """The log likelihood of R x per period, with its gradient by the parameters at `free`.

    It is NaN where the logit overflows, and -inf where a kernel sum underflows.
    """
    if mean_forecast(history, vector, free, terms.means, terms.derivatives):
        return math.nan
    target, sigma = history.target, vector[-1]
    if sigma <= 0 or additive_noise.kernel_underflows(target, terms.means, sigma, noise):
        return -math.inf
    height = additive_noise.log_likelihood(target, sigma, False, noise, terms, gradient)
    for k in range(len(gradient)):
        gradient[k] /= len(target)
    return height / len(target)


def maximise(
    likelihood: MarketLikelihood, noise: DensityTable, box: Box, start: Mapping[str, float]
) -> dict[str, float]:
    """Where the search over the parameters of `start` ends; empty if it cannot begin there."""
    point, places = np.array(list(start.values())), [box.names.index(name) for name in start]
    terms = new_terms(len(point), likelihood.periods)
    height, overflowed = _search(
        *likelihood.arrays(start), noise, terms, box.lower[places], box.upper[places], point
    )
    if not math.isfinite(height):
        return {}
    summed = likelihood.periods * (height + math.log(likelihood.market.gross_rate))
    outcome = {"objective": summed, "overflow_on_the_way": overflowed}
    return dict(zip(start, point.tolist(), strict=True)) | outcome


@kernel
def _search(
    history: PriceLags,
    vector: Floats,
    free: Integers,
    noise: DensityTable,
    terms: Terms,
    lower: Floats,
    upper: Floats,
    point: Floats,
) -> tuple[float, bool]:
    """Moves `point`. Returns its height, and whether the logit overflowed at some trial."""
    size = len(point)
    gradient, before, direction = np.empty(size), np.empty(size), np.empty(size)
    low, high, curvature = np.empty(size), np.empty(size), np.zeros((size, size))
    for k in range(size):
        vector[free[k]], curvature[k, k] = point[k], 1.0
    height = plain_height(history, vector, free, noise, terms, gradient)
    left, overflowed = EVALUATIONS_PER_PARAMETER * size, False
    while math.isfinite(height):
        for k in range(size):
            low[k], high[k], before[k] = lower[k] - point[k], upper[k] - point[k], gradient[k]
        best_step(gradient, curvature, low, high, direction)
        share, trial = 2.0, -math.inf
        while not trial >= height:
            if left == 0:
                return height, overflowed
            share, left = share / 2, left - 1
            for k in range(size):
                vector[free[k]] = min(max(point[k] + share * direction[k], lower[k]), upper[k])
            trial = plain_height(history, vector, free, noise, terms, gradient)
            overflowed |= math.isnan(trial)
        height, longest, slope, steepest = trial, 0.0, 0.0, 0.0
        for k in range(size):
            point[k] = vector[free[k]]
            longest = max(longest, abs(direction[k]))
            slope += gradient[k] * direction[k]
            room = upper[k] - point[k] if gradient[k] > 0 else point[k] - lower[k]
            steepest = max(steepest, min(abs(gradient[k]), room))
            direction[k], before[k] = share * direction[k], before[k] - gradient[k]
        if min(longest, abs(slope)) < 2 * TOLERANCE or steepest < TOLERANCE:
            break
        quasi_newton.update(curvature, direction, before)
    return height, overflowed
