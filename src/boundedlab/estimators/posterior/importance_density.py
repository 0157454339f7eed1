"""The Student t from which importance draws come, fitted to earlier draws on the real line."""

import math
from typing import Any

import numpy as np
import scipy
from scipy import linalg
from scipy.special import softmax

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.smc import effective_size_of

DEGREES_OF_FREEDOM = 7
# With fewer draws than this for each coefficient, a quadratic has no cross terms.
_FEWEST_DRAWS = 1.5
# Of the draws, the share that counts effectively in a regression near the posterior.
_KEPT_SHARE = 0.4
# Moments get half the say at this many effective draws for each coefficient.
_EVEN_SAY = 2
# A regression may find this many times the variance of the weighted draws, and no more.
_WIDEST = 3.0
# It may move their mean by this many SDs. A peak further out is a guess, perhaps off the prior.
_FURTHEST = 4.0


def fit_student(line: Floats, log_weights: Floats, heights: Floats | None = None) -> Any:
    """Its scale matrix is the posterior's covariance, so it is somewhat wider than that.

    Weighted moments are noisy while few draws carry the weight. A regression of the log posterior
    `heights` uses nearly all draws, but presumes a normal shape, so it gives way as they grow.
    """
    mean, covariance = _moments(line, log_weights)
    coefficients = coefficient_count(line.shape[1])
    if heights is None or _KEPT_SHARE * len(line) < coefficients:
        return _t(mean, covariance)
    root = np.linalg.cholesky(covariance)
    normals = linalg.solve_triangular(root, (line - mean).T, lower=True).T
    slope, curvature = fit_quadratic(normals, heights, log_weights, _KEPT_SHARE)
    curvatures, directions = np.linalg.eigh(curvature)
    fitted = (directions / np.maximum(curvatures, 1 / _WIDEST)) @ directions.T
    say = 1 / (1 + effective_size_of(log_weights) / (_EVEN_SAY * coefficients))
    blend = say * fitted + (1 - say) * np.eye(len(mean))
    shift = say * fitted @ slope
    shift *= _FURTHEST / max(float(np.linalg.norm(shift)), _FURTHEST)
    return _t(mean + root @ shift, root @ blend @ root.T)


def fit_quadratic(
    normals: Floats, heights: Floats, log_weights: Floats, kept_share: float
) -> tuple[Floats, Floats]:
    """(b, H) such that heights ≈ c + b'z - z'Hz/2.

    The weights are flattened until `kept_share` of the draws count effectively.
    """

    def surplus(power: float) -> float:
        return effective_size_of(power * log_weights) - kept_share * len(heights)

    power = (
        1.0
        if surplus(1) > 0
        else scipy.optimize.brentq(surplus, 0, 1, xtol=1e-300, rtol=1e-6, maxiter=2000)
    )
    scale, dimension = np.sqrt(softmax(power * log_weights)), normals.shape[1]
    rows, columns = np.triu_indices(dimension)
    if len(heights) < _FEWEST_DRAWS * coefficient_count(dimension):
        rows, columns = np.diag_indices(dimension)
    terms = np.column_stack(
        [np.ones(len(normals)), normals, normals[:, rows] * normals[:, columns]]
    )
    found = np.linalg.lstsq(terms * scale[:, None], heights * scale)[0]
    upper = np.zeros((dimension, dimension))
    upper[rows, columns] = found[dimension + 1 :]
    return found[1 : dimension + 1], -(upper + upper.T)


def refitted(last: Any, line: Floats, log_weights: Floats, heights: Floats) -> tuple[Any, bool]:
    """The next density to draw from, and whether it can be the last."""
    alive, dimension = np.isfinite(log_weights), line.shape[1]
    if len(line) <= 4 * dimension:
        return last, False  # So few draws say nothing against it.
    if alive.sum() <= 4 * dimension:
        return _t(last.loc, 4 * last.shape), False
    fit = fit_student(line[alive], log_weights[alive], heights[alive])
    # Where the posterior runs out of the draws' reach, their spread understates it.
    more = outgrown(last, line, log_weights)
    settled = not more.any() and effective_size_of(log_weights) >= _needed(dimension)
    return _t(fit.loc, fit.shape + more), settled


def outgrown(proposal: Any, line: Floats, log_weights: Floats) -> Floats:
    """The draws' covariance in the directions where it exceeds the proposal's beyond noise."""
    alive = np.isfinite(log_weights)
    if alive.sum() <= line.shape[1]:
        return np.asarray(proposal.shape)
    ratios, vectors = linalg.eigh(
        fit_student(line[alive], log_weights[alive]).shape, proposal.shape
    )
    size = max(effective_size_of(log_weights), _needed(line.shape[1]))
    # The largest eigenvalue that the noise of two estimated covariances gives, with some room.
    grown = ratios > 1.3 * (1 + math.sqrt(2 * line.shape[1] / size)) ** 2
    directions = proposal.shape @ vectors[:, grown]
    return (directions * ratios[grown]) @ directions.T


def _t(centre: Floats, scale: Floats) -> Any:
    return scipy.stats.multivariate_t(centre, scale, df=DEGREES_OF_FREEDOM, allow_singular=True)


def _needed(dimension: int) -> int:
    """A covariance fitted to fewer effective draws is too narrow in some direction."""
    return 40 + 8 * dimension


def _moments(line: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
    count, dimension = line.shape
    needed = min(_needed(dimension), count / 2) / 2
    if effective_size_of(log_weights) < needed:
        # Capping the largest weights moves the fit towards them without resting on a few.
        def surplus(cap: float) -> float:
            return effective_size_of(np.minimum(log_weights, cap)) - needed

        log_weights = np.minimum(
            log_weights, scipy.optimize.brentq(surplus, log_weights.min(), log_weights.max())
        )
    weights = softmax(log_weights)
    mean = weights @ line
    covariance = ((line - mean).T * weights) @ (line - mean)
    # A sampler that collapsed leaves fewer distinct points than dimensions.
    shrinkage = min(dimension / len(np.unique(line, axis=0)), 1) ** 2
    variances = np.maximum(np.diag(covariance), 1e-8)
    return mean, (1 - shrinkage) * covariance + np.diag((shrinkage + 1e-6) * variances)


def coefficient_count(dimension: int) -> int:
    """Of a full quadratic."""
    return (dimension + 1) * (dimension + 2) // 2
