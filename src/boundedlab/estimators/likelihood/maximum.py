"""Maximum likelihood for any density that gives its log values and scores period by period."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.core.linear.hac import newey_west
from boundedlab.errors import ModelError
from boundedlab.interface.fit import Box, Fit, Parameters, best_fit, projected_gradient

LogLikelihood = Callable[[Parameters], tuple[Floats, Floats]]
"""Log densities (T,) and scores (T, P), in the box's order. Raises ModelError where undefined."""

# The search runs on the mean log likelihood over the unit box; the tolerance is on that scale.
GRADIENT_TOLERANCE = 1e-4
_MOST_RESTARTS = 4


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
    A parameter on a bound is held there and gets NaN, as do all where the likelihood is not
    strictly concave. The Hessian's `step` is a share of each parameter's range.
    """
    found = both_errors(log_likelihood, box, estimate, lags or 0, step)
    return found.hessian if lags is None else found.sandwich


def both_errors(
    log_likelihood: LogLikelihood, box: Box, estimate: Parameters, lags: int, step: float = 1e-6
) -> Errors:
    errors = dict.fromkeys(box.names, math.nan)
    held = box.on_bound(estimate)
    inner = [n for n, name in enumerate(box.names) if name not in held]
    point = box.vector(estimate)
    hessian = np.empty((len(inner), len(inner)))
    try:
        scores = log_likelihood(estimate)[1][:, inner]
        for row, n in enumerate(inner):
            move = np.zeros(len(point))
            move[n] = step * box.width[n]
            above, below = (log_likelihood(box.named(point + s))[1] for s in (move, -move))
            hessian[row] = (above - below)[:, inner].mean(axis=0) / (2 * move[n])
        information = -(hessian + hessian.T) / 2
        np.linalg.cholesky(information)
    except (ModelError, np.linalg.LinAlgError):
        return Errors(errors, errors)
    bread = np.linalg.inv(information)

    def named(filling: Floats) -> dict[str, float]:
        variances = np.diag(bread @ filling @ bread) / len(scores)
        return errors | {box.names[n]: math.sqrt(v) for n, v in zip(inner, variances, strict=True)}

    return Errors(named(newey_west(scores, lags)), named(information))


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
