"""Statistics over random runs, each with its Monte Carlo standard error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boundedlab.arrays import Floats

FEWEST_RUNS = 20
FEWEST_RUNS_IN_A_TAIL = 4
Z_95 = 1.96


@dataclass(frozen=True)
class Statistic:
    value: float
    standard_error: float
    runs: int
    """The runs that gave a number. Exhibits show how many did not."""
    runs_needed: int = FEWEST_RUNS
    """With fewer, the standard error is too unreliable for a verdict."""


def value_of(number: float | Statistic) -> float:
    return float(number.value if isinstance(number, Statistic) else number)


def mean(draws: ArrayLike) -> Statistic:
    values = _finite(draws)
    if len(values) < 2:
        return _undefined(values)
    return Statistic(values.mean(), values.std(ddof=1) / math.sqrt(len(values)), len(values))


def standard_deviation(draws: ArrayLike) -> Statistic:
    values = _finite(draws)
    if len(values) < 2:
        return Statistic(math.nan, math.nan, len(values))
    spread = values.std(ddof=1)
    # The delta method on the variance, which does not assume normal draws.
    variance_error = ((values - values.mean()) ** 2).std(ddof=1) / math.sqrt(len(values))
    return Statistic(spread, variance_error / (2 * spread) if spread else 0.0, len(values))


def quantile(draws: ArrayLike, probability: float) -> Statistic:
    """The standard error comes from the order statistics that bracket the quantile."""
    values = _finite(draws)
    if len(values) < 2:
        return _undefined(values)
    reach = Z_95 * math.sqrt(probability * (1 - probability) / len(values))
    levels = np.clip([probability - reach, probability, probability + reach], 0, 1)
    low, value, high = np.quantile(values, levels)
    needed = max(FEWEST_RUNS, round(FEWEST_RUNS_IN_A_TAIL / min(probability, 1 - probability)))
    return Statistic(value, (high - low) / (2 * Z_95), len(values), needed)


def median(draws: ArrayLike) -> Statistic:
    return quantile(draws, 0.5)


def percentage(events: ArrayLike) -> Statistic:
    """How often an event happened, in per cent."""
    happened = np.asarray(events, dtype=bool)
    if len(happened) == 0:
        return Statistic(math.nan, math.nan, 0)
    # Agresti and Coull's adjustment, since no event in n runs does not prove a rate of zero.
    rate = (happened.sum() + 2) / (len(happened) + 4)
    error = math.sqrt(rate * (1 - rate) / (len(happened) + 4))
    return Statistic(100 * happened.mean(), 100 * error, len(happened))


def _finite(draws: ArrayLike) -> Floats:
    values = np.asarray(draws, dtype=float)
    return values[np.isfinite(values)]


def _undefined(values: Floats) -> Statistic:
    return Statistic(values[0] if len(values) else math.nan, math.nan, len(values))
