"""Maximum likelihood where scales lie orders of magnitude apart and determinacy sets an edge."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.bhhh import EDGE as EDGE
from boundedlab.estimators.likelihood.maximum import (
    LogLikelihood,
    maximise,
    random_starts,
    shortfall,
)
from boundedlab.interface.abilities import HasDeterminacyEdge, require
from boundedlab.interface.fit import Box, Fit, Parameters

Bounds = Mapping[Any, tuple[float, float]]
# What keeping half the margin EDGE may cost in log likelihood.
_COST_OF_MARGIN = 0.02


class LogBox(Box):
    """The box with its `scales` in logs."""

    def __init__(self, bounds: Bounds, scales: Collection[str]) -> None:
        self.natural_box, self.scales = Box(bounds), scales
        lower = self.to_logs(self.natural_box.named(self.natural_box.lower))
        upper = self.to_logs(self.natural_box.named(self.natural_box.upper))
        super().__init__({name: (lower[name], upper[name]) for name in bounds})

    def to_logs(self, point: Parameters) -> dict[str, float]:
        """The box's part of `point`, moved inside the bounds."""
        box = self.natural_box
        inside = box.named(np.clip(box.vector(point), box.lower, box.upper))
        return {name: math.log(v) if name in self.scales else v for name, v in inside.items()}

    def from_logs(self, point: Parameters) -> dict[str, float]:
        return {name: math.exp(v) if name in self.scales else v for name, v in point.items()}


class EdgeSearch:
    """In each method, `held` gives the parameters that have no `bounds`."""

    def __init__(
        self,
        model: object,
        data: Floats,
        restrict: Callable[[LogLikelihood], LogLikelihood] = lambda whole: whole,
    ) -> None:
        self._model, self._data, self._restrict = require(model, HasDeterminacyEdge), data, restrict

    def climb(
        self,
        bounds: Bounds,
        held: Parameters,
        starts: int,
        generator: np.random.Generator,
        guesses: Sequence[Parameters] = (),
    ) -> list[Fit]:
        """The local maximum from each guess and from `starts` random points, best first."""
        box = LogBox(bounds, self._model.scales())
        natural = self._restrict(scored(self._model, self._data, held, box.names))

        def function(logs: Parameters) -> tuple[Floats, Floats]:
            point = box.from_logs(logs)
            values, scores = natural(point)
            return values, scores * [point[n] if n in box.scales else 1 for n in box.names]

        points = [*map(box.to_logs, guesses), *random_starts(function, box, generator, starts)]
        fits = [maximise(function, box, [one]) for one in points] or [maximise(function, box, [])]
        fits.sort(key=shortfall)
        if math.isfinite(fits[0].objective) and not fits[0].converged:
            fits[0] = self._follow_edge(function, box, held, fits[0])
        return [replace(fit, parameters=box.from_logs(fit.parameters)) for fit in fits]

    def with_rival(
        self,
        restriction: Parameters,
        bounds: Bounds,
        held: Parameters,
        starts: int,
        generator: np.random.Generator,
        guesses: Sequence[Parameters] = (),
    ) -> tuple[list[Fit], Fit]:
        """The result of `climb`, and the best fit under the `restriction`.

        Each search also starts from the other's peak, which random starts can miss.
        """
        fits = self.climb(bounds, held, starts, generator, guesses)
        others = {name: ends for name, ends in bounds.items() if name not in restriction}
        restricted = {**held, **restriction}
        found = [fit.parameters for fit in fits[:1] if math.isfinite(fit.objective)]
        peak = [self._model.with_margin({**held, **one, **restriction}, EDGE) for one in found]
        rival = self.climb(others, restricted, (starts + 1) // 2, generator, peak)[0]
        if rival.objective > fits[0].objective + 1e-6:
            fits += self.climb(bounds, held, 0, generator, [restricted | rival.parameters])
        return sorted(fits, key=shortfall), rival

    def profile(
        self,
        bounds: Bounds,
        held: Parameters,
        name: str,
        values: Floats,
        estimate: Parameters,
        starts: int,
        generator: np.random.Generator,
    ) -> list[Fit]:
        """The best fit at each value of one parameter.

        A likelihood may have several ridges. So each value is climbed from the estimate and from
        `starts` - 1 random points, and then from its neighbour's fit, up the grid and down.
        """
        others = {other: ends for other, ends in bounds.items() if other != name}

        def best_at(value: float, guesses: Sequence[Parameters], random: int = 0) -> Fit:
            fixed = {**held, name: float(value)}
            moved = [self._model.with_margin({**point, **fixed}, EDGE) for point in guesses]
            fit = self.climb(others, fixed, random, generator, moved)[0]
            return replace(fit, parameters=fit.parameters | {name: fixed[name]})

        fits = [best_at(value, [estimate], starts - 1) for value in values]
        upwards = [(n, n - 1) for n in range(1, len(values))] if starts > 1 else []
        for here, neighbour in [*upwards, *((low, high) for high, low in reversed(upwards))]:
            if math.isfinite(fits[neighbour].objective):
                rival = best_at(values[here], [fits[neighbour].parameters])
                fits[here] = min(fits[here], rival, key=shortfall)
        return fits

    def _follow_edge(
        self, function: LogLikelihood, box: LogBox, held: Parameters, stalled: Fit
    ) -> Fit:
        """L-BFGS-B stalls where the equilibrium turns indeterminate; SLSQP moves along there."""
        periods = len(function(stalled.parameters)[0])

        def loss(vector: Floats) -> tuple[float, Floats]:
            try:
                values, scores = function(box.named(vector))
            except ModelError:
                return 1 - stalled.objective / periods, np.zeros(len(vector))
            return -values.mean(), -scores.mean(axis=0)

        def slack(vector: Floats) -> float:
            return self._model.margin({**held, **box.from_logs(box.named(vector))}) - EDGE / 2

        found = scipy.optimize.minimize(
            loss,
            box.vector(stalled.parameters),
            jac=True,
            method="SLSQP",
            bounds=np.column_stack([box.lower, box.upper]),
            constraints={"type": "ineq", "fun": slack},
            options={"maxiter": 200, "ftol": 1e-9},
        )
        objective = -loss(found.x)[0] * periods
        if objective < stalled.objective - _COST_OF_MARGIN:
            return stalled
        evaluations = stalled.evaluations + found.nfev
        message = "" if found.success else found.message
        return Fit(box.named(found.x), objective, bool(found.success), evaluations, message)
