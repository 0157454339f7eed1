"""Matching moments by differential evolution, on a fixed budget of evaluations."""

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.estimators.moments.matching import BatchMoments, Target
from boundedlab.interface.fit import Box, Fit

POPULATION = 48
"""A multiple of the number of points that the switching model simulates at once."""
_NO_MOMENTS = 1e30
_AGREEMENT = 0.01


def match(
    model: BatchMoments,
    target: Target,
    box: Box,
    generator: np.random.Generator,
    evaluations: int = 4000,
) -> Fit:
    """The lowest J in the last generation.

    It has converged if the SD of J over that generation is within 1% of the mean.
    """

    def distances(columns: Floats) -> Floats:
        gaps = model([box.named(point) for point in columns.T]) - target.moments
        return np.fmin(((gaps / target.standard_errors) ** 2).sum(axis=1), _NO_MOMENTS)

    found = scipy.optimize.differential_evolution(
        distances,
        list(zip(box.lower, box.upper, strict=True)),
        strategy="rand1bin",
        maxiter=evaluations // POPULATION - 1,
        tol=_AGREEMENT,
        rng=generator,
        polish=False,
        init=box.lower + box.width * generator.random((POPULATION, len(box.names))),
        updating="deferred",
        vectorized=True,
    )
    if found.fun >= _NO_MOMENTS:
        return Fit.failed(box.names, "no point that was tried has moments")
    message = "" if found.success else "the limit on evaluations was reached"
    used = POPULATION * (found.nit + 1)
    return Fit(box.named(found.x), float(found.fun), bool(found.success), used, message)
