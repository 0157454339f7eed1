"""Matching auto- and cross-covariances, analytic or simulated, with diagonal weights."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.autocovariance import autocovariances
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.fit import Box, Fit, Parameters
from boundedlab.estimators.hac import newey_west

ModelMoments = Callable[[Parameters], Floats]
"""A model's moments, ordered by `distinct`. Raises ModelError where it has none."""

_PENALTY = 1e6


@dataclass(frozen=True)
class Target:
    """The moments of a sample."""

    moments: Floats
    covariance: Floats
    """The long-run covariance Ω of their contributions; that of the moments is Ω / periods."""
    periods: int

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance) / self.periods)


def distinct(lags: int, size: int) -> Booleans:
    """Which entries of a (lags + 1, size, size) array are moments: all but the repeats at lag 0."""
    kept = np.ones((lags + 1, size, size), dtype=bool)
    kept[0] = np.triu(kept[0])
    return kept


def covariance_moments(series: Floats, lags: int) -> Floats:
    return autocovariances(np.ascontiguousarray(series), lags)[distinct(lags, series.shape[1])]


def sample_target(series: Floats, lags: int, hac_lags: int) -> Target:
    periods, size = series.shape
    if periods <= 2 * max(lags, hac_lags):
        raise DataError(f"{periods} observations are too few for covariances at {lags} lags.")
    centred = series - series.mean(axis=0)
    products = np.zeros((periods, lags + 1, size, size))
    for lag in range(lags + 1):
        products[lag:, lag] = centred[lag:, :, None] * centred[: periods - lag, None, :]
    contributions = products[:, distinct(lags, size)]
    covariance = newey_west(contributions, hac_lags)
    if not (np.diag(covariance) > 0).all():
        raise DataError("A series is constant or not finite, so its moments cannot be weighted.")
    return Target(contributions.mean(axis=0), covariance, periods)


def j_statistic(moments: Floats, target: Target) -> float:
    return float((((moments - target.moments) / target.standard_errors) ** 2).sum())


def match(model: ModelMoments, target: Target, box: Box, starts: Iterable[Parameters]) -> Fit:
    """The lowest J from any start. With diagonal weights, J is a bounded sum of squares."""
    fits = [_descend(model, target, box, start) for start in starts]
    usable = [fit for fit in fits if math.isfinite(fit.objective)]
    if not usable:
        return fits[0] if fits else Fit.failed(box.names, "no starting point has moments")
    best = min(usable, key=lambda fit: fit.objective)
    return replace(best, evaluations=sum(fit.evaluations for fit in fits))


def _descend(model: ModelMoments, target: Target, box: Box, start: Parameters) -> Fit:
    evaluations, scale = 0, target.standard_errors

    def distances(point: Floats) -> Floats:
        nonlocal evaluations
        evaluations += 1
        try:
            gaps = (model(box.named(point)) - target.moments) / scale
        except ModelError:
            return np.full(len(scale), _PENALTY)
        return gaps if (np.abs(gaps) < _PENALTY).all() else np.full(len(scale), _PENALTY)

    found = least_squares(
        distances,
        box.vector(start),
        bounds=(box.lower, box.upper),
        x_scale=box.width,
        ftol=1e-6,
        xtol=1e-6,
        max_nfev=200,
    )
    if found.fun[0] == _PENALTY:
        return Fit.failed(box.names, "the model has no usable moments near the starting point")
    message = "" if found.success else "the limit on evaluations was reached"
    return Fit(box.named(found.x), 2 * found.cost, bool(found.success), evaluations, message)
