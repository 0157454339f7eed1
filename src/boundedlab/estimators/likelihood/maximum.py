"""Maximum likelihood for any density that gives its log values and scores period by period."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.linear.hac import newey_west
from boundedlab.errors import ModelError
from boundedlab.interface.fit import (
    BOUND_MARGIN,
    Box,
    Fit,
    Parameters,
    best_fit,
    projected_gradient,
)

LogLikelihood = Callable[[Parameters], tuple[Floats, Floats]]
"""Log densities (T,) and scores (T, P), in the box's order. Raises ModelError where undefined."""

# The search runs on the mean log likelihood over the unit box; the tolerance is on that scale.
GRADIENT_TOLERANCE = 1e-4
_MOST_RESTARTS = 4
# Unit slopes with a singular value below the first are collinear, and a parameter with a loading
# above the second takes part in that.
_COLLINEAR, _TAKES_PART = 1e-6, 1e-3


class Errors(NamedTuple):
    sandwich: dict[str, float]
    hessian: dict[str, float]


def random_starts(
    log_likelihood: LogLikelihood, box: Box, generator: np.random.Generator, count: int
) -> Iterator[Parameters]:
    """Uniform draws from the box, skipping points where the likelihood is undefined or flat."""
    return box.starts(
        generator, count, lambda start: bool(evaluate(log_likelihood, start)[1].any())
    )


def maximise(log_likelihood: LogLikelihood, box: Box, starts: Iterable[Parameters]) -> Fit:
    """The highest of the local maxima that L-BFGS-B reaches from the starts."""
    fits = [_climb(log_likelihood, box, start) for start in starts]
    return best_fit(fits, shortfall, Fit.failed(box.names, "no starting point has a likelihood"))


def shortfall(fit: Fit) -> float:
    """A key that sorts the highest likelihood first, and failed fits last."""
    # Starts that reach the same peak differ by rounding; prefer one that converged.
    return math.inf if math.isnan(fit.objective) else -fit.objective - 1e-6 * fit.converged


def standard_errors(
    log_likelihood: LogLikelihood,
    box: Box,
    estimate: Parameters,
    lags: int | None = 4,
    step: float = 1e-6,
) -> dict[str, float]:
    """Sandwich standard errors, which stay valid if the model is misspecified.

    The scores' covariance is Newey-West with `lags` lags; None gives the inverse Hessian instead.
    A parameter on a bound is held there and gets NaN, as does one that moves along a direction in
    which the likelihood is flat or not concave. The Hessian's differences are over a hundredth of a
    standard error, or `step` of a parameter's range if that is less.
    """
    found = both_errors(log_likelihood, box, estimate, lags or 0, step)
    return found.hessian if lags is None else found.sandwich


def both_errors(
    log_likelihood: LogLikelihood, box: Box, estimate: Parameters, lags: int, step: float = 1e-6
) -> Errors:
    errors, point = dict.fromkeys(box.names, math.nan), box.vector(estimate)
    try:
        scores, room = log_likelihood(estimate)[1], box.room(estimate)
        sizes = np.linalg.norm(scores, axis=0)
        is_held = (room <= BOUND_MARGIN * box.width) & (room * sizes <= 1e-3)
        # Along each of these, a unit is about one standard error.
        directions, is_flat = identified_directions(scores * ~is_held)
        information = np.empty((directions.shape[1],) * 2)
        for row, direction in zip(information, directions.T, strict=True):
            moving = direction != 0
            length = min(
                1e-2, *(np.minimum(step * box.width, room / 2)[moving] / abs(direction[moving]))
            )
            above, below = (
                log_likelihood(box.named(point + s * length * direction))[1] for s in (1, -1)
            )
            row[:] = (below - above).sum(axis=0) @ directions / (2 * length)
        curvatures, axes = np.linalg.eigh((information + information.T) / 2)
    except (ModelError, np.linalg.LinAlgError):
        return Errors(errors, errors)
    axes, is_concave = directions @ axes, curvatures > 0
    loadings = axes * sizes[:, None] / np.linalg.norm(axes * sizes[:, None], axis=0)
    is_flat |= (abs(loadings[:, ~is_concave]) > _TAKES_PART).any(axis=1)
    axes, curvatures = axes[:, is_concave], curvatures[is_concave]
    if is_flat.all():
        return Errors(errors, errors)
    influence = (scores @ axes / curvatures) @ axes.T
    variances = (
        len(scores) * newey_west(influence, lags).diagonal(),
        (axes**2 / curvatures).sum(axis=1),
    )
    return Errors(*(box.named(np.where(is_flat, np.nan, np.sqrt(one))) for one in variances))


