"""Intervals from the profile of a likelihood, which need no interior peak and no curvature."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface

_MOST_STEPS = 30
# Of the profile's height, and of the root of the likelihood ratio at an interval's end.
_HEIGHT_TOLERANCE, _ROOT_TOLERANCE = 2e-3, 0.04
# A point this much above the supposed peak replaces it.
_HIGHER = 0.02


class Profiles(NamedTuple):
    peak: LocalMaximum
    ends: Floats
    """(P, 2), in the parameters' own units."""
    trimmed: Floats
    """The same, less what a nearby bound makes needless. That takes a nearly quadratic profile."""
    unsettled: list[str]
    """The parameters with an end at which the search did not converge."""


class _End(NamedTuple):
    position: float
    settled: bool
    reached: float = 1.0
    """The root of the fall, as a share of that allowed."""
    slope: float = 0.0
    """Of that share, outwards."""


class _HigherPeakError(Exception):
    def __init__(self, top: LocalMaximum) -> None:
        self.top = top


def allowed_drop(level: float, terms: int, parameters: int) -> float:
    """Half the likelihood ratio's critical value, as it is in a normal linear regression.

    In long samples that is half the chi-square quantile.
    """
    freedom = max(terms - parameters, 1)
    return terms / 2 * math.log1p(stdtrit(freedom, (1 + level) / 2) ** 2 / freedom)


def profile_intervals(
    surface: Surface, peaks: Sequence[LocalMaximum], drops: Floats, level: float
) -> Profiles:
    """For each parameter, the span of the values that lose less than its `drop` from the peak.

    Lower peaks that lose less than that are followed too, so the span covers a split set.
    """
    for _ in range(_MOST_STEPS):
        try:
            lows, highs = (
                [_outermost(surface, peaks, at, side, drop) for at, drop in enumerate(drops)]
                for side in (-1, 1)
            )
            break
        except _HigherPeakError as higher:
            peaks = [surface.climb(higher.top.position), *peaks]
    else:
        raise ModelError("There are no intervals, since the profiles keep finding higher peaks.")

    def in_units(place: Callable[[_End, int], float]) -> Floats:
        sides = [place(end, -1) for end in lows], [place(end, 1) for end in highs]
        return np.column_stack([surface.vector(np.array(side)) for side in sides])

    pairs = zip(surface.box.names, lows, highs, strict=True)
    return Profiles(
        peaks[0],
        in_units(lambda end, side: end.position),
        in_units(lambda end, side: _trimmed(end, side, level)),
        [name for name, low, high in pairs if not (low.settled and high.settled)],
    )


def _trimmed(end: _End, side: int, level: float) -> float:
    """The estimate cannot fall far beyond a value that lies near a bound. So the test of that value
    spends more of its size on the other tail, much as in Feldman and Cousins (1998)."""
    if not end.slope > 0:
        return end.position
    usual = ndtri((1 + level) / 2)
    root, slope = end.reached * usual, end.slope * usual
    at_bound, critical = root + slope * abs((side > 0) - end.position), usual
    for _ in range(8):
        distance = min(max(at_bound - critical, 1e-9), usual)
        critical = -ndtri(1 - level - ndtr(-(usual**2 + distance**2) / (2 * distance)))
    return end.position - side * max(root - critical, 0) / slope


def _outermost(
    surface: Surface, peaks: Sequence[LocalMaximum], at: int, side: int, drop: float
) -> _End:
    summit = peaks[0].height
    end = _walk(surface, peaks[0], summit, at, side, drop)
    for other in peaks[1:]:
        if summit - other.height < drop and side * (other.position[at] - end.position) > 0:
            end = _walk(surface, other, summit, at, side, drop)
    return end


def _walk(
    surface: Surface, inner: LocalMaximum, summit: float, at: int, side: int, drop: float
) -> _End:
    """Follow the ridge from `inner` until it has fallen by `drop`, or meets the bound.

    The root of the fall is nearly linear, so Newton's method on it needs two or three climbs.
    """
    bound, target = float(side > 0), math.sqrt(2 * drop)
    ridge, spread = _ridge(inner, at)
    # A slope at the peak means a bound on the other side, and a fall that starts at once.
    slope = max(-side * inner.gradient[at], 0.0) * spread
    left = max(drop - (summit - inner.height), 1e-3)
    stride = spread * (math.sqrt(slope**2 + 2 * left) - slope)
    outer: LocalMaximum | None = None
    for _ in range(_MOST_STEPS):
        here = inner.position[at]
        if here == bound:
            root = math.sqrt(2 * max(summit - inner.height, 1e-9))
            return _End(bound, True, root / target, -side * inner.gradient[at] / root / target)
        there = float(np.clip(here + side * min(stride, 0.25), 0, 1))
        if outer and not side * (there - outer.position[at]) < 0:
            there = (here + outer.position[at]) / 2
        top = _climb_at(surface, inner, ridge, at, there)
        if top.height > summit + _HIGHER:
            raise _HigherPeakError(top)
        root = math.sqrt(2 * max(summit - top.height, 0.0))
        falling = -side * top.gradient[at]
        further = (target - root) * root / falling if falling > 0 and root > 0 else math.inf
        if abs(root - target) < _ROOT_TOLERANCE and abs(further) < 0.05:
            end = float(np.clip(there + side * further, 0, 1))
            reached = (root + side * (end - there) * falling / root) / target
            return _End(end, not top.obstacle, reached, falling / root / target)
        taken = abs(there - here)
        if root < target:
            ridge = (top.position - inner.position) / (there - here)
            inner, stride = top, min(further, 3 * taken if outer is None else math.inf)
        else:
            outer = top
            stride = taken + further if -0.9 * taken < further < 0 else taken / 2
            if math.isfinite(top.height):
                ridge = (top.position - inner.position) / (there - here)
        if outer and abs(outer.position[at] - inner.position[at]) < 1e-3 * min(spread, 1):
            # A jump: either the model ends here, or the climb beyond it missed the ridge.
            again = _climb_at(surface, inner, 0 * ridge, at, outer.position[at])
            if summit - again.height > drop:
                return _End(float(outer.position[at]), not inner.obstacle)
            inner, outer, ridge, stride = again, None, 0 * ridge, spread / 4
    return _End(float(outer.position[at]) if outer else bound, False)


def _ridge(top: LocalMaximum, at: int) -> tuple[Floats, float]:
    """How the others move with one coordinate, and its SD, if the surface is quadratic."""
    free = (top.position > 0) & (top.position < 1)
    free[at] = True
    column = np.zeros(len(free))
    curvature = top.curvature[np.ix_(free, free)] + np.eye(free.sum())
    column[free] = np.linalg.solve(curvature, np.eye(len(free))[at, free])
    return column / column[at], math.sqrt(column[at])


def _climb_at(
    surface: Surface, inner: LocalMaximum, ridge: Floats, at: int, value: float
) -> LocalMaximum:
    for direction in (ridge, 0 * ridge):
        start = inner.position + direction * (value - inner.position[at])
        start[at] = value
        top = surface.climb(start, at, inner.curvature, _HEIGHT_TOLERANCE)
        if math.isfinite(top.height):
            break
    return top
