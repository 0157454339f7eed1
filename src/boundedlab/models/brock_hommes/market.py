"""The asset-pricing model of Brock and Hommes (1998), in deviations x from the fundamental price.

    R x_t = Σ_h n_ht f_ht + ε_t                            pricing
    f_ht  = g_h x_(t-1) + b_h                              beliefs; g_1 = b_1 = 0
    n_ht  ∝ exp(β U_h,t-1)                                 shares
    U_h,t-1 = (x_(t-1) - R x_(t-2)) (f_h,t-2 - R x_(t-2))  profits, averaged over m_h periods

With fixed shares, n_1 is the parameter `fraction` and the other types divide the rest equally.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.choice import logit
from boundedlab.core.simd.lanes import (
    LANES,
    exp,
    load,
    load_part,
    maximum,
    repeat,
    store,
    store_part,
)
from boundedlab.errors import ConfigError, DataError, ModelError, suggestion
from boundedlab.jit import kernel
from boundedlab.models.conventions import DIVERGED

LAGS = 3
DIVERGES = "the simulated price diverges"
# Outside these, exp is infinite or zero in double precision.
_LARGEST_EXPONENT, _SMALLEST_EXPONENT = 709.78, -745.13


class PriceLags(NamedTuple):
    """A series as the model sees it. Profits are linear in a type's trend and bias."""

    target: Floats
    """R x_t."""
    previous: Floats
    """x_(t-1)."""
    profit_terms: Floats
    """(memory lengths, 3, T): the profit per unit of trend, per unit of bias, and the rest."""
    memory_of: Integers
    """Each type's place in `profit_terms`."""
    fixed_shares: bool


@dataclass(frozen=True)
class Market:
    types: int = 2
    gross_rate: float = 1.0001
    fixed_shares: bool = False
    memory: tuple[int, ...] = ()
    """The periods over which each type's profit is averaged; one if empty."""

    def __post_init__(self) -> None:
        if self.types < 2:
            raise ConfigError(f"A market needs at least two types, not {self.types}.")
        if not self.gross_rate > 0:
            raise ConfigError(f"The gross interest rate must be positive, not {self.gross_rate}.")
        if self.memory and (len(self.memory) != self.types or min(self.memory) < 1):
            raise ConfigError(
                f"Memory needs a length of at least 1 for each of {self.types} types."
            )

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each parameter's place in a vector: β or the fraction, H trends, H biases, the noise."""
        places = {"fraction" if self.fixed_shares else "beta": 0}
        for h in range(2, self.types + 1):
            places |= {f"g{h}": h, f"b{h}": self.types + h}
        return places | {"noise_intensity": 2 * self.types + 1}

    def position(self, name: str) -> int:
        if name not in self.positions:
            hint = suggestion(name, self.positions)
            raise ConfigError(f"This market has no parameter '{name}'. {hint}")
        return self.positions[name]

    def vector(self, parameters: Mapping[str, float]) -> Floats:
        """Parameters that are not named are zero, but for the noise, whose SD is then one."""
        vector = np.zeros(2 * self.types + 2)
        vector[-1] = 1.0
        for name, value in parameters.items():
            vector[self.position(name)] = value
        return vector

    def simulate(self, parameters: Mapping[str, float], shocks: Floats) -> Floats:
        """One deviation per standardised shock, from rest at the fundamental price."""
        vector = self.vector(parameters)
        memory = np.array(self.memory or (1,) * self.types)
        path = np.zeros(LAGS + len(shocks))
        noise = vector[-1] * np.asarray(shocks, dtype=float)
        if not continue_path(vector, self.gross_rate, memory, self.fixed_shares, noise, path):
            raise ModelError(DIVERGES)
        return path[LAGS:]

    def simulate_together(
        self, points: Sequence[Mapping[str, float]], shocks: Sequence[Floats]
    ) -> list[Floats | None]:
        """`simulate` for up to LANES points, in the time of one. A path that diverges is None."""
        if self.fixed_shares or max(self.memory, default=1) > 1 or not 0 < len(points) <= LANES:
            raise ValueError(f"this takes 1 to {LANES} points of a switching market without memory")
        vectors = np.zeros((2 * self.types + 2, LANES))
        vectors.T[: len(points)] = [self.vector(point) for point in points]
        x = np.zeros((LAGS + len(shocks[0]), LANES))
        x[LAGS:, : len(points)] = np.transpose(shocks)
        _continue_together(vectors, self.gross_rate, x)
        paths = x[LAGS:, : len(points)].T.copy()
        return [path if np.abs(path).max() < DIVERGED else None for path in paths]

    def history(self, deviations: Floats, discard: int = LAGS) -> PriceLags:
        """The first `discard` observations serve as lags only."""
        x = np.ascontiguousarray(deviations, dtype=float)
        if x.ndim != 1 or not LAGS <= discard < len(x) or not np.isfinite(x).all():
            raise DataError(
                f"The model needs one series of finite numbers, with {LAGS} or more lags and "
                f"further observations; it has shape {x.shape} and {discard} lags."
            )
        memory = self.memory or (1,) * self.types
        lengths = sorted(set(memory))
        terms = _profit_terms(x, self.gross_rate, np.array(lengths), discard)
        places = np.array([lengths.index(length) for length in memory])
        target, previous = self.gross_rate * x[discard:], x[discard - 1 : -1].copy()
        return PriceLags(target, previous, terms, places, self.fixed_shares)