def identified_directions(slopes: Floats) -> tuple[Floats, Booleans]:
    """For the slopes (terms, P) of some terms: directions (P, K) along which the terms change by
    orthonormal vectors, and which parameters can move without changing them at all."""
    sizes = np.linalg.norm(slopes, axis=0)
    if not np.isfinite(sizes).all():
        raise ModelError("a slope is not finite")
    moving, directions = sizes > 0, np.zeros((len(sizes), np.count_nonzero(sizes)))
    _, singular, axes = np.linalg.svd(np.linalg.qr(slopes[:, moving] / sizes[moving], mode="r"))
    rank, is_flat = int((singular > _COLLINEAR).sum()), ~moving
    is_flat[moving] = np.linalg.norm(axes[rank:], axis=0) > _TAKES_PART
    directions[moving, :rank] = (axes[:rank].T / singular[:rank]) / sizes[moving, None]
    return directions[:, :rank], is_flat


def outer_product_errors(
    log_likelihood: LogLikelihood, box: Box, estimate: Parameters
) -> dict[str, float]:
    """Standard errors from the scores' outer product, which hold only if the model is right.

    Parameters on a bound are treated like the rest. All are NaN if the scores are collinear.
    """
    scores = log_likelihood(estimate)[1]
    if not np.isfinite(scores).all() or np.linalg.matrix_rank(scores) < len(box.names):
        return dict.fromkeys(box.names, math.nan)
    return box.named(np.linalg.norm(np.linalg.pinv(scores), axis=1))


def chi_square_tail(statistic: float) -> float:
    """The p-value of a likelihood ratio, or of a squared t ratio, for one restriction."""
    return math.erfc(math.sqrt(max(statistic, 0.0) / 2)) if math.isfinite(statistic) else math.nan


def evaluate(log_likelihood: LogLikelihood, parameters: Parameters) -> tuple[Floats, Floats]:
    """The log densities and the mean score. Raises ModelError unless they are finite."""
    values, scores = log_likelihood(parameters)
    gradient = scores.mean(axis=0)
    if not np.isfinite(values.sum() + gradient.sum()):
        raise ModelError("the likelihood is not finite")
    return values, gradient


def _climb(log_likelihood: LogLikelihood, box: Box, start: Parameters) -> Fit:
    try:
        values, _ = evaluate(log_likelihood, start)
    except ModelError as error:
        return Fit.failed(box.names, str(error))
    # A finite penalty, worse than the start, lets the line search back out of undefined ground.
    penalty = 1 - values.mean()
    obstacle = ""

    def loss(position: Floats) -> tuple[float, Floats]:
        nonlocal obstacle
        try:
            values, gradient = evaluate(log_likelihood, box.at(position))
        except ModelError as error:
            obstacle = str(error)
            return penalty, np.zeros(len(position))
        return -values.mean(), -gradient * box.width

    position, evaluations = box.position(start), 1
    options = {"maxcor": 30, "ftol": 1e-14, "gtol": GRADIENT_TOLERANCE / 10, "maxfun": 1000}
    for _ in range(_MOST_RESTARTS):
        obstacle = ""
        found = scipy.optimize.minimize(
            loss, position, jac=True, bounds=[(0, 1)] * len(position), options=options
        )
        position, evaluations = found.x, evaluations + found.nfev + 1
        value, gradient = loss(position)
        converged = projected_gradient(position, gradient) < GRADIENT_TOLERANCE
        if converged:
            break
    problem = f"stopped where {obstacle}" if obstacle else "the gradient did not vanish"
    message = "" if converged else problem
    return Fit(box.at(position), -value * len(values), converged, evaluations, message)
