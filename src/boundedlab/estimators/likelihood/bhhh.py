"""Quick climbs within bounds, by the curvature that an objective's own terms suggest."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core import trust_region
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.interface.fit import Box, Fit, Parameters, Ranges

Objective = Callable[[Parameters], tuple[float, Floats, Floats]]
"""A height, its gradient, and a matrix R whose R'R stands for minus its Hessian."""

# A determinacy margin below this is on the edge. A climb keeps half of it.
EDGE = 2e-3
_MOST_EVALUATIONS = 400
# A positive range that spans this factor is that of a scale, and is searched in logs.
_SCALE_RATIO = 30
# A climb that stops has converged if a full step promises less than this.
_LEFT_TO_GAIN = 5e-3
# A parameter with a standard error below this share of its coordinate's range is magnified, so
# that this many standard errors around the peak are nearly linear and the rest is in logs.
_SHARP, _LINEAR_ERRORS = 1e-3, 10


class LocalMaximum(NamedTuple):
    """Where a climb ended. Vectors are in the unit box of its `Surface`."""

    position: Floats
    height: float
    gradient: Floats
    curvature: Floats
    obstacle: str
    """Why the climb did not converge; empty if it did."""
    evaluations: int


def of_likelihood(log_likelihood: LogLikelihood, weights: Floats | None = None) -> Objective:
    """With the scores' outer product as the curvature (Berndt, Hall, Hall and Hausman 1974)."""

    def objective(point: Parameters) -> tuple[float, Floats, Floats]:
        values, scores = log_likelihood(point)
        counts = np.ones(len(values)) if weights is None else weights
        return float(counts @ values), counts @ scores, scores

    return objective


