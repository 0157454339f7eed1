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

# As shares of a parameter's range. They are wide enough for densities that carry a solver's error.
_SCORE_STEP, _QUICK_STEP, _HESSIAN_STEP = 1e-5, 1e-7, 1e-4
_DRAWS_PER_START = 20
HAC_LAGS = 4


def promising_starts(
    height: Callable[[Parameters], float], box: Box, generator: np.random.Generator, count: int
) -> list[dict[str, float]]:
    """The highest of many uniform draws, best first. If none has a height, the error says why."""
    found: list[tuple[float, dict[str, float]]] = []
    tried, failure = 0, ModelError("the objective is not finite.")
    while tried < _DRAWS_PER_START * count or (not found and tried < 2000):
        point, tried = box.draw(generator), tried + 1
        try:
            if math.isfinite(value := height(point)):
                found.append((value, point))
        except ModelError as error:
            failure = error
    if not found:
        raise ModelError(f"{failure} None of {tried} points within the bounds does better.")
    return [point for _, point in sorted(found, key=lambda one: -one[0])[:count]]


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

    def evaluate(point: Parameters) -> tuple[Floats, Floats]:
        centre = densities(point)
        scores = np.zeros((len(ranges), len(centre)))
        for row, (name, lower, upper) in zip(scores, ranges, strict=True):
            # A value far smaller than its range may be a scale, and needs a step of its own size.
            step = share * min(upper - lower, 10 * abs(point[name]) + (upper - lower) / 100)
            sides = 0
            for move in (step, -step):
                if lower <= point[name] + move <= upper and (both_sides or not sides):
                    try:
                        row += (densities({**point, name: point[name] + move}) - centre) / move
                    except ModelError:
                        continue
                    sides += 1
            if sides == 2:
                row /= 2
        return centre, scores.T

    return evaluate
