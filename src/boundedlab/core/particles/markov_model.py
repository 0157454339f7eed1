"""What a particle filter needs to know about a model."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import config, types

from boundedlab.arrays import Floats
from boundedlab.core.linear.kalman import StateSpace, stationary_covariance
from boundedlab.jit import kernel

Advance = Callable[[Floats, Floats, Floats, Floats, Floats], None]
"""A kernel (constants, states, shocks, next_states, signals) that fills its last two arguments.

`constants` is flat. The others have a row per variable and a column per particle.
"""


class MarkovModel(NamedTuple):
    """(s_t, v_t) = advance(s_{t-1}, z_t)  and  y_t = max(v_t, floor) + error_sd e_t.

    The z_t and e_t are independent standard normal; v_t are the signals.
    """

    advance: Advance
    constants: Floats
    shocks: int
    error_sd: Floats
    start_mean: Floats
    start_factor: Floats
    """The first state is start_mean + start_factor z, with any number of columns."""
    burn_in: int = 0
    """Unobserved periods between that state and s_0."""
    floor: float = -np.inf
    """Applies to the last series only."""


@cache
def function_pointer(advance: Advance) -> Any:
    """`advance` as an address, so that one compiled and cached filter serves every model."""
    if config.DISABLE_JIT:
        return advance
    dispatcher: Any = advance
    arguments = (types.float64[::1], *[types.float64[:, ::1]] * 4)
    return types.CompileResultWAP(dispatcher.get_compile_result(types.void(*arguments)))


def from_linear(model: StateSpace) -> MarkovModel:
    """A linear model, started from its stationary law."""
    states, shocks = model.impact.shape
    law = np.column_stack([model.transition, model.impact])
    variances, directions = np.linalg.eigh(stationary_covariance(model))
    return MarkovModel(
        advance=_advance_linear,
        constants=np.concatenate([law.ravel(), model.loading.ravel(), model.intercept]),
        shocks=shocks,
        error_sd=model.error_sd,
        start_mean=np.zeros(states),
        start_factor=directions * np.sqrt(variances.clip(min=0)),
    )


@kernel(fast=True, inline=True)
def add_multiple(total: Floats, factor: float, values: Floats) -> None:
    if factor != 0:
        for j in range(len(total)):
            total[j] += factor * values[j]


@kernel(fast=True)
def _advance_linear(
    constants: Floats, states: Floats, shocks: Floats, next_states: Floats, signals: Floats
) -> None:
    size, width = len(states), len(states) + len(shocks)
    loading, intercept = constants[size * width :], constants[len(constants) - len(signals) :]
    for row in range(size):
        next_states[row].fill(0.0)
        for column in range(width):
            source = states[column] if column < size else shocks[column - size]
            add_multiple(next_states[row], constants[row * width + column], source)
    for row in range(len(signals)):
        signals[row].fill(intercept[row])
        for column in range(size):
            add_multiple(signals[row], loading[row * size + column], next_states[column])
