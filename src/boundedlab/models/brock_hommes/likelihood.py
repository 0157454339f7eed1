"""The Brock-Hommes likelihood on one series, and its maximisation in compiled code."""

import copy
import math
from collections.abc import Iterable

import numpy as np

from boundedlab.arrays import Booleans, Floats, Integers
from boundedlab.core import trust_region
from boundedlab.core.densities import additive_noise
from boundedlab.core.densities.additive_noise import Terms
from boundedlab.core.densities.tabulated_density import DensityTable
from boundedlab.errors import ConfigError, ModelError
from boundedlab.interface.fit import Box, Fit, Parameters, Ranges
from boundedlab.jit import kernel
from boundedlab.models.brock_hommes.market import LAGS, Market, PriceLags, mean_forecast

NOISE = "noise_intensity"
MOST_EVALUATIONS = 500


class Space:
    """The free parameters: the box that starts come from, and bounds for any that have them."""

    def __init__(self, starts: Ranges, bounds: Ranges) -> None:
        self.box = Box({name: starts[name] for name in _noise_last(starts)})
        self.names = self.box.names
        natural = {NOISE: (1e-12, math.inf)}
        ends = [bounds.get(name, natural.get(name, (-math.inf, math.inf))) for name in self.names]
        self.lower, self.upper = np.array(ends, dtype=float).T.copy()
        if (self.box.lower < self.lower).any() or (self.box.upper > self.upper).any():
            raise ConfigError("Starting values must lie within the bounds, and noise above zero.")

    def draw(self, generator: np.random.Generator, count: int = 1) -> Floats:
        """Uniform starting points, one in each row."""
        return self.box.lower + generator.random((count, len(self.names))) * self.box.width


