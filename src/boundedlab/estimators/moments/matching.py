"""Matching auto- and cross-covariances, analytic or simulated, with diagonal weights."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import chdtrc, ndtri

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.linear.autocovariance import autocovariances
from boundedlab.core.linear.hac import newey_west
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.likelihood.maximum import identified_directions
from boundedlab.interface.fit import Box, Fit, Parameters, best_fit

ModelMoments = Callable[[Parameters], Floats]
"""A model's moments, ordered by `distinct`. Raises ModelError where it has none."""
BatchMoments = Callable[[Sequence[Parameters]], Floats]
"""The moments at several points, one row each. A point that has none gets NaN."""

SMOOTH_STEP = 1e-7
"""The step of finite differences for smooth moments, as a share of a parameter's range."""
_PENALTY = 1e6
_MOST_ITERATIONS = 200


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

    def band(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Pointwise limits by the delta method: centred products are its linear term."""
        reach = ndtri(0.5 + level / 2) * self.standard_errors
        return self.moments - reach, self.moments + reach


def distinct(lags: int, size: int) -> Booleans:
    """Which entries of a (lags + 1, size, size) array are moments: all but the repeats at lag 0."""
    kept = np.ones((lags + 1, size, size), dtype=bool)
    kept[0] = np.triu(kept[0])
    return kept


def profiles(moments: Floats, size: int) -> Floats:
    """Undo `distinct`: entry (h, i, j) is the covariance of x_{t,i} and x_{t-h,j}."""
    lags = (len(moments) - size * (size + 1) // 2) // size**2
    full = np.zeros((lags + 1, size, size))
    full[distinct(lags, size)] = moments
    full[0] += np.triu(full[0], 1).T
    return full


def covariance_moments(series: Floats, lags: int) -> Floats:
    return autocovariances(np.ascontiguousarray(series), lags)[distinct(lags, series.shape[1])]


def sample_target(series: Floats, lags: int, hac_lags: int) -> Target:
    """The masked rows of a masked array are left out, and so is every product with one."""
    periods, size = series.shape
    if periods <= 2 * max(lags, hac_lags):
        raise DataError(f"{periods} observations are too few for covariances at {lags} lags.")
    seen = np.ma.getmaskarray(series).sum(axis=1) == 0
    series = np.asarray(series)
    mean = series.mean(axis=0) if seen.all() else series[seen].mean(axis=0)
    centred = np.where(seen[:, None], series - mean, 0.0)
    products = np.zeros((periods, lags + 1, size, size))
    for lag in range(lags + 1):
        products[lag:, lag] = centred[lag:, :, None] * centred[: periods - lag, None, :]
        pairs = seen[lag:] & seen[: periods - lag]
        if not pairs.any():
            raise DataError(f"No two observations are left that lie {lag} periods apart.")
        if not pairs.all():
            # The pairs that remain stand for all, and their errors weigh that much more.
            at_lag, centre = products[lag:, lag], products[lag:, lag][pairs].mean(axis=0)
            at_lag[:] = centre + (at_lag - centre) * (pairs / pairs.mean())[:, None, None]
    contributions = products[:, distinct(lags, size)]
    covariance = newey_west(contributions, hac_lags)
    if not (np.diag(covariance) > 0).all():
        raise DataError("A series is constant or not finite, so its moments cannot be weighted.")
    return Target(contributions.mean(axis=0), covariance, periods)


def j_statistic(moments: Floats, target: Target) -> float:
    return float((((moments - target.moments) / target.standard_errors) ** 2).sum())


def j_test(statistic: float, moments: int, parameters: int) -> float:
    """The χ² p-value. It is only nominal: with diagonal weights J is not χ²."""
    return float(chdtrc(moments - parameters, statistic))


def bootstrap_p_value(statistic: float, draws: Floats) -> float:
    """The share of finite draws at least as large, counting the sample as one of them."""
    finite = draws[np.isfinite(draws)]
    if len(finite) == 0 or math.isnan(statistic):
        return math.nan
    return float((1 + (finite >= statistic).sum()) / (1 + len(finite)))


def one_by_one(model: ModelMoments, count: int) -> BatchMoments:
    """A model of `count` moments, as a batch."""

    def or_nan(point: Parameters) -> Floats:
        try:
            return model(point)
        except ModelError:
            return np.full(count, np.nan)

    return lambda points: np.array([or_nan(point) for point in points])


def standard_errors(
    model: BatchMoments,
    target: Target,
    box: Box,
    estimate: Parameters,
    *,
    simulation_size: float = math.inf,
    step: float = SMOOTH_STEP,
) -> dict[str, float]:
    """From the sandwich (D'WD)⁻¹ D'WΩWD (D'WD)⁻¹ (1 + 1/S) / T, which ignores the bounds.

    A parameter that the moments do not identify at the estimate gets NaN.
    """
    _, slopes = _linearise(model, box, box.vector(estimate), step)
    return sandwich_errors(slopes, target, box, simulation_size)


def sandwich_errors(
    slopes: Floats, target: Target, box: Box, simulation_size: float
) -> dict[str, float]:
    """From the moments' `slopes` (moments, P)."""
    scale = target.standard_errors
    try:
        directions, is_flat = identified_directions(weighted := slopes / scale[:, None])
    except ModelError:
        return dict.fromkeys(box.names, math.nan)
    influence = directions @ (weighted @ directions).T / scale
    variances = np.einsum("pi,ij,pj->p", influence, target.covariance, influence) / target.periods
    return box.named(np.where(is_flat, np.nan, np.sqrt(variances * (1 + 1 / simulation_size))))


def match(model: ModelMoments, target: Target, box: Box, starts: Iterable[Parameters]) -> Fit:
    """The lowest J from any start. With diagonal weights, J is a bounded sum of squares."""
    batch = one_by_one(model, len(target.moments))
    fits = [_descend(batch, target, box, start, SMOOTH_STEP, eager=False) for start in starts]
    return _best(fits, box)


def match_side_by_side(
    model: BatchMoments,
    target: Target,
    box: Box,
    starts: Iterable[Parameters],
    steps: Sequence[float] = (SMOOTH_STEP,),
) -> Fit:
    """As `match`, for a model that evaluates a point and its neighbours at the cost of one.

    Moments simulated from a sharply switching model are jagged in the parameters, and a tiny
    step then measures only the jags. Give falling `steps`, as shares of each parameter's range:
    every start descends with the first, and the best carries on with the others.
    """
    best = _best([_descend(model, target, box, one, steps[0], eager=True) for one in starts], box)
    for step in steps[1:] if math.isfinite(best.objective) else ():
        best = _best([_descend(model, target, box, best.parameters, step, eager=True), best], box)
    return best


def _best(fits: Sequence[Fit], box: Box) -> Fit:
    without_starts = Fit.failed(box.names, "no starting point has moments")
    return best_fit(fits, lambda fit: fit.objective, without_starts)


def _linearise(
    model: BatchMoments, box: Box, point: Floats, step: float, centre: Floats | None = None
) -> tuple[Floats, Floats]:
    """The moments, unless given, and their one-sided differences, taken inside the box."""
    moves = np.where(point + step * box.width > box.upper, -step, step) * box.width
    neighbours = [box.named(moved) for moved in point + np.diag(moves)]
    if centre is None:
        values = model([box.named(point), *neighbours])
        centre, values = values[0], values[1:]
    else:
        values = model(neighbours)
    return centre, (values - centre).T / moves


def _descend(
    model: BatchMoments, target: Target, box: Box, start: Parameters, step: float, eager: bool
) -> Fit:
    """`eager` takes the differences at every trial point, not only at the accepted ones."""
    evaluations, scale = 0, target.standard_errors
    # The solver asks for slopes only at the point that it has just evaluated.
    moments = slopes = np.empty(0)

    def distances(point: Floats) -> Floats:
        nonlocal evaluations, moments, slopes
        evaluations += 1 + eager * len(point)
        if eager:
            moments, slopes = _linearise(model, box, point, step)
        else:
            moments = model([box.named(point)])[0]
        gaps = (moments - target.moments) / scale
        return gaps if (np.abs(gaps) < _PENALTY).all() else np.full(len(scale), _PENALTY)

    def jacobian(point: Floats) -> Floats:
        nonlocal evaluations, slopes
        if not eager:
            evaluations += len(point)
            slopes = _linearise(model, box, point, step, moments)[1]
        # A neighbour without moments gives no direction to move in.
        return np.where(np.isfinite(slopes), slopes, 0.0) / scale[:, None]

    found = scipy.optimize.least_squares(
        distances,
        np.clip(box.vector(start), box.lower, box.upper),
        jacobian,
        bounds=(box.lower, box.upper),
        x_scale=box.width,
        ftol=max(1e-6, step / 10),
        xtol=max(1e-6, step / 10),
        max_nfev=_MOST_ITERATIONS,
    )
    if found.fun[0] == _PENALTY:
        return Fit.failed(box.names, "the model has no usable moments near the starting point")
    message = "" if found.success else "the limit on evaluations was reached"
    return Fit(box.named(found.x), 2 * found.cost, bool(found.success), evaluations, message)
