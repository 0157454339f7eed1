"""The moments of any model that can simulate, matched to those of a sample."""

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.likelihood.bhhh import Objective
from boundedlab.estimators.likelihood.numerical_scores import promising_starts, scaled_down
from boundedlab.estimators.moments import matching as moments
from boundedlab.interface.fit import Box, Fit, Parameters

Statistics = Callable[[Floats], Floats]
"""From observed series (T, n) to their moments."""
Simulate = Callable[[Parameters, Floats], Floats]
"""From parameters and standard normal shocks to the observed series."""

RESAMPLES = 400
# Simulated moments can be jagged, so slopes are taken over wide steps first.
_STEPS = (1e-2, 1e-4)
# Widths of a parameter's range, in its standard errors.
_LOOSE, _USUAL_WIDTH = 1000, 100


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
    def nearness(point: Parameters) -> float:
        return -moments.j_statistic(simulated(point), target)

    def descend(points: Sequence[Parameters], within: Box) -> Fit:
        return moments.match_side_by_side(batch, target, within, points, _STEPS)

    def settled(fit: Fit) -> Fit:
        for _ in range(6 if math.isfinite(fit.objective) else 0):
            if (closer := focused(simulated, target, box, fit.parameters)) is box:
                break
            fit, before = min(descend([fit.parameters], closer), fit, key=cost), fit
            if before.objective - fit.objective < 0.01:
                break
        return fit

    def cost(fit: Fit) -> float:
        return math.inf if math.isnan(fit.objective) else fit.objective

    batch = moments.one_by_one(simulated, len(target.moments))
    with np.errstate(all="ignore"):
        chosen = promising_starts(nearness, box, generator, starts)
        fit = descend(chosen, box)
        if math.isfinite(fit.objective) and focused(simulated, target, box, fit.parameters) is box:
            return fit
        small = scaled_down(lambda point: -math.log1p(-nearness(point)) * 100, box, chosen[0])
        rival = descend([small], focused(simulated, target, box, small))
        return min(settled(fit), settled(rival), key=cost)


def secants(
    simulated: moments.ModelMoments,
    target: moments.Target,
    box: Box,
    point: Parameters,
    change: float,
) -> Floats:
    """Slopes (moments, P) over steps that move the moments by about `change` standard errors.

    Such steps follow neither the bounds nor the jags of a simulation.
    """
    batch, centre = moments.one_by_one(simulated, len(target.moments)), box.vector(point)
    slopes, here = np.full((len(centre), len(target.moments)), np.nan), batch([point])[0]
    for n, name in enumerate(box.names):
        longest = box.width[n] / 10
        step = min(abs(centre[n]) or longest, longest) / 10
        for _ in range(12):
            ends = np.clip(centre[n] + [-step, step], box.lower[n], box.upper[n])
            sides = batch([{**point, name: end} for end in ends.tolist()])
            # Without moments on one side, the difference is to the other.
            lost = ~np.isfinite(sides).all(axis=1)
            sides[lost], ends[lost] = here, centre[n]
            if lost.all() or ends[0] == ends[1]:
                step /= 10
                continue
            slopes[n] = (sides[1] - sides[0]) / (ends[1] - ends[0])
            excess = step * np.linalg.norm(slopes[n] / target.standard_errors) / change
            if 1 / 2 < excess < 2 or (excess < 1 and step == longest):
                break
            step = min(step / np.clip(excess, 0.01, 100), longest)
    return slopes.T


def focused(
    simulated: moments.ModelMoments, target: moments.Target, box: Box, point: Parameters
) -> Box:
    """The same bounds, with a width for steps that suits the moments at this point.

    Unless some bounds are loose, that is `box` itself.
    """
    slopes = secants(simulated, target, box, point, 1) / target.standard_errors[:, None]
    with np.errstate(divide="ignore"):
        errors = 1 / np.linalg.norm(slopes, axis=0)
    if not (is_loose := box.width > _LOOSE * errors).any():
        return box
    closer = copy.copy(box)
    closer.width = np.where(is_loose, _USUAL_WIDTH * errors, box.width)
    return closer


def standard_errors(
    simulated: moments.ModelMoments,
    target: moments.Target,
    box: Box,
    estimate: Parameters,
    samples: int,
) -> tuple[dict[str, float], list[str]]:
    """And the parameters in which the moments are jagged, so that a search can stop anywhere."""
    with np.errstate(all="ignore"):
        wide, fine = (secants(simulated, target, box, estimate, change) for change in (1, 1e-3))
    size, gap = (
        np.linalg.norm(one / target.standard_errors[:, None], axis=0) for one in (wide, wide - fine)
    )
    is_jagged = gap > size / 2
    if is_jagged.any():
        with np.errstate(all="ignore"):
            # The jags of all moments add up, and the step must stand well clear of them.
            wide = secants(simulated, target, box, estimate, 2 * math.sqrt(len(target.moments)))
    # Only fine differences show that two parameters have exactly the same effect.
    errors = moments.sandwich_errors(np.where(is_jagged, wide, fine), target, box, samples)
    return errors, [name for name, one in zip(box.names, is_jagged, strict=True) if one]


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