class Surface:
    """An objective on the unit box. `margin`, if given, is positive wherever it is defined."""

    def __init__(
        self,
        objective: Objective,
        bounds: Ranges,
        margin: Callable[[Parameters], float] | None = None,
    ) -> None:
        self.objective, self.bounds, self.margin = objective, bounds, margin
        self.box = box = Box(bounds)
        self._logged = (box.lower > 0) & (box.upper >= _SCALE_RATIO * box.lower)
        self._centre, self.magnified = np.zeros(len(box.names)), np.zeros(len(box.names))
        """For each magnified parameter its linear stretch, and for the others zero."""
        self._measure()

    def _measure(self) -> None:
        self._any_magnified = bool(self.magnified.any())
        self._origin = self._stretched(self.box.lower)
        self._width = self._stretched(self.box.upper) - self._origin

    def position(self, point: Parameters) -> Floats:
        inside = self.box.vector(point).clip(self.box.lower, self.box.upper)
        return (self._stretched(inside) - self._origin) / self._width

    def vector(self, position: Floats) -> Floats:
        vector = self._origin + position * self._width
        np.exp(vector, out=vector, where=self._logged)
        if self._any_magnified:
            at = self.magnified > 0
            vector[at] = self._centre[at] + self.magnified[at] * np.sinh(vector[at])
            vector = vector.clip(self.box.lower, self.box.upper)
        vector[position <= 0] = self.box.lower[position <= 0]
        return np.where(position >= 1, self.box.upper, vector)

    def point(self, position: Floats) -> dict[str, float]:
        return self.box.named(self.vector(position))

    def at(self, position: Floats) -> tuple[float, Floats, Floats]:
        """Raises ModelError unless all is finite."""
        vector = self.vector(position)
        with np.errstate(all="ignore"):
            height, gradient, root = self.objective(self.box.named(vector))
            chain = self._chain(vector)
            curvature = root.T @ root * chain * chain[:, None]
        if not math.isfinite(height + gradient.sum() + curvature.sum()):
            raise ModelError("the likelihood is not finite")
        return height, gradient * chain, curvature

    def climb(
        self,
        start: Floats,
        held: int | None = None,
        curvature: Floats | None = None,
        tolerance: float = trust_region.TOLERANCE,
        most: int = _MOST_EVALUATIONS,
    ) -> LocalMaximum:
        """Coordinate `held` stays as in `start`. A `curvature` from nearby saves steps."""
        size = len(start)
        lower, upper = np.zeros(size), np.ones(size)
        if held is not None:
            lower[held] = upper[held] = start[held]
        search = trust_region.begin(self._inside(start, lower, upper), lower, upper, np.ones(size))
        obstacle, rising, evaluations = "", True, 0
        while rising and evaluations < most:
            evaluations += 1
            try:
                height, gradient, outer = self.at(search.trial)
            except ModelError as error:
                if evaluations == 1:
                    return LocalMaximum(start, -math.inf, 0 * start, np.eye(size), str(error), 1)
                height, obstacle = -math.inf, f"stopped where {error}"
            if trust_region.wants_curvature(search, height):
                if evaluations == 1:
                    given = outer if curvature is None else curvature
                else:
                    given = _rescaled(
                        outer, search.trial - search.point, search.gradient - gradient
                    )
                # The unit matrix bounds the step of a parameter that has no effect here.
                search.curvature[:] = given + 1e-3 * np.eye(size)
            trust_region.advance(search, height, gradient)
            # Far from the data, a height is so large that its rounding exceeds the tolerance.
            rising = self._plan(search, search.radius[0]) > max(
                tolerance, 1e-14 * abs(search.height[0])
            )
        if not rising and self._plan(search, 0.1) < max(_LEFT_TO_GAIN, 5 * tolerance):
            obstacle = ""
        elif not obstacle:
            obstacle = "the gradient did not vanish"
        found = search.point, float(search.height[0]), search.gradient, search.curvature
        return LocalMaximum(*found, obstacle, evaluations)

    def random_starts(self, generator: np.random.Generator, count: int) -> list[Parameters]:
        """Uniform within the bounds, skipping points where the objective is undefined or flat."""
        usable = self.box.starts(
            generator, count, lambda one: bool(self.at(self.position(one))[1].any())
        )
        return list(usable)

    def peaks(self, starts: Iterable[Parameters]) -> list[LocalMaximum]:
        """The end of each climb, highest first. Only the highest is polished."""
        tops = [self.climb(self.position(start), tolerance=1e-3) for start in starts]
        tops.sort(key=lambda top: -top.height)
        for _ in range(3 if tops and math.isfinite(tops[0].height) else 0):
            again = self.climb(tops[0].position)
            tops[0] = again._replace(evaluations=again.evaluations + tops[0].evaluations)
            if not again.obstacle:
                break
        return tops

    def with_objective(self, objective: Objective) -> "Surface":
        other = copy.copy(self)
        other.objective = objective
        return other

    def focused(self, tops: list[LocalMaximum]) -> tuple["Surface", list[LocalMaximum]]:
        """Where bounds are loose, a peak is too sharp for a climb on the whole box to resolve.

        The surface is then magnified around the highest top, and the climbs go on there.
        """
        surface = self
        for _ in range(12 if tops and math.isfinite(tops[0].height) else 0):
            if not (closer := surface._magnified_at(tops[0])):
                break
            rivals = [top for top in tops if top.height > tops[0].height - 20]
            surface, tops = closer, closer.peaks([surface.point(top.position) for top in rivals])
        return surface, tops

    def _magnified_at(self, top: LocalMaximum) -> "Surface | None":
        vector, sharpness = self.vector(top.position), np.sqrt(self.at(top.position)[2].diagonal())
        # A stretch that was measured far from the peak can also be much too short.
        with np.errstate(divide="ignore"):
            stretch = np.minimum(_LINEAR_ERRORS * self._chain(vector) / sharpness, self.box.width)
        stretch = np.maximum(stretch, 1e-9 * abs(vector))
        is_off = (self.magnified > 0) & (
            (stretch > 10 * self.magnified) | (stretch < self.magnified / 10)
        )
        if not (at := is_off | ((sharpness > 1 / _SHARP) & (self.magnified == 0))).any():
            return None
        other, at = copy.copy(self), at | (self.magnified > 0)
        other._logged, other._centre = self._logged & ~at, vector
        other.magnified = np.where(at, stretch, 0)
        other._measure()
        return other

    def highest_with(self, name: str, value: float, starts: Iterable[Parameters]) -> LocalMaximum:
        """The peak of a nested model, which free climbs can miss."""
        at = self.box.names.index(name)
        tops = [self.climb(self.position({**start, name: value}), at) for start in starts]
        return max(tops, key=lambda top: top.height)

    def best(self, tops: list[LocalMaximum]) -> Fit:
        if not tops:
            return Fit.failed(self.box.names, "no starting point has a likelihood")
        top, evaluations = tops[0], sum(one.evaluations for one in tops)
        if not math.isfinite(top.height):
            return Fit.failed(self.box.names, top.obstacle)
        point = self.point(top.position)
        return Fit(point, top.height, not top.obstacle, evaluations, top.obstacle)

    def _stretched(self, vector: Floats) -> Floats:
        stretched, at = np.log(vector, out=vector.copy(), where=self._logged), self.magnified > 0
        stretched[at] = np.arcsinh((vector - self._centre)[at] / self.magnified[at])
        return stretched

    def _plan(self, search: trust_region.Search, radius: float) -> float:
        """Set the next trial, along the edge if that is in the way, and return its promise."""
        point, slope, curvature = search.point, search.gradient, search.curvature
        low, high = (np.clip(end - point, -radius, radius) for end in (search.lower, search.upper))
        step = np.empty(len(point))
        promised = trust_region.best_step(slope, curvature, low, high, step)
        if self.margin and self._shortfall(point + step) > EDGE / 4:
            normal, wanted = self._normal(point), self._shortfall(point)
            stiffness = 1e4 * (1 + curvature.trace()) / max(normal @ normal, 1e-12)
            stiff = curvature + stiffness * np.outer(normal, normal)
            # The edge curves, so the step aims as far inside as it last landed outside.
            for _ in range(6):
                trust_region.best_step(slope + stiffness * wanted * normal, stiff, low, high, step)
                if (short := self._shortfall(point + step)) < EDGE / 100:
                    break
                wanted += short
            promised = float(step @ (slope - curvature @ step / 2))
            if promised <= 0 and radius > 1e-6:
                return self._plan(search, radius / 4)
        search.trial[:] = np.clip(point + step, search.lower, search.upper)
        search.promised[0] = promised
        return promised

    def _inside(self, start: Floats, lower: Floats, upper: Floats) -> Floats:
        """`start`, moved across the edge by Newton's method if it lies beyond."""
        position = start.clip(lower, upper)
        for _ in range(20):
            if (short := self._shortfall(position)) <= EDGE / 4:
                break
            normal = self._normal(position)
            normal *= np.where(normal > 0, position < upper, position > lower)
            if not normal.any():
                break
            position = (position + short * normal / (normal @ normal)).clip(lower, upper)
        return position

    def _shortfall(self, position: Floats) -> float:
        return EDGE / 2 - self.margin(self.point(position)) if self.margin else -math.inf

    def _normal(self, position: Floats) -> Floats:
        assert self.margin
        vector = self.vector(position)
        point, steps = self.box.named(vector), 1e-7 * self._chain(vector)
        moved = (
            {**point, name: point[name] + step} for name, step in self.box.named(steps).items()
        )
        return (np.array(list(map(self.margin, moved))) - self.margin(point)) / 1e-7

    def _chain(self, vector: Floats) -> Floats:
        chain = np.where(self._logged, vector, 1)
        if self._any_magnified:
            chain = np.where(
                self.magnified > 0, np.hypot(self.magnified, vector - self._centre), chain
            )
        return self._width * chain


def _rescaled(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """Far from a peak, outer products are far too large. The last step shows by how much."""
    modelled = step @ curvature @ step
    return (
        curvature * float(np.clip(step @ change / modelled, 1e-14, 1))
        if modelled > 0
        else curvature
    )
