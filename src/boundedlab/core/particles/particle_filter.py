"""Unbiased estimates of the likelihood of a nonlinear state-space model."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.particles import bootstrap_filter, guided_filter, tempered_filter
from boundedlab.core.particles.markov_model import MarkovModel, function_pointer
from boundedlab.core.particles.steps import Observations, Record
from boundedlab.errors import ConfigError, DataError, ModelError, suggestion

Method = Literal["bootstrap", "tempered", "guided"]


class WeightsVanishedError(ModelError):
    """No particle can explain some period's data."""

    def __init__(self, period: int) -> None:
        super().__init__(f"all particle weights vanish in period {period + 1}")
        self.period = period


class Filtered(NamedTuple):
    increments: Floats
    """log p(y_t | y_1, ..., y_{t-1}), (T,)."""
    particles: Floats
    """(T, states and then signals, particles). Empty unless kept, like the weights."""
    weights: Floats

    @property
    def log_likelihood(self) -> float:
        return float(self.increments.sum())

    def means(self) -> Floats:
        """The filtered mean of each state and signal, (T, variables)."""
        possible = np.where(self.weights[:, None] > 0, self.particles, 0)
        return np.einsum("tvj,tj->tv", possible, self.weights)

    def quantiles(self, levels: tuple[float, ...]) -> Floats:
        """(levels, T, variables)."""
        weights = np.broadcast_to(self.weights[:, None], self.particles.shape)
        possible = np.where(weights > 0, self.particles, 0)
        return np.quantile(possible, levels, axis=2, weights=weights, method="inverted_cdf")


def particle_filter(
    model: MarkovModel,
    data: Floats,
    generator: np.random.Generator,
    *,
    method: Method,
    particles: int,
    inefficiency: float = 3.0,
    mutations: int = 2,
    keep: bool = False,
) -> Filtered:
    """Filter (T, series) data; `keep` returns the particles too.

    `inefficiency` (r*) and `mutations` (Metropolis steps per stage) concern the tempered filter,
    whose adaptive stages leave a bias that vanishes with the number of particles.
    """
    data = np.array(data, dtype=np.float64, order="C")
    error_sd = np.array(model.error_sd, dtype=np.float64)
    _check(data, error_sd, method, particles, inefficiency)
    states, shocks = _start(model, particles, len(error_sd), generator)
    kept = len(data) if keep else 0
    record = Record(
        np.full(len(data), -np.inf),
        np.empty((kept, len(states) + len(error_sd), particles)),
        np.empty((kept, particles)),
    )
    observations = Observations(data, error_sd, float(model.floor))
    advance = function_pointer(model.advance)
    arguments = advance, model.constants, states, shocks, observations, generator, record
    if method == "tempered":
        tempered_filter.run(*arguments, float(inefficiency), mutations)
    else:
        (guided_filter if method == "guided" else bootstrap_filter).run(*arguments)
    if not np.isfinite(record.increments[-1]):
        raise WeightsVanishedError(int(np.isfinite(record.increments).argmin()))
    return Filtered(*record)


def _check(data: Floats, error_sd: Floats, method: str, count: int, inefficiency: float) -> None:
    if method not in get_args(Method):
        raise ConfigError(f"No filter is named '{method}'. {suggestion(method, get_args(Method))}")
    if count < 2 or not inefficiency > 1:
        raise ConfigError("A filter needs two particles or more, and an inefficiency above one.")
    if data.ndim != 2 or data.shape[1] != len(error_sd) or len(data) == 0:
        raise DataError(f"The model observes {len(error_sd)} series; the data are {data.shape}.")
    if not np.isfinite(data).all():
        period, series = np.argwhere(~np.isfinite(data))[0] + 1
        raise DataError(f"Series {series} has a missing or infinite value in period {period}.")
    if not error_sd.min() > 0:
        raise ModelError("a particle filter needs measurement error in every series")


def _start(
    model: MarkovModel, count: int, series: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draws of s_0, and room for the shocks."""
    draws = generator.standard_normal((model.start_factor.shape[1], count))
    states = model.start_mean[:, None] + model.start_factor @ draws
    shocks = np.empty((model.shocks, count))
    for _ in range(model.burn_in):
        earlier, states = states, np.empty_like(states)
        generator.standard_normal(out=shocks)
        model.advance(model.constants, earlier, shocks, states, np.empty((series, count)))
    return states, shocks
