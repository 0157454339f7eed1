"""Metropolis-Hastings proposals for a population of particles.

Each returns the proposed points and the log of the acceptance ratio without the likelihoods.
"""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.interface.priors import Prior

TARGET_ACCEPTANCE = 0.25
DEGREES_OF_FREEDOM = 10
# With less, the moves are too short to matter, and only the likelihood's noise gets accepted.
SMALLEST_SCALE = 0.5
_FOLDS = 8


def random_walk(
    points: Floats, weights: Floats, prior: Prior, scale: float, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Normal steps, with the particles' covariance times `scale`²."""
    _, directions, sds = _moments(points, weights)
    proposed = points + scale * (generator.standard_normal(points.shape) * sds) @ directions.T
    return proposed, prior.log_density(proposed) - prior.log_density(points)


def random_walk_scale(scale: float, acceptance: float) -> float:
    return scale * (0.95 + 0.1 / (1 + math.exp(-16 * (acceptance - TARGET_ACCEPTANCE))))


def autoregressive(
    points: Floats, weights: Floats, prior: Prior, scale: float, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """A step that is reversible for a Student t fitted to the particles.

    At `scale` 1 it is an independent draw. Unlike a random walk, it can cross the posterior in
    one move, whatever the dimension.
    """
    line, log_prior = prior.to_line(points)
    proposed, log_ratio = np.empty_like(line), -log_prior
    # A fit that includes a particle and its copies drives it away, which biases the marginal
    # likelihood upwards. Copies are neighbours, so each block uses a fit to the other blocks.
    for block in np.array_split(np.arange(len(line)), _FOLDS):
        others = np.delete(np.arange(len(line)), block)
        mean, directions, sds = _moments(line[others], weights[others])
        sds = np.maximum(sds, 1e-6 * sds.max() + 1e-12)
        old = (line[block] - mean) @ directions / sds
        old_spread = DEGREES_OF_FREEDOM + np.square(old).sum(axis=1)
        freedom = DEGREES_OF_FREEDOM + line.shape[1]
        width = np.sqrt(old_spread / generator.chisquare(freedom, len(block)))[:, None]
        new = math.sqrt(1 - scale**2) * old + scale * width * generator.standard_normal(old.shape)
        new_spread = DEGREES_OF_FREEDOM + np.square(new).sum(axis=1)
        proposed[block] = mean + (new * sds) @ directions.T
        log_ratio[block] += freedom / 2 * np.log(new_spread / old_spread)
    proposed = prior.from_line(proposed)
    return proposed, log_ratio + prior.to_line(proposed)[1]


def autoregressive_scale(scale: float, acceptance: float) -> float:
    return min(1.0, max(SMALLEST_SCALE, scale * math.exp(1.5 * (acceptance - TARGET_ACCEPTANCE))))


def _moments(points: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, the principal directions (as columns) and the SDs along them."""
    mean = np.average(points, axis=0, weights=weights)
    covariance = ((points - mean).T * weights) @ (points - mean) / weights.sum()
    variances, directions = np.linalg.eigh(covariance)
    return mean, directions, np.sqrt(variances.clip(min=0))