class MarketLikelihood:
    """The log likelihood of a series of deviations, summed over its periods.

    `values` are the parameters wherever a method is not given others. A method's `noise` is
    `tabulate(draws)` of standardised draws for the simulated likelihood, or `STANDARD_NORMAL`
    for the exact one.
    """

    def __init__(
        self, market: Market, deviations: Floats, values: Parameters, discard: int = LAGS
    ) -> None:
        self.market = market
        self._history = market.history(deviations, discard)
        self._vector = market.vector(values)
        self.periods = len(self._history.target)
        # The density is of x, and the noise enters R x.
        self._jacobian = self.periods * math.log(market.gross_rate)

    def __call__(self, noise: DensityTable, point: Parameters) -> float:
        return self._evaluate(noise, point, [])[0]

    def means(self) -> Floats:
        """The market's forecast in each period, which is R x less the noise."""
        means, none = np.empty(self.periods), np.empty((0, self.periods))
        mean_forecast(self._history, self._vector, self._positions([]), means, none)
        return means

    def holding(self, values: Parameters) -> "MarketLikelihood":
        """The same series, with these parameters set anew."""
        other = copy.copy(self)
        other._vector = self._at(values)
        return other

    def only(self, counted: Booleans) -> "MarketLikelihood":
        """The sum over just the periods that `counted` marks."""
        other, whole = copy.copy(self), self._history
        other._history = whole._replace(
            target=whole.target[counted],
            previous=whole.previous[counted],
            profit_terms=np.ascontiguousarray(whole.profit_terms[..., counted]),
        )
        other.periods = int(counted.sum())
        other._jacobian = other.periods * math.log(self.market.gross_rate)
        return other

    def arrays(self, names: Iterable[str]) -> tuple[PriceLags, Floats, Integers]:
        """For a compiled search: the series, a copy of the parameters, and the named places."""
        return self._history, self._vector.copy(), self._positions(names)

    def maximise(self, noise: DensityTable, space: Space, starts: Floats) -> Fit:
        """The best of the local maxima reached from the rows of `starts`."""
        free, best = self._positions(space.names), np.empty(len(space.names))
        terms = additive_noise.new_terms(len(free), self.periods)
        starts = np.ascontiguousarray(starts, dtype=float)
        if starts.ndim != 2 or starts.shape[1] != len(free):
            raise ConfigError(f"Each start must be a row of values for {', '.join(space.names)}.")
        limits = space.lower, space.upper, space.box.width
        height, converged, evaluations = _maximise(
            self._history, self._vector.copy(), free, noise, terms, starts, *limits, best
        )
        if not math.isfinite(height):
            return Fit.failed(space.names, "the likelihood is not finite at any start")
        message = "" if converged else f"still rising after {MOST_EVALUATIONS} evaluations"
        return Fit(space.box.named(best), height + self._jacobian, converged, evaluations, message)

    def scores(self, noise: DensityTable, point: Parameters) -> dict[str, Floats]:
        """Each period's derivative by each parameter of `point`."""
        names = _noise_last(point)
        terms = self._evaluate(noise, point, names)[1]
        by_period = additive_noise.scores(self._at(point)[-1], NOISE in point, terms)
        return dict(zip(names, by_period, strict=True))

    def standard_errors(
        self, noise: DensityTable, estimate: Parameters, *, robust: bool = True
    ) -> dict[str, float]:
        """From the sandwich, which allows for fat tails and changing variance, or the Hessian."""
        names = _noise_last(estimate)

        def scores_at(point: Parameters) -> Floats:
            return np.array(list(self.scores(noise, point).values()))

        scores = scores_at(estimate)
        outer = scores @ scores.T
        # In these units the matrices are well scaled, whatever the units of the series.
        units = 1 / np.sqrt(np.maximum(np.diag(outer), 1e-300))
        rows = []
        for name, step in zip(names, 1e-4 * units, strict=True):
            up, down = ({**estimate, name: estimate[name] + side * step} for side in (1, -1))
            rows.append((scores_at(down) - scores_at(up)).sum(axis=1) / (2 * step))
        scaling = np.outer(units, units)
        information = (np.array(rows) + np.array(rows).T) / 2 * scaling
        identified = np.isfinite(information).all() and all(
            np.linalg.eigvalsh(matrix)[0] > 1e-8 for matrix in (information, outer * scaling)
        )
        if not identified:
            raise ModelError(
                "The likelihood is flat or not at a maximum in some direction, so there are no "
                "standard errors."
            )
        inverse = np.linalg.inv(information)
        covariance = inverse @ (outer * scaling) @ inverse if robust else inverse
        return dict(zip(names, (units * np.sqrt(np.diag(covariance))).tolist(), strict=True))

    def breaks_plain_arithmetic(self, noise: DensityTable, point: Parameters) -> bool:
        """Whether a logit overflows or a kernel sum underflows, if both are coded as printed."""
        vector, means = self._at(point), np.empty(self.periods)
        history, free = self._history, self._positions([])
        return mean_forecast(
            history, vector, free, means, np.empty((0, self.periods))
        ) or additive_noise.kernel_underflows(history.target, means, vector[-1], noise)

    def _evaluate(
        self, noise: DensityTable, point: Parameters, names: list[str]
    ) -> tuple[float, Terms]:
        terms = additive_noise.new_terms(len(names), self.periods)
        vector, free, gradient = self._at(point), self._positions(names), np.empty(len(names))
        mean_forecast(self._history, vector, free, terms.means, terms.derivatives)
        height = additive_noise.log_likelihood(
            self._history.target, vector[-1], NOISE in names, noise, terms, gradient
        )
        return height + self._jacobian, terms

    def _at(self, point: Parameters) -> Floats:
        vector = self._vector.copy()
        for name, value in point.items():
            vector[self.market.position(name)] = value
        return vector

    def _positions(self, names: Iterable[str]) -> Integers:
        return np.array([self.market.position(name) for name in names], dtype=np.int64)


def _noise_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: name == NOISE)


@kernel
def _maximise(
    history: PriceLags,
    vector: Floats,
    free: Integers,
    noise: DensityTable,
    terms: Terms,
    starts: Floats,
    lower: Floats,
    upper: Floats,
    scale: Floats,
    best: Floats,
) -> tuple[float, bool, int]:
    noise_is_free = free[-1] == len(vector) - 1
    gradient = np.empty(len(free))
    highest, converged, evaluations = -math.inf, False, 0
    for start in range(len(starts)):
        search, rising = trust_region.begin(starts[start], lower, upper, scale), True
        for _ in range(MOST_EVALUATIONS):
            for k in range(len(free)):
                vector[free[k]] = search.trial[k]
            mean_forecast(history, vector, free, terms.means, terms.derivatives)
            height = additive_noise.log_likelihood(
                history.target, vector[-1], noise_is_free, noise, terms, gradient
            )
            evaluations += 1
            if trust_region.wants_curvature(search, height):
                additive_noise.gauss_newton(vector[-1], noise_is_free, terms, search.curvature)
            rising = trust_region.advance(search, height, gradient)
            if not rising:
                break
        # On a ridge all starts tie, and rounding must not choose among them.
        if search.height[0] > highest + 100 * trust_region.TOLERANCE:
            highest, converged = search.height[0], not rising
            for k in range(len(free)):
                best[k] = search.point[k]
    return highest, converged, evaluations
