"""The modes of a smooth log density and its curvature there, by finite differences.

Every step is a share of the spread that the curvature implies, so units play no part.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Booleans, Floats
from boundedlab.estimators.posterior.log_posterior import Heights

_MOST_STEPS = 500
_LONGEST_STEP = 1.5
"""In `scales`."""
# As shares of a parameter's SD given the others.
_SLOPE_STEP, _CURVATURE_STEP = 1e-4, 2e-2
# A climb that is stuck has still converged if a full step promises less than this.
_LEFT_TO_GAIN = 1e-2
_FAR_FROM_PEAK = 0.05


class Mode(NamedTuple):
    point: Floats
    height: float
    curvature: Floats
    """Positive definite, and near minus the Hessian."""
    converged: bool

    @property
    def log_mass(self) -> float:
        """By Laplace's approximation."""
        volume = len(self.point) * math.log(2 * math.pi) - np.linalg.slogdet(self.curvature)[1]
        return float(self.height + volume / 2)


def climb(
    heights: Heights,
    start: Floats,
    scales: Floats,
    tolerance: float,
    bounds: Floats | None = None,
    curvature: Floats | None = None,
) -> Mode:
    """BFGS within `bounds`, (P, 2), until a full step promises less than `tolerance`.

    `scales` are like the SDs of a prior. The start must have a height.
    """
    lower, upper = (-np.inf, np.inf) if bounds is None else bounds.T
    point, height = start, float(heights(start[None])[0])
    is_fresh, promise = curvature is None, math.inf
    curvature = _diagonal(heights, point, height, scales) if curvature is None else curvature
    slopes = _slopes(heights, point, height, curvature)
    for _ in range(_MOST_STEPS):
        free = ~(((point <= lower) & (slopes < 0)) | ((point >= upper) & (slopes > 0)))
        step = np.zeros(len(point))
        step[free] = inverted(curvature[np.ix_(free, free)]) @ slopes[free]
        if (promise := float(slopes @ step) / 2) < tolerance:
            break
        step /= max(np.abs(step / scales).max() / _LONGEST_STEP, 1)
        for share in 0.35 ** np.arange(12):
            trial = (point + share * step).clip(lower, upper)
            reached = float(heights(trial[None])[0])
            if reached > height + max(1e-4 * slopes @ (trial - point), 0):
                break
        else:
            if is_fresh or promise < _LEFT_TO_GAIN:
                break
            curvature, is_fresh = _diagonal(heights, point, height, scales), True
            continue
        later = _slopes(heights, trial, reached, curvature)
        move, change = trial - point, slopes - later
        if reached - height > _FAR_FROM_PEAK:
            # Far from a peak the curvature is far too large, which BFGS is slow to unlearn.
            curvature = curvature * np.clip(move @ change / (move @ curvature @ move), 0.3, 1)
        curvature, is_fresh = _updated(curvature, move, change), False
        point, height, slopes = trial, reached, later
    return Mode(point, height, curvature, bool(promise < max(tolerance, _LEFT_TO_GAIN)))


def distinct(modes: Sequence[Mode]) -> list[Mode]:
    """Highest first, without those within one SD of a higher one."""
    kept: list[Mode] = []
    for mode in sorted(modes, key=lambda one: -one.height):
        gaps = [(mode.point - one.point, one.curvature) for one in kept]
        if all(gap @ curvature @ gap > 1 for gap, curvature in gaps):
            kept.append(mode)
    return kept


def measured_curvature(heights: Heights, mode: Mode, free: Booleans | None = None) -> Floats:
    """Minus the Hessian in the `free` parameters. It is not finite at the edge of the support."""
    steps = np.diag(_CURVATURE_STEP / np.sqrt(np.diag(mode.curvature)))
    steps = steps if free is None else steps[free]
    rows, columns = np.triu_indices(len(steps), 1)
    for _ in range(3):
        moves = np.vstack([steps, steps[rows] + steps[columns]])
        drops = 2 * mode.height - heights(mode.point + moves) - heights(mode.point - moves)
        if np.isfinite(drops).all():
            break
        steps = steps / 4
    own, found = drops[: len(steps)], np.diag(drops[: len(steps)])
    with np.errstate(invalid="ignore"):
        crossed = (drops[len(steps) :] - own[rows] - own[columns]) / 2
    found[rows, columns] = found[columns, rows] = crossed
    return found / np.outer(steps.sum(axis=1), steps.sum(axis=1))


def with_measured_curvature(heights: Heights, mode: Mode, scales: Floats) -> Mode:
    """No direction is left much wider than `scales`, so that a ridge gets a proper normal law."""
    if not np.isfinite(found := measured_curvature(heights, mode)).all():
        return mode
    sizes, axes = np.linalg.eigh(found * np.outer(scales, scales))
    return mode._replace(curvature=(axes * sizes.clip(0.25)) @ axes.T / np.outer(scales, scales))


def inverted(curvature: Floats) -> Floats:
    units = np.outer(*[np.diag(curvature) ** -0.5] * 2)
    return np.linalg.inv(curvature * units + 1e-13 * np.eye(len(units))) * units


def _diagonal(heights: Heights, point: Floats, height: float, scales: Floats) -> Floats:
    steps = np.diag(1e-3 * scales)
    bends = (2 * height - heights(point + steps) - heights(point - steps)) / 1e-6
    return np.diag(np.where(np.isfinite(bends), np.abs(bends), 0).clip(1) / scales**2)


def _slopes(heights: Heights, point: Floats, height: float, curvature: Floats) -> Floats:
    """Forward differences, less the bias that the curvature implies; backward ones at an edge."""
    steps = _SLOPE_STEP / np.sqrt(np.diag(curvature))
    rises = heights(point + np.diag(steps)) - height
    if (blocked := ~np.isfinite(rises)).any():
        steps[blocked] *= -1
        rises[blocked] = heights(point + np.diag(steps)[blocked]) - height
    return np.where(np.isfinite(rises), (rises + _SLOPE_STEP**2 / 2) / steps, 0)


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """With Powell's damping, which keeps the matrix positive definite."""
    expected = curvature @ step
    modelled, observed = step @ expected, step @ change
    if observed < 0.2 * modelled:
        share = 0.8 * modelled / (modelled - observed)
        change = share * change + (1 - share) * expected
    new = curvature + np.outer(change, change) / (step @ change)
    new -= np.outer(expected, expected) / modelled
    return new if np.isfinite(new).all() and (np.diag(new) > 0).all() else curvature
