"""The grid of states on which the policy functions are stored."""

import math
from typing import NamedTuple

from boundedlab.jit import kernel
from boundedlab.models.lower_bound.equations import Parameters, SteadyState


class GridShape(NamedTuple):
    points: int
    """Per state."""
    output: float
    """Half-width for lagged output, in per cent."""
    rate: float
    """Half-width for the lagged rate, in per cent a quarter."""
    shocks: float
    """Half-width for the three shocks, in unconditional SDs."""


class Axis(NamedTuple):
    first: float
    step: float


class Grid(NamedTuple):
    """Arrays on the grid have these axes, in this order."""

    policy_shock: Axis
    technology: Axis
    preference: Axis
    output: Axis
    rate: Axis
    points: int


def make_grid(shape: GridShape, p: Parameters, steady: SteadyState, notional: bool) -> Grid:
    def axis(half_width: float, lowest: float = -math.inf) -> Axis:
        first = max(-half_width / 100, lowest)
        return Axis(first, (half_width / 100 - first) / (shape.points - 1))

    return Grid(
        policy_shock=axis(shape.shocks * p.sigma_r),
        technology=axis(shape.shocks * p.sigma_a / math.sqrt(1 - p.rho_a**2)),
        preference=axis(shape.shocks * p.sigma_b / math.sqrt(1 - p.rho_b**2)),
        output=axis(shape.output),
        # The nominal rule remembers the actual rate, which cannot lie below the bound.
        rate=axis(shape.rate, -math.inf if notional else -steady.log_rate),
        points=shape.points,
    )


@kernel(fast=True, inline=True)
def locate(value: float, axis: Axis, points: int) -> tuple[int, float]:
    """The cell, and the position in it. Beyond the grid the outer cell extends linearly."""
    position = (value - axis.first) * (1 / axis.step)
    inside = position if position > 0 else 0.0
    cell = int(inside if inside < points - 2 else points - 2)
    return cell, position - cell


@kernel(inline=True)
def node(axis: Axis, index: int) -> float:
    return axis.first + index * axis.step
