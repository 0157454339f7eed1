"""The matching of autocovariances, for any model that gives them exactly or simulates them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.moments import evolution
from boundedlab.estimators.moments import matching as moments
from boundedlab.interface.abilities import HasExactCovariances, HasSimulatedCovariances, require
from boundedlab.interface.fit import Box, Fit, Parameters

CANDIDATES_PER_START = 8
SHORT_SIMULATION = 2500
# Evolution needs thousands of simulations, so they are short whatever the sample's length.
EVOLUTION_BURN_IN, EVOLUTION_PERIODS = 200, 1500


@dataclass(frozen=True)
class CovarianceMatching:
    """The searches differ in how they start. In each, `generator` draws shocks and starts."""

    model: object
    box: Box
    held: Parameters
    lags: int = 8
    hac_lags: int = 5
    simulation_size: int = 10
    """The length of the simulation, in sample lengths."""
    burn_in: int = 200
    steps: Sequence[float] = (0.05, 0.02, 0.005, 0.001)
    """Of finite differences. Simulated moments are jagged, so the first are wide."""
    by_sample: bool = False
    """Average the moments over parts as long as the data."""
    size: int = 3
    """The number of series, and of shocks."""

    @property
    def is_exact(self) -> bool:
        return isinstance(self.model, HasExactCovariances)

    @property
    def count(self) -> int:
        return int(moments.distinct(self.lags, self.size).sum())

    def target(self, data: Floats) -> moments.Target:
        return moments.sample_target(data, self.lags, self.hac_lags)

    def implied(
        self, periods: int, generator: np.random.Generator, sample_length: int | None = None
    ) -> moments.BatchMoments:
        """The model's moments: exact, or from one path of `periods`."""
        if self.is_exact:
            return moments.one_by_one(self._exact(), self.count)
        length = sample_length if sample_length and self.by_sample else periods
        shocks = generator.standard_normal((self.burn_in + periods, self.size))
        return self._simulated(shocks, self.burn_in, max(periods // length, 1))

    def from_best_draws(
        self, data: Floats, generator: np.random.Generator, initial: Parameters, starts: int
    ) -> Fit:
        """From `initial` and the best random points: much of a box explodes or is indeterminate."""
        target, model = self.target(data), self._implied_for(data, generator)
        candidates = [self.box.draw(generator) for _ in range(CANDIDATES_PER_START * starts)]
        distances = np.array([moments.j_statistic(row, target) for row in model(candidates)])
        best = [candidates[n] for n in np.argsort(distances)[:starts] if np.isfinite(distances[n])]
        points = [{name: initial[name] for name in self.box.names}, *best]
        if self.is_exact:
            return moments.match(self._exact(), target, self.box, points)
        return moments.match_side_by_side(model, target, self.box, points, self.steps)

    def from_short_runs(self, data: Floats, generator: np.random.Generator, starts: int) -> Fit:
        """J has many local minima. A short simulation is enough to find them."""
        box, target, periods = self.box, self.target(data), self.simulation_size * len(data)
        shocks = generator.standard_normal((self.burn_in + periods, self.size))
        whole = self._simulated(shocks, self.burn_in)
        short = self._simulated(shocks[: self.burn_in + SHORT_SIMULATION], self.burn_in)
        points = box.starts(generator, starts, lambda at: np.isfinite(short([at])).all().item())
        rough = [
            moments.match_side_by_side(short, target, box, [one], self.steps[:1]) for one in points
        ]
        minima = [one.parameters for one in rough if math.isfinite(one.objective)]
        distances = [moments.j_statistic(row, target) for row in (whole(minima) if minima else [])]
        best = [minima[n] for n in np.argsort(distances)[:1]]
        return moments.match_side_by_side(whole, target, box, best, self.steps)

    def from_point(self, data: Floats, generator: np.random.Generator, start: Parameters) -> Fit:
        """One descent with the finest differences, on the shocks that `from_best_draws` meets."""
        target, model = self.target(data), self._implied_for(data, generator)
        return moments.match_side_by_side(model, target, self.box, [start], self.steps[-1:])

    def by_evolution(self, data: Floats, generator: np.random.Generator) -> Fit:
        shocks = generator.standard_normal((EVOLUTION_BURN_IN + EVOLUTION_PERIODS, self.size))
        model = self._simulated(shocks, EVOLUTION_BURN_IN)
        return evolution.match(model, self.target(data), self.box, generator)

    def standard_errors(
        self, data: Floats, estimate: Parameters, generator: np.random.Generator
    ) -> dict[str, float]:
        """Sandwich errors. Seed `generator` as the fit's was.

        For simulated moments they are a rough guide, since those are far from linear.
        """
        given = self._implied_for(data, generator), self.target(data), self.box, estimate
        if self.is_exact:
            return moments.standard_errors(*given)
        return moments.standard_errors(
            *given, simulation_size=self.simulation_size, step=self.steps[0]
        )

    def _implied_for(self, data: Floats, generator: np.random.Generator) -> moments.BatchMoments:
        return self.implied(self.simulation_size * len(data), generator, len(data))

    def _exact(self) -> moments.ModelMoments:
        model, kept = require(self.model, HasExactCovariances), self._kept
        return lambda point: model.autocovariances({**point, **self.held}, self.lags)[kept]

    def _simulated(self, shocks: Floats, burn_in: int, samples: int = 1) -> moments.BatchMoments:
        model, kept = require(self.model, HasSimulatedCovariances), self._kept

        def simulated(points: Sequence[Parameters]) -> Floats:
            full = [{**point, **self.held} for point in points]
            found = model.simulated_autocovariances(full, shocks, self.lags, burn_in, samples)
            return found[:, kept]

        return simulated

    @property
    def _kept(self) -> np.ndarray:
        return moments.distinct(self.lags, self.size)
