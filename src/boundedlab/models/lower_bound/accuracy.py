"""Checks on a solution that share none of the solver's arithmetic."""

import itertools

import numpy as np

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.linear.kalman import StateSpace
from boundedlab.errors import ModelError
from boundedlab.models.lower_bound import equations
from boundedlab.models.lower_bound.dynamics import (
    SIGNALS,
    AnySolution,
    advance,
    escaped,
    pack,
    simulate,
)
from boundedlab.models.lower_bound.equations import Parameters
from boundedlab.models.lower_bound.spline_solver import SplineSolution


def along_paths(solution: AnySolution, shocks: Floats) -> dict[str, float]:
    """Equation errors and inflation's SD at the ends of the paths that do not explode."""
    states, signals = simulate(solution, shocks)
    kept = ~escaped(states)
    euler, phillips = np.abs(equation_errors(solution, states[-2][:, kept], shocks[-1][:, kept]))
    return {
        "iterations": solution.iterations,
        "binding_share": solution.binding_share,
        "euler_mean": euler.mean(),
        "euler_max": euler.max(),
        "phillips_mean": phillips.mean(),
        "phillips_max": phillips.max(),
        "inflation_sd": signals[-1, SIGNALS.index("inflation"), kept].std(),
    }


def equation_errors(
    solution: AnySolution, states: Floats, shocks: Floats, nodes: int = 5
) -> tuple[Floats, Floats]:
    """Residuals of (18) and (19) after `shocks` (3, n) hit `states` (4, n), as fractions.

    The first is in units of consumption and the second in units of inflation. Expectations use
    `nodes` Gauss-Hermite nodes per shock, on the interpolated policy.
    """
    p, steady = solution.economy.parameters, solution.economy.steady
    constants = pack(solution)

    def period(lagged: Floats, drawn: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        state, signals = np.empty(lagged.shape), np.empty(drawn.shape)
        advance(
            constants, np.ascontiguousarray(lagged), np.ascontiguousarray(drawn), state, signals
        )
        inflation, rate = np.exp(signals[1] / 100), np.exp(np.maximum(signals[2], 0) / 100)
        consumption = np.exp(state[0]) * (1 - steady.phi / 2 * (inflation - steady.inflation) ** 2)
        surplus = consumption - steady.habit * np.exp(lagged[0] - state[2])
        utility = (surplus / (1 - steady.habit)) ** -p.sigma
        return state, inflation, rate, utility, surplus / consumption

    state, inflation, rate, utility, surplus_share = period(states, shocks)
    points, weights = np.polynomial.hermite_e.hermegauss(nodes)
    bond = pricing = np.zeros(len(rate))
    for chosen in map(list, itertools.product(range(nodes), repeat=3)):
        drawn = np.repeat(points[chosen, None], len(rate), axis=1)
        later, next_inflation, _, next_utility, _ = period(state, drawn)
        growth = np.exp(p.a_bar / 100 + later[2])
        discount = p.beta * next_utility / utility * growth**-p.sigma * np.exp(later[3] - state[3])
        discount *= np.prod(weights[chosen] / weights.sum())
        bond = bond + discount * rate / next_inflation
        change = (next_inflation - steady.inflation) * next_inflation
        pricing = pricing + discount * growth * steady.phi * change * np.exp(later[0] - state[0])

    anchor = 1 / (utility * np.exp(state[3]))
    euler = 1 - anchor - p.m * (bond - anchor)
    gap, cost = inflation - steady.inflation, np.exp(p.omega * state[0]) / utility
    phillips = 1 - steady.phi * gap * inflation + p.m_f * pricing
    phillips -= p.epsilon * (1 - (p.epsilon - 1) / p.epsilon * cost - steady.phi / 2 * gap**2)
    return euler * surplus_share / p.sigma, phillips / steady.phi


def covered(solution: AnySolution, states: Floats) -> Booleans:
    """For each period of `states` (T, 4), whether the grid holds it without extrapolation."""
    output, rate, technology, preference = states.T
    grid = solution.economy.grid
    ends = [(axis.first, axis.first + axis.step * (grid.points - 1)) for axis in grid[1:5]]
    if isinstance(solution, SplineSolution):
        ends[:2] = [(axis[0], axis[-1]) for axis in solution.mesh.axes[1::-1]]
    low, high = np.transpose(ends)
    # A rate at the bound lies on the edge of the nominal rule's grid, up to rounding.
    at, slack = np.column_stack([technology, preference, output, rate]), 1e-12
    return ((low - slack <= at) & (at <= high + slack)).all(axis=1)


def linear_state_space(p: Parameters, error_sd: Floats) -> StateSpace:
    """The linearised model without the bound, in per cent. The last state is lagged output."""
    linear = equations.linear_solution(p)
    if linear.failure:
        raise ModelError(linear.failure)
    transition = np.pad(linear.transition, (0, 1))
    transition[-1, equations.OUTPUT] = 1
    shocked = [equations.TECHNOLOGY, equations.PREFERENCE, equations.RATE]
    impact = linear.impact[:, shocked] * [p.sigma_a, p.sigma_b, p.sigma_r]
    loading = np.zeros((3, len(transition)))
    loading[0, [equations.OUTPUT, equations.TECHNOLOGY, -1]] = 1, 1, -1
    loading[1, equations.INFLATION] = loading[2, equations.RATE] = 1
    intercept = np.array([p.a_bar, p.pi_bar, 100 * equations.steady_state(p).log_rate])
    return StateSpace(transition, np.pad(impact, ((0, 1), (0, 0))), intercept, loading, error_sd)
