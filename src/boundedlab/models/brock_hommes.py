"""The asset-pricing model of Brock and Hommes (1998), in deviations x from the fundamental price.

    R x_t = Σ_h n_ht f_ht + ε_t                            pricing
    f_ht  = g_h x_(t-1) + b_h                              beliefs; g_1 = b_1 = 0
    n_ht  ∝ exp(β U_h,t-1)                                 shares
    U_h,t-1 = (x_(t-1) - R x_(t-2)) (f_h,t-2 - R x_(t-2))  profits, averaged over m_h periods

With fixed shares, n_1 is the parameter `fraction` and the other types divide the rest equally.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.choice import logit
from boundedlab.core.exponential import exp
from boundedlab.errors import ConfigError, DataError, ModelError, suggestion
from boundedlab.jit import kernel
from boundedlab.models.conventions import DIVERGED

LAGS = 3
# Outside these, exp is infinite or zero in double precision.
_LARGEST_EXPONENT, _SMALLEST_EXPONENT = 709.78, -745.13
# Periods handled at a time, so that the work space stays in the fastest cache.
_BLOCK = 256


class History(NamedTuple):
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
            raise ModelError("the simulated price diverges")
        return path[LAGS:]

    def history(self, deviations: Floats, discard: int = LAGS) -> History:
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
        return History(target, previous, terms, places, self.fixed_shares)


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


@kernel(inline=True)
def _fixed_share(fraction: float, h: int, types: int) -> float:
    return fraction if h == 0 else (1 - fraction) / (types - 1)


@kernel
def _profit_terms(x: Floats, rate: float, lengths: Integers, discard: int) -> Floats:
    """Early in the series, a profit is the mean over the periods that there are."""
    terms = np.empty((len(lengths), 3, len(x) - discard))
    for k in range(len(lengths)):
        for t in range(discard, len(x)):
            earliest = max(t - lengths[k] + 1, LAGS)
            per_trend = per_bias = rest = 0.0
            for s in range(earliest, t + 1):
                excess_return = x[s - 1] - rate * x[s - 2]
                per_trend += excess_return * x[s - 3]
                per_bias += excess_return
                rest -= excess_return * rate * x[s - 2]
            weight = 1 / (t + 1 - earliest)
            terms[k, 0, t - discard] = weight * per_trend
            terms[k, 1, t - discard] = weight * per_bias
            terms[k, 2, t - discard] = weight * rest
    return terms


@kernel(fast=True)
def mean_forecast(
    history: History, vector: Floats, free: Integers, means: Floats, derivatives: Floats
) -> bool:
    """Fill in Σ_h n_ht f_ht, and row k of `derivatives` for the parameter at position `free[k]`.

    Returns whether the logit would have been undefined without subtracting its largest exponent.
    """
    types = len(history.memory_of)
    beta = 0.0 if history.fixed_shares else vector[0]
    profits, weights = np.empty((types, _BLOCK)), np.empty((types, _BLOCK))
    largest, totals = np.empty(_BLOCK), np.empty(_BLOCK)
    undefined = 0
    for start in range(0, len(means), _BLOCK):
        stop = min(start + _BLOCK, len(means))
        previous, mean = history.previous[start:stop], means[start:stop]
        size = len(mean)
        for t in range(size):
            largest[t], totals[t], mean[t] = -np.inf, 0.0, 0.0
        for h in range(types):
            trend, bias = vector[1 + h], vector[1 + types + h]
            terms, profit = history.profit_terms[history.memory_of[h]], profits[h]
            per_trend, per_bias = terms[0][start:stop], terms[1][start:stop]
            rest = terms[2][start:stop]
            for t in range(size):
                profit[t] = trend * per_trend[t] + bias * per_bias[t] + rest[t]
                exponent = beta * profit[t]
                largest[t] = exponent if exponent > largest[t] else largest[t]
        for h in range(types):
            trend, bias = vector[1 + h], vector[1 + types + h]
            profit, weight = profits[h], weights[h]
            prior = _fixed_share(vector[0], h, types) if history.fixed_shares else 1.0
            if beta == 0:
                for t in range(size):
                    weight[t] = prior
            else:
                for t in range(size):
                    weight[t] = exp(beta * profit[t] - largest[t])
            for t in range(size):
                totals[t] += weight[t]
                mean[t] += weight[t] * (trend * previous[t] + bias)
        for t in range(size):
            totals[t] = 1 / totals[t]
            mean[t] *= totals[t]
            undefined += (largest[t] > _LARGEST_EXPONENT) | (largest[t] < _SMALLEST_EXPONENT)
        for k in range(len(free)):
            row = derivatives[k][start:stop]
            if free[k] == 0:
                _by_choice(history, vector, previous, mean, profits, weights, totals, row)
            elif free[k] <= 2 * types:
                h, is_bias = (free[k] - 1) % types, (free[k] - 1) // types
                trend, bias, weight = vector[1 + h], vector[1 + types + h], weights[h]
                per_unit = history.profit_terms[history.memory_of[h]][is_bias][start:stop]
                for t in range(size):
                    # A belief moves the type's forecast, and through its profit its share.
                    lead = trend * previous[t] + bias - mean[t]
                    direct = is_bias + (1 - is_bias) * previous[t]
                    row[t] = weight[t] * totals[t] * (direct + beta * per_unit[t] * lead)
    return undefined > 0


@kernel(fast=True, inline=True)
def _by_choice(
    history: History,
    vector: Floats,
    previous: Floats,
    mean: Floats,
    profits: Floats,
    weights: Floats,
    inverse_totals: Floats,
    row: Floats,
) -> None:
    """The derivative by β, which is the covariance of profits and forecasts, or by the fraction."""
    types = len(profits)
    for t in range(len(row)):
        row[t] = 0.0
    for h in range(1, types):
        trend, bias = vector[1 + h], vector[1 + types + h]
        if history.fixed_shares:
            for t in range(len(row)):
                row[t] -= (trend * previous[t] + bias) / (types - 1)
        else:
            weight, profit, first_profit = weights[h], profits[h], profits[0]
            for t in range(len(row)):
                lead = trend * previous[t] + bias - mean[t]
                row[t] += weight[t] * inverse_totals[t] * (profit[t] - first_profit[t]) * lead
