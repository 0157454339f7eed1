"""Forecasting rules for one variable, and the logit switching between them.

F_t is a rule's forecast of x_{t+1}, made in t from the data up to t - 1. Values before the first
period are zero. A rule's fitness is U_t = ρ U_{t-1} - (F_{t-lag} - x_{t-1})², and its share of
agents is proportional to exp(γ U_t).
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.choice import logit
from boundedlab.jit import kernel

ADAPTIVE, TREND, ANCHOR, FUNDAMENTALIST, CHARTIST, OPTIMIST, PESSIMIST, TARGET, NAIVE = range(9)
VOLATILITY_WINDOW = 20


class Behaviour(NamedTuple):
    gamma: float = 0.0
    """The intensity of choice."""
    rho: float = 0.0
    """Memory."""
    eta: float = 0.0
    iota: float = 0.0
    mu: float = 0.0
    psi: float = 0.0
    xi: float = 0.0
    beta: float = 0.0
    delta: float = 0.0


class Recent(NamedTuple):
    """What the rules know of the past."""

    last: float
    change: float
    mean: float
    volatility: float


class Beliefs(NamedTuple):
    """The K rules' forecasts, fitness and shares, each (T, K), and the market's forecast, (T,)."""

    forecasts: Floats
    fitness: Floats
    shares: Floats
    market: Floats


class Sums(NamedTuple):
    """Running sums of x: of all the past, and of the last `VOLATILITY_WINDOW` values."""

    total: float
    window: float
    window_squares: float


def empty_beliefs(periods: int, rules: int) -> Beliefs:
    forecasts, fitness, shares = np.zeros((3, periods, rules))
    shares[0] = 1 / rules
    return Beliefs(forecasts, fitness, shares, np.zeros(periods))


@kernel(inline=True)
def forecast(rule: int, b: Behaviour, past: Recent, previous: float) -> float:
    """`previous` is the rule's own last forecast."""
    if rule == ADAPTIVE:
        return b.eta * past.last + (1 - b.eta) * previous
    if rule == TREND:
        return past.last + b.iota * past.change
    if rule == ANCHOR:
        return b.mu * (past.mean + past.last) + past.change
    if rule == FUNDAMENTALIST:
        return b.psi * past.last
    if rule == CHARTIST:
        return past.last + b.xi * past.change
    if rule == OPTIMIST:
        return (b.beta + b.delta * past.volatility) / 2
    if rule == PESSIMIST:
        return -(b.beta + b.delta * past.volatility) / 2
    return past.last if rule == NAIVE else 0.0


@kernel(inline=True)
def look_back(x: Floats, t: int, sums: Sums) -> tuple[Recent, Sums]:
    """What is known in period t ≥ 1, given the sums of period t - 1."""
    last = x[t - 1]
    dropped = x[t - 1 - VOLATILITY_WINDOW] if t > VOLATILITY_WINDOW else 0.0
    sums = Sums(
        sums.total + last, sums.window + last - dropped, sums.window_squares + last**2 - dropped**2
    )
    count = min(t, VOLATILITY_WINDOW)
    variance = (sums.window_squares - sums.window**2 / count) / max(count - 1, 1)
    change = last - x[t - 2] if t > 1 else last
    return Recent(last, change, sums.total / t, math.sqrt(max(variance, 0.0))), sums


@kernel(inline=True)
def revise(
    beliefs: Beliefs, t: int, rules: tuple[int, ...], b: Behaviour, past: Recent, score_lag: int
) -> None:
    """Fill period t of `beliefs` from the periods before it."""
    forecasts, fitness, shares, market = beliefs
    for k in range(len(rules)):
        forecasts[t, k] = forecast(rules[k], b, past, forecasts[t - 1, k])
        error = forecasts[max(t - score_lag, 0), k] - past.last
        fitness[t, k] = b.rho * fitness[t - 1, k] - error**2
    logit(fitness[t], b.gamma, shares[t])
    total = 0.0
    for k in range(len(rules)):
        total += shares[t, k] * forecasts[t, k]
    market[t] = total


@kernel
def follow(
    x: Floats, beliefs: Beliefs, rules: tuple[int, ...], b: Behaviour, score_lag: int
) -> Floats:
    """Fill `beliefs` along an observed series.

    Returns the derivatives of the market's forecast in the fields of `Behaviour`, (T, 9).
    """
    forecasts, fitness, shares, market = beliefs
    count = len(b)
    market_slopes = np.zeros((len(x), count))
    # Of each rule's forecast, only the slopes of the last three periods are needed.
    forecast_slopes = np.zeros((3, len(rules), count))
    fitness_slopes = np.zeros((len(rules), count))
    sums = Sums(0.0, 0.0, 0.0)
    for t in range(1, len(x)):
        past, sums = look_back(x, t, sums)
        revise(beliefs, t, rules, b, past, score_lag)
        now, before, scored = t % 3, (t - 1) % 3, max(t - score_lag, 0)
        for k in range(len(rules)):
            own = _forecast_slopes(rules[k], past, forecasts[t - 1, k])
            carried = 1 - b.eta if rules[k] == ADAPTIVE else 0.0
            error, lead = forecasts[scored, k] - past.last, forecasts[t, k] - market[t]
            for p in range(count):
                forecast_slopes[now, k, p] = own[p] + carried * forecast_slopes[before, k, p]
                fitness_slopes[k, p] *= b.rho
                fitness_slopes[k, p] -= 2 * error * forecast_slopes[scored % 3, k, p]
            fitness_slopes[k, _RHO] += fitness[t - 1, k]
            for p in range(count):
                through_shares = lead * b.gamma * fitness_slopes[k, p]
                market_slopes[t, p] += shares[t, k] * (forecast_slopes[now, k, p] + through_shares)
            market_slopes[t, _GAMMA] += shares[t, k] * lead * fitness[t, k]
    return market_slopes


_GAMMA, _RHO = Behaviour._fields.index("gamma"), Behaviour._fields.index("rho")


@kernel(inline=True)
def _forecast_slopes(rule: int, past: Recent, previous: float) -> Behaviour:
    """The derivatives of `forecast`, with `previous` held fixed."""
    mood = 0.5 if rule == OPTIMIST else -0.5 if rule == PESSIMIST else 0.0
    return Behaviour(
        gamma=0.0,
        rho=0.0,
        eta=past.last - previous if rule == ADAPTIVE else 0.0,
        iota=past.change if rule == TREND else 0.0,
        mu=past.mean + past.last if rule == ANCHOR else 0.0,
        psi=past.last if rule == FUNDAMENTALIST else 0.0,
        xi=past.change if rule == CHARTIST else 0.0,
        beta=mood,
        delta=mood * past.volatility,
    )
