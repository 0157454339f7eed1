"""The solved model as a state space, and simulations of it.

The signals are output growth, inflation and the notional rate, in per cent a quarter. The
observed rate is the notional one, floored at zero.
"""

from functools import cache

import numpy as np

from boundedlab.arrays import Booleans, Floats, Integers
from boundedlab.core.particles.markov_model import MarkovModel
from boundedlab.core.simd.fours import add_four
from boundedlab.jit import kernel
from boundedlab.models.lower_bound.grid import Axis, locate
from boundedlab.models.lower_bound.solver import NotSolvedError, Solution
from boundedlab.models.lower_bound.spline_iteration import extended
from boundedlab.models.lower_bound.spline_solver import SplineSolution

AnySolution = Solution | SplineSolution
Pair = tuple[float, float]
Four = tuple[float, float, float, float]

STATES = ("output", "lagged_rate", "technology", "preference")
SIGNALS = ("output_growth", "inflation", "notional_rate")
SHOCKS = 3
# A path whose output or rate strays this far, as a fraction, has left what the grid describes.
ESCAPE = 1.0
_AXES, _HEADER = 13, 28
_ERGODIC_PERIODS, _ERGODIC_PATHS = 120, 32


def pack(solution: AnySolution) -> Floats:
    """The constants that `advance` unpacks."""
    p, steady, grid, lowest_memory = solution.economy
    if isinstance(solution, SplineSolution):
        # It has no axis for the policy shock, which is part of its last one.
        preference, technology, output, intercept = (
            (axis[0], axis[1] - axis[0], len(axis)) for axis in solution.mesh.axes
        )
        axes = [(0.0, 1.0, 0), preference, technology, output, intercept]
        policy = extended(solution.mesh, solution.policy)
    else:
        axes, policy = [(*axis, grid.points) for axis in grid[:5]], solution.policy
    header = [
        *(p.rho_a, p.rho_b, p.sigma_a / 100, p.sigma_b / 100, p.sigma_r / 100),
        *(p.rho_r, p.psi_pi, p.psi_y, p.psi_dy),
        *(p.a_bar, p.pi_bar, steady.log_rate, lowest_memory),
    ]
    return np.concatenate([header, np.ravel(axes), policy.T.ravel()])


@kernel(fast=True, inline=True)
def _add_square(
    total: Four, weight: float, policy: Floats, at: int, steps: tuple[int, int], shares: Pair
) -> Four:
    """Bilinear along two axes: output and inflation at a node and at the next along the last."""
    high = weight * shares[0]
    low, far = weight - high, at + steps[0]
    total = add_four(total, low - low * shares[1], policy, at)
    total = add_four(total, low * shares[1], policy, at + steps[1])
    total = add_four(total, high - high * shares[1], policy, far)
    return add_four(total, high * shares[1], policy, far + steps[1])


@kernel(fast=True)
def advance(
    constants: Floats, states: Floats, shocks: Floats, next_states: Floats, signals: Floats
) -> None:
    rho_a, rho_b, sigma_a, sigma_b, sigma_r = constants[:5]
    rho_r, psi_pi, psi_y, psi_dy = constants[5:9]
    a_bar, pi_bar, log_rate, lowest_memory = constants[9:_AXES]
    count = states.shape[1]
    lagged_output, lagged_rate, technology, preference = (
        states[0],
        states[1],
        next_states[2],
        next_states[3],
    )
    output, inflation, surprise = next_states[0], signals[1], signals[2]
    for j in range(count):
        technology[j] = rho_a * states[2, j] + sigma_a * shocks[0, j]
    for j in range(count):
        preference[j] = rho_b * states[3, j] + sigma_b * shocks[1, j]
    for j in range(count):
        surprise[j] = sigma_r * shocks[2, j]

    # The rule's intercept takes the place of the lagged rate where the grid merges the two.
    merged, intercept = constants[_AXES + 2] == 0, next_states[1]
    for j in range(count):
        intercept[j] = rho_r * lagged_rate[j] + surprise[j]
    coordinates = (surprise, technology, preference, lagged_output, lagged_rate)
    if merged:
        coordinates = (surprise, preference, technology, lagged_output, intercept)
    corner, shares = np.zeros(count, np.int64), np.empty((5, count))
    for row in range(int(merged), 5):
        first, step, points = constants[_AXES + 3 * row : _AXES + 3 * row + 3]
        values, n = coordinates[row], int(points)
        for j in range(count):
            cell, shares[row, j] = locate(values[j], Axis(first, step), n)
            corner[j] = corner[j] * n + cell
    _interpolate(constants, corner, shares, output, inflation)

    for j in range(count):
        growth = output[j] - lagged_output[j] + technology[j]
        signals[0, j] = a_bar + 100 * growth
    for j in range(count):
        target = psi_pi * inflation[j] + psi_y * output[j] + psi_dy * (signals[0, j] - a_bar) / 100
        surprise[j] += rho_r * lagged_rate[j] + (1 - rho_r) * target
    for j in range(count):
        next_states[1, j] = lowest_memory if surprise[j] < lowest_memory else surprise[j]
        surprise[j] = 100 * (log_rate + surprise[j])
        inflation[j] = pi_bar + 100 * inflation[j]