@kernel(fast=True)
def continue_path(
    vector: Floats, rate: float, memory: Integers, fixed_shares: bool, noise: Floats, x: Floats
) -> bool:
    """Fill the last periods of `x`, one for each value of the noise."""
    types, first = len(memory), len(x) - len(noise)
    trends, biases = vector[1 : types + 1], vector[types + 1 : 2 * types + 1]
    profits, shares = np.empty(types), np.empty(types)
    for h in range(types):
        shares[h] = _fixed_share(vector[0], h, types)
    for t in range(first, len(x)):
        last, second, third = x[t - 1], rate * x[t - 2], x[t - 3]
        if not fixed_shares:
            for h in range(types):
                profit = (last - second) * (trends[h] * third + biases[h] - second)
                if memory[h] > 1:
                    earliest = max(t - memory[h] + 1, LAGS)
                    for s in range(earliest, t):
                        cost = rate * x[s - 2]
                        profit += (x[s - 1] - cost) * (trends[h] * x[s - 3] + biases[h] - cost)
                    profit /= t - earliest + 1
                profits[h] = profit
            logit(profits, vector[0], shares)
        forecast = 0.0
        for h in range(types):
            forecast += shares[h] * (trends[h] * last + biases[h])
        x[t] = (forecast + noise[t - first]) / rate
        if not abs(x[t]) < DIVERGED:
            return False
    return True


@kernel
def _continue_together(vectors: Floats, rate: float, x: Floats) -> None:
    """Replace the shocks in `x` by the path, with a lane for each column of `vectors`."""
    types = len(vectors) // 2 - 1
    beta, sigma = load(vectors, 0), load(vectors, 2 * types + 1)
    exponents = np.empty((types, LANES))
    for t in range(LAGS, len(x)):
        last, second, third = load(x, t - 1), rate * load(x, t - 2), load(x, t - 3)
        largest = repeat(-np.inf)
        for h in range(types):
            believed = load(vectors, 1 + h) * third + load(vectors, 1 + types + h)
            exponent = beta * (last - second) * (believed - second)
            store(exponents, h, exponent)
            largest = maximum(largest, exponent)
        total = forecast = repeat(0.0)
        for h in range(types):
            weight = exp(load(exponents, h) - largest)
            total += weight
            forecast += weight * (load(vectors, 1 + h) * last + load(vectors, 1 + types + h))
        store(x, t, (forecast / total + sigma * load(x, t)) / rate)


