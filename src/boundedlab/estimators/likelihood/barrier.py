"""BFGS inside a logarithmic barrier, stopped after a set number of steps.

This imitates the search of Kukacka and Sacht (2021), to show what it does to their estimates. It
often stops short of a maximum, so `likelihood.maximise` is the one to use for new work.
"""

from collections.abc import Callable, Iterable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.maximum import (
    GRADIENT_TOLERANCE,
    LogLikelihood,
    evaluate,
    shortfall,
)
from boundedlab.interface.fit import Box, Fit, Parameters, best_fit, projected_gradient

# A value and its gradient in the parameters' own units, or ModelError.
_Loss = Callable[[Floats], tuple[float, Floats]]

# The barrier's first slope as a share of the loss's, and its shrinkage from round to round.
_BARRIER_SHARE = 1e-3
_SUFFICIENT_DECREASE = 1e-4
_FLAT = 1e-8
_MOST_BACKTRACKS = 60


def maximise(
    log_likelihood: LogLikelihood,
    box: Box,
    starts: Iterable[Parameters],
    rounds: int = 2,
    steps: int = 40,
) -> Fit:
    """The highest point reached from the starts, in `rounds` of at most `steps` each.

    Convergence is judged as in `likelihood.maximise`, but only afterwards.
    """
    fits = [_climb(log_likelihood, box, start, rounds, steps) for start in starts]
    return best_fit(fits, shortfall, Fit.failed(box.names, "no starting point has a likelihood"))


def _climb(
    log_likelihood: LogLikelihood, box: Box, start: Parameters, rounds: int, steps: int
) -> Fit:
    evaluations = periods = 0

    def loss(point: Floats) -> tuple[float, Floats]:
        nonlocal evaluations, periods
        if not ((box.lower < point) & (point < box.upper)).all():
            raise ModelError("the point is not strictly inside the bounds")
        evaluations += 1
        values, gradient = evaluate(log_likelihood, box.named(point))
        periods = len(values)
        return -values.mean(), -gradient

    point = box.vector(start)
    try:
        _, gradient = loss(point)
    except ModelError as error:
        return Fit.failed(box.names, str(error))
    weight = np.abs(gradient).sum() / (1 / (point - box.lower) + 1 / (box.upper - point)).sum()
    for _ in range(rounds):
        weight *= _BARRIER_SHARE
        point = _bfgs(_with_barrier(loss, box, weight), point, steps)
    value, gradient = loss(point)
    estimate = box.named(point)
    slope = projected_gradient(box.position(estimate), gradient * box.width)
    converged = slope < GRADIENT_TOLERANCE
    message = "" if converged else "the gradient did not vanish"
    return Fit(estimate, -value * periods, converged, evaluations, message)


def _with_barrier(loss: _Loss, box: Box, weight: float) -> _Loss:
    def total(point: Floats) -> tuple[float, Floats]:
        value, gradient = loss(point)
        below, above = point - box.lower, box.upper - point
        barrier = -np.log(below).sum() - np.log(above).sum()
        return value + weight * barrier, gradient + weight * (1 / above - 1 / below)

    return total


def _bfgs(loss: _Loss, point: Floats, steps: int) -> Floats:
    identity = np.eye(len(point))
    inverse_hessian = identity
    value, gradient = loss(point)
    for _ in range(steps):
        if np.abs(gradient).max() < _FLAT:
            break
        found = _backtrack(loss, point, value, gradient, -inverse_hessian @ gradient)
        if found is None:
            break
        move, value, new_gradient = found
        change = new_gradient - gradient
        point, gradient = point + move, new_gradient
        # Backtracking does not ensure positive curvature, without which the update points uphill.
        if (curvature := move @ change) > 0:
            turn = identity - np.outer(move, change) / curvature
            inverse_hessian = turn @ inverse_hessian @ turn.T + np.outer(move, move) / curvature
    return point


def _backtrack(
    loss: _Loss, point: Floats, value: float, gradient: Floats, direction: Floats
) -> tuple[Floats, float, Floats] | None:
    """The first move that meets Armijo's condition, with the loss and its gradient there."""
    length, slope = 1.0, gradient @ direction
    if slope >= 0:
        return None
    for _ in range(_MOST_BACKTRACKS):
        try:
            new_value, new_gradient = loss(point + length * direction)
        except ModelError:
            length /= 2
            continue
        if new_value <= value + _SUFFICIENT_DECREASE * length * slope:
            return length * direction, new_value, new_gradient
        # The lowest point of the parabola through what is known, as a share of this length.
        share = float(-slope * length / (2 * (new_value - value - slope * length)))
        length *= min(max(share, 0.1), 0.5)
    return None
