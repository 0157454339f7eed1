"""Maximum likelihood where each value is noisy, as from a particle filter.

No search can follow single values, so regressions on many locate the peak and its curvature.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.importance_density import coefficient_count, fit_quadratic
from boundedlab.estimators.posterior.normal_approximation import climb
from boundedlab.estimators.posterior.sampler import Sampler
from boundedlab.estimators.posterior.smc import AdaptiveSchedule, LogLikelihood, Streams, attempt
from boundedlab.interface.fit import Box, Fit
from boundedlab.interface.model import MOST_FILTER_NOISE
from boundedlab.interface.priors import Prior

_MOST_ROUNDS, _MOST_TO_TEMPER = 5, 8
# In standard errors. Beyond it the quadratic is an extrapolation, and the search goes on.
_SETTLED_STEP = 0.5


def regress_to_peak(
    log_likelihood: LogLikelihood,
    box: Box,
    streams: Streams,
    say: Callable[[str], None] = lambda message: None,
) -> Fit:
    """The peak of the last quadratic within the box, and standard errors from its curvature."""
    draws = _draws(len(box.names))
    places, weights = rough_posterior(log_likelihood, box, streams, say)
    cloud = box.lower + places * box.width
    peak, spread = weights @ cloud, np.atleast_2d(np.cov(cloud.T, aweights=weights))
    root, settled = np.linalg.cholesky(spread + np.diag((1e-7 * box.width) ** 2)), False
    for number in range(1, _MOST_ROUNDS + 1):
        say(f"regression {number} near the peak")
        points = _inside(box, peak, root, 4 * draws, streams("near", number))
        values = _values(log_likelihood, points, partial(streams, "filter", number))
        alive = np.isfinite(values)
        if alive.sum() < draws:
            return Fit.failed(box.names, "few points near the peak have a likelihood")
        normals = np.linalg.solve(root, (points[alive] - peak).T).T
        slope, curvature = fit_quadratic(normals, values[alive], values[alive], 0.8)
        sizes, directions = np.linalg.eigh(curvature)
        # Where the likelihood is flat or convex, the next draws only spread wider.
        half = directions * np.sqrt(np.maximum(sizes, 1 / 3))
        whiten = half.T @ np.linalg.inv(root)
        limits = box.lower - peak, box.upper - peak
        step = scipy.optimize.lsq_linear(
            whiten, np.linalg.solve(half, slope), limits, method="bvls"
        ).x
        peak, root = (peak + step).clip(box.lower, box.upper), np.linalg.inv(whiten)
        concave = sizes.min() > 1 / 3
        if settled := bool(concave and np.linalg.norm(whiten @ step) < _SETTLED_STEP):
            break
    at_peak = _values(log_likelihood, np.tile(peak, (10, 1)), partial(streams, "peak"))
    message = "" if settled else "the likelihood is too flat or too noisy. Use more particles"
    height = math.nan
    if np.isfinite(at_peak).all():
        # The mean of a log likelihood falls short by half its variance, while that is small.
        height = float(min(at_peak.mean() + at_peak.var(ddof=1) / 2, at_peak.max()))
        if (noise := at_peak.std(ddof=1)) > MOST_FILTER_NOISE:
            settled, message = (
                False,
                (
                    f"the filter's log likelihood has an SD of {noise:.3g} at the estimate, so "
                    "neither can be trusted. Use more 'filter_particles', or a larger error"
                ),
            )
    errors = np.linalg.norm(root, axis=1) if concave else np.full(len(peak), math.nan)
    return Fit(box.named(peak), height, settled, 4 * draws * number, message, box.named(errors))


def rough_posterior(
    log_likelihood: LogLikelihood,
    box: Box,
    streams: Streams,
    say: Callable[[str], None] = lambda message: None,
) -> tuple[Floats, Floats]:
    """Places in the unit box and their weights, under a flat prior.

    A climb can overshoot onto a plateau, and tempering needs too many particles in many dimensions.
    """
    flat, size, rough = Prior.flat(box.names), len(box.names), partial(streams, "rough")
    likelihood = on_unit_box(log_likelihood, box)
    if size > _MOST_TO_TEMPER:
        start = flat.draw(streams("start"), 1000), np.ones(1000)
        return climb(likelihood, flat, *start, _draws(size), rough, say=say)
    pilot = Sampler(likelihood, flat, rough, say=say).temper(40 + 20 * size, AdaptiveSchedule())
    return pilot.points, pilot.weights


def _draws(size: int) -> int:
    return 6 * coefficient_count(size) + 20


def on_unit_box(log_likelihood: LogLikelihood, box: Box) -> LogLikelihood:
    return lambda place, generator: log_likelihood(box.lower + place * box.width, generator)


def _inside(
    box: Box, centre: Floats, root: Floats, count: int, generator: np.random.Generator
) -> Floats:
    """Normal draws, reflected at the bounds."""
    points = centre + generator.standard_normal((count, len(centre))) @ root.T
    folded = (points - box.lower) / box.width % 2
    return box.lower + box.width * np.minimum(folded, 2 - folded)


def _values(log_likelihood: LogLikelihood, points: Floats, streams: Streams) -> Floats:
    found = [attempt(log_likelihood, point, streams(at)) for at, point in enumerate(points)]
    return np.array([one if isinstance(one, float) else -math.inf for one in found])