@kernel(fast=True)
def _interpolate(
    constants: Floats, corner: Integers, shares: Floats, output: Floats, inflation: Floats
) -> None:
    policy, merged = constants[_HEADER:], constants[_AXES + 2] == 0
    fourth = int(constants[_AXES + 14])
    third = fourth * int(constants[_AXES + 11])
    second = third * int(constants[_AXES + 8])
    first = second * int(constants[_AXES + 5])
    steps = 2 * third, 2 * fourth
    for j in range(len(corner)):
        inner, at, along_shock = (shares[2, j], shares[3, j]), 2 * corner[j], 0.0
        # Two sums, so that neither waits for the other.
        low = high = (0.0, 0.0, 0.0, 0.0)
        if not merged:
            along_shock, beyond = shares[0, j], at + 2 * first
            low = _add_square(low, along_shock, policy, beyond, steps, inner)
            high = _add_square(high, along_shock, policy, beyond + 2 * second, steps, inner)
        low = _add_square(low, 1 - along_shock, policy, at, steps, inner)
        high = _add_square(high, 1 - along_shock, policy, at + 2 * second, steps, inner)
        outer, last = shares[1, j], shares[4, j]
        near, far = low[0] + last * (low[2] - low[0]), high[0] + last * (high[2] - high[0])
        output[j] = near + outer * (far - near)
        near, far = low[1] + last * (low[3] - low[1]), high[1] + last * (high[3] - high[1])
        inflation[j] = near + outer * (far - near)


@kernel
def _simulate(constants: Floats, start: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    periods, _, paths = shocks.shape
    states = np.empty((periods, len(STATES), paths))
    signals = np.empty((periods, len(SIGNALS), paths))
    for t in range(periods):
        advance(constants, states[t - 1] if t else start, shocks[t], states[t], signals[t])
    return states, signals


def simulate(
    solution: AnySolution, shocks: Floats, start: Floats | None = None
) -> tuple[Floats, Floats]:
    """States (T, 4, paths) and signals (T, 3, paths), from standard normal shocks (T, 3, paths).

    The shocks are to technology, preferences and policy. `start` defaults to the steady state.
    """
    first = np.zeros((len(STATES), shocks.shape[2]))
    first.T[:] = 0 if start is None else start
    return _simulate(pack(solution), first, np.ascontiguousarray(shocks, dtype=np.float64))


def escaped(states: Floats) -> Booleans:
    """For each simulated path, whether it exploded."""
    return ~(np.abs(states[:, :2]).max(axis=0).max(axis=0) < ESCAPE)


def ergodic_mean(solution: AnySolution) -> Floats:
    """By simulation with fixed, antithetic shocks, so that it is a function of the parameters."""
    states = simulate(solution, _fixed_shocks())[0]
    lost = escaped(states).reshape(2, -1).any(axis=0)
    if lost.all():
        raise NotSolvedError("the simulated economy explodes")
    return states[_ERGODIC_PERIODS // 6 :].mean(axis=0)[:, np.tile(~lost, 2)].mean(axis=1)


@cache
def _fixed_shocks() -> Floats:
    half = np.random.default_rng(0).standard_normal((_ERGODIC_PERIODS, SHOCKS, _ERGODIC_PATHS // 2))
    return np.concatenate([half, -half], axis=2)


def markov_model(solution: AnySolution, error_sd: Floats, burn_in: int = 1) -> MarkovModel:
    """As in the paper, s_0 is one period on from the ergodic mean, unless `burn_in` says more."""
    return MarkovModel(
        advance=advance,
        constants=pack(solution),
        shocks=SHOCKS,
        error_sd=error_sd,
        start_mean=ergodic_mean(solution),
        start_factor=np.zeros((len(STATES), 0)),
        burn_in=burn_in,
        floor=0.0,
    )
