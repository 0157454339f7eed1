"""Maximum likelihood from log densities alone, with scores by finite differences."""

import math
from collections.abc import Callable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood import maximum as likelihood
from boundedlab.interface.fit import Box, Parameters

LogDensities = Callable[[Parameters], Floats]
"""One for each period. Raises ModelError where undefined."""

# First guesses, as shares of a parameter's range, wide enough for densities with a solver's error.
_SCORE_STEP, _QUICK_STEP, _HESSIAN_STEP = 1e-5, 1e-7, 1e-4
# A step is sound if it changes the densities by its share, give or take this factor.
_LEEWAY = 300
_DRAWS_PER_START, _DECADES = 20, 9
HAC_LAGS = 4


def promising_starts(
    height: Callable[[Parameters], float], box: Box, generator: np.random.Generator, count: int
) -> list[dict[str, float]]:
    """The highest of many uniform draws, best first. If none has a height, the error says why."""
    found: list[tuple[float, dict[str, float]]] = []
    tried, failure = 0, ModelError("the objective is not finite.")
    while tried < _DRAWS_PER_START * count or (not found and tried < 2000):
        point, tried = box.draw(generator), tried + 1
        if tried > _DRAWS_PER_START * count and tried % 2:
            # Within loose bounds, nearly every uniform draw is too large to have a likelihood.
            shares = 0.1 ** (_DECADES * generator.random(len(point)))
            point = box.named(box.nearest_zero + shares * (box.vector(point) - box.nearest_zero))
        try:
            if math.isfinite(value := height(point)):
                found.append((value, point))
        except ModelError as error:
            failure = error
    if not found:
        raise ModelError(f"{failure} None of {tried} points within the bounds does better.")
    return [point for _, point in sorted(found, key=lambda one: -one[0])[:count]]


def scaled_down(
    height: Callable[[Parameters], float], box: Box, start: Parameters
) -> dict[str, float]:
    """Move one parameter at a time towards zero by factors, for as long as that gains.

    A uniform draw has the size of its bounds, and this finds the size that the data ask for.
    """

    def at(point: Parameters) -> float:
        try:
            return np.nan_to_num(height(point), nan=-math.inf, neginf=-math.inf)
        except ModelError:
            return -math.inf

    point, zero = dict(start), box.named(box.nearest_zero)
    best = at(point)
    for _ in range(4 * _DECADES):
        before = best
        for name in box.names:
            trial = {**point, name: zero[name] + (point[name] - zero[name]) / 4}
            if (value := at(trial)) > best:
                point, best = trial, value
        if not best > before + 0.1:
            break
    return point


def with_scores(densities: LogDensities, box: Box) -> likelihood.LogLikelihood:
    """Central differences, or one-sided ones at the edge of the box or of the model."""
    return _differenced(densities, box, _SCORE_STEP, both_sides=True)


def with_quick_scores(densities: LogDensities, box: Box) -> likelihood.LogLikelihood:
    """One-sided differences, which serve a search at half the cost."""
    return _differenced(densities, box, _QUICK_STEP, both_sides=False)


def both_errors(densities: LogDensities, box: Box, estimate: Parameters) -> likelihood.Errors:
    scored = with_scores(densities, box)
    return likelihood.both_errors(scored, box, estimate, HAC_LAGS, _HESSIAN_STEP)


def _differenced(
    densities: LogDensities, box: Box, share: float, both_sides: bool
) -> likelihood.LogLikelihood:
    ranges = list(zip(box.names, box.lower.tolist(), box.upper.tolist(), strict=True))

    def differenced(
        point: Parameters, centre: Floats, name: str, moves: list[float], lower: float, upper: float
    ) -> Floats | None:
        slopes = []
        for moved in (point[name] + move for move in moves):
            if lower <= moved <= upper and moved != point[name]:
                try:
                    slopes.append(
                        (densities({**point, name: moved}) - centre) / (moved - point[name])
                    )
                except ModelError:
                    continue
                if not both_sides:
                    break
        return (slopes[0] + slopes[1]) / 2 if len(slopes) == 2 else slopes[0] if slopes else None

    def evaluate(point: Parameters) -> tuple[Floats, Floats]:
        centre = densities(point)
        scores = np.zeros((len(ranges), len(centre)))
        size = math.sqrt(len(centre) + centre @ centre)
        for row, (name, lower, upper) in zip(scores, ranges, strict=True):
            # A value far smaller than its range may be a scale, and needs a step of its own size.
            step = share * min(upper - lower, 10 * abs(point[name]) + (upper - lower) / 100)
            for _ in range(6):
                slope = differenced(point, centre, name, [step, -step], lower, upper)
                if slope is None:
                    step /= _LEEWAY
                    continue
                row[:] = slope
                excess = step * math.sqrt(slope @ slope) / (share * size)
                longest = (upper - lower) / 100
                if not (excess > _LEEWAY or (excess < 1e-2 / _LEEWAY and step < longest)):
                    break
                step = min(step / min(max(excess, 1e-4), 1e4), longest)
        return centre, scores.T

    return evaluate
