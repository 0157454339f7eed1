"""The moments of any model that can simulate, matched to those of a sample."""

from collections.abc import Callable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.likelihood.bhhh import Objective
from boundedlab.estimators.likelihood.numerical_scores import promising_starts
from boundedlab.estimators.moments import matching as moments
from boundedlab.interface.fit import Box, Fit, Parameters

Statistics = Callable[[Floats], Floats]
"""From observed series (T, n) to their moments."""
Simulate = Callable[[Parameters, Floats], Floats]
"""From parameters and standard normal shocks to the observed series."""

RESAMPLES = 400
# Simulated moments can be jagged, so slopes are taken over wide steps first.
_STEPS = (1e-2, 1e-4)
_ERROR_STEP = 1e-3


def means_and_autocovariances(lags: int) -> Statistics:
    return lambda series: np.r_[series.mean(axis=0), moments.covariance_moments(series, lags)]


def bootstrap_target(
    statistics: Statistics, series: Floats, block: int, generator: np.random.Generator
) -> moments.Target:
    """The sample's moments, with their covariance over a circular block bootstrap."""
    periods, found = len(series), statistics(series)

    def resampled() -> Floats:
        starts = generator.integers(periods, size=(-(-periods // block), 1))
        return series[(starts + np.arange(block)).ravel()[:periods] % periods]

    draws = np.array([statistics(resampled()) for _ in range(RESAMPLES)])
    usable = np.isfinite(found) & np.isfinite(draws).all(axis=0) & (np.ptp(draws, axis=0) > 0)
    if not usable.all():
        raise DataError(
            f"Moment number {np.argmin(usable) + 1} is constant or not finite on these data, so it "
            "cannot be weighted."
        )
    return moments.Target(found, periods * np.atleast_2d(np.cov(draws.T)), periods)


def averaged(
    simulate: Simulate, statistics: Statistics, periods: int, shocks: Floats
) -> moments.ModelMoments:
    """Over samples as long as the data, so that their moments share its bias.

    `shocks` are (samples, burn-in + periods, shocks).
    """
    return lambda at: np.mean([statistics(simulate(at, one)[-periods:]) for one in shocks], axis=0)


def lowest_j(
    simulated: moments.ModelMoments,
    target: moments.Target,
    box: Box,
    generator: np.random.Generator,
    starts: int,
) -> Fit:
    with np.errstate(all="ignore"):
        chosen = promising_starts(
            lambda point: -moments.j_statistic(simulated(point), target), box, generator, starts
        )
        batch = moments.one_by_one(simulated, len(target.moments))
        return moments.match_side_by_side(batch, target, box, chosen, _STEPS)


def standard_errors(
    simulated: moments.ModelMoments,
    target: moments.Target,
    box: Box,
    estimate: Parameters,
    samples: int,
) -> dict[str, float]:
    batch = moments.one_by_one(simulated, len(target.moments))
    with np.errstate(all="ignore"):
        return moments.standard_errors(
            batch, target, box, estimate, simulation_size=samples, step=_ERROR_STEP
        )


def as_objective(
    moments_at: Callable[[Parameters], Floats], found: Floats, draws: Floats, box: Box, samples: int
) -> Objective:
    """Minus half of J with efficient weights, whose differences are half chi-square.

    `draws` are the moments of many samples from the fitted model. `moments_at` averages over
    `samples` more, whose noise adds to that of the data's moments, `found`.
    """
    count, size = draws.shape
    spread = draws.std(axis=0, ddof=1)
    if count <= 2 * size or not spread.all():
        raise ModelError("the fitted model's samples do not show how its moments vary")
    variances, directions = np.linalg.eigh(np.atleast_2d(np.corrcoef(draws.T)))
    kept = variances > 1e-9
    # Weights that are themselves estimated cost the second factor.
    inflation = (1 + 1 / samples) * (count / (count - size)) ** 2
    whiten = (directions[:, kept] / np.sqrt(inflation * variances[kept])).T / spread

    def objective(point: Parameters) -> tuple[float, Floats, Floats]:
        centre, slopes = moments_at(point), []
        for name, upper, width in zip(box.names, box.upper, box.width, strict=True):
            step = _STEPS[-1] * width * (1 if point[name] + _STEPS[-1] * width < upper else -1)
            slopes.append((moments_at({**point, name: point[name] + step}) - centre) / step)
        gaps, root = whiten @ (found - centre), whiten @ np.array(slopes).T
        return float(-gaps @ gaps / 2), gaps @ root, root

    return objective