@kernel(inline=True)
def _fixed_share(fraction: float, h: int, types: int) -> float:
    return fraction if h == 0 else (1 - fraction) / (types - 1)


@kernel
def _profit_terms(x: Floats, rate: float, lengths: Integers, discard: int) -> Floats:
    """Early in the series, a profit is the mean over the periods that there are."""
    terms = np.zeros((len(lengths), 3, len(x) - discard))
    for k in range(len(lengths)):
        for lag in range(min(lengths[k], len(x) - LAGS)):
            first = max(discard, LAGS + lag)
            last, second, third = x[first - lag - 1 :], x[first - lag - 2 :], x[first - lag - 3 :]
            per_trend, per_bias = terms[k, 0, first - discard :], terms[k, 1, first - discard :]
            rest = terms[k, 2, first - discard :]
            for t in range(len(rest)):
                weight = 1 / min(lengths[k], first + t + 1 - LAGS)
                excess_return = weight * (last[t] - rate * second[t])
                per_trend[t] += excess_return * third[t]
                per_bias[t] += excess_return
                rest[t] -= excess_return * rate * second[t]
    return terms


@kernel
def mean_forecast(
    history: PriceLags, vector: Floats, free: Integers, means: Floats, derivatives: Floats
) -> bool:
    """Fill in Σ_h n_ht f_ht, and row k of `derivatives` for the parameter at position `free[k]`.

    Returns whether the logit would have been undefined without subtracting its largest exponent.
    """
    _, lagged, terms, memory_of, fixed_shares = history
    types, periods = len(memory_of), len(means)
    beta = 0.0 if fixed_shares else vector[0]
    profits, weights = np.empty((types, LANES)), np.empty((types, LANES))
    highest = deepest = repeat(0.0)
    for t in range(0, periods, LANES):
        count = min(LANES, periods - t)
        previous, largest = load_part(lagged, t, count), repeat(-np.inf)
        for h in range(types):
            at = 3 * periods * memory_of[h] + t
            profit = vector[1 + h] * load_part(terms, at, count)
            profit += vector[1 + types + h] * load_part(terms, at + periods, count)
            profit += load_part(terms, at + 2 * periods, count)
            store(profits, h, profit)
            largest = maximum(largest, beta * profit)
        highest, deepest = maximum(highest, largest), maximum(deepest, -largest)
        total = mean = repeat(0.0)
        for h in range(types):
            weight = repeat(_fixed_share(vector[0], h, types) if fixed_shares else 1.0)
            if beta != 0:
                weight = exp(beta * load(profits, h) - largest)
            store(weights, h, weight)
            total += weight
            mean += weight * (vector[1 + h] * previous + vector[1 + types + h])
        per_weight = 1 / total
        mean = mean * per_weight
        store_part(means, t, count, mean)
        for k in range(len(free)):
            slope = repeat(0.0)
            if free[k] == 0:
                # By β, this is the covariance of profits and forecasts.
                for h in range(1, types):
                    forecast = vector[1 + h] * previous + vector[1 + types + h]
                    if fixed_shares:
                        slope += forecast * (-1 / (types - 1))
                    else:
                        gain = load(profits, h) - load(profits, 0)
                        slope += load(weights, h) * per_weight * gain * (forecast - mean)
            elif free[k] <= 2 * types:
                # A belief moves the type's forecast, and through its profit its share.
                is_bias, h = divmod(free[k] - 1, types)
                per_unit = load_part(terms, (3 * memory_of[h] + is_bias) * periods + t, count)
                lead = vector[1 + h] * previous + vector[1 + types + h] - mean
                direct = repeat(1.0) if is_bias else previous
                slope = load(weights, h) * per_weight * (direct + beta * per_unit * lead)
            store_part(derivatives, k * periods + t, count, slope)
    store(profits, 0, maximum(highest - _LARGEST_EXPONENT, deepest + _SMALLEST_EXPONENT))
    undefined = False
    for lane in range(LANES):
        undefined |= profits[0, lane] > 0
    return undefined
