"""Kernels for time iteration with linear interpolation (the paper's appendix B.1).

With λ, y and Z relative to their steady states, equations (18) and (19) read

    λ Z = 1 - M + M exp(R + A)
    (ε-1)(y^ω/λ - 1) - φ (Π-π) Π + ε φ (Π-π)²/2 + β M^f γ^(1-σ) φ exp(A) B / (λ Z) = 0

where A = log E[X], X = λ' Z' exp(-σ μ') π/Π' and B = E[X (Π'/π) exp(μ') (y'/y) (Π'-π) Π'] / E[X].
A and B are close to linear in the state. Each iteration tabulates them on the grid, and then
solves the two equations at every node. Lagged output stands in for lagged consumption.

A policy has shape (2, nodes), for output and inflation. Loops that compute run over flat arrays
and look nothing up, so that they vectorise.
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.simd.exponential import exp
from boundedlab.core.simd.logarithm import log
from boundedlab.jit import kernel
from boundedlab.models.lower_bound.equations import Parameters, SteadyState
from boundedlab.models.lower_bound.grid import Axis, Grid, locate, node

HERMITE_NODES = (-math.sqrt(3), 0.0, math.sqrt(3))
HERMITE_WEIGHTS = (1 / 6, 2 / 3, 1 / 6)
MOST_NEWTON_STEPS = 12


class Economy(NamedTuple):
    parameters: Parameters
    steady: SteadyState
    grid: Grid
    lowest_memory: float
    """The least lagged rate that the rule remembers: the bound, or -inf for the notional rule."""


class Nodes(NamedTuple):
    """What does not change between iterations, at each node."""

    rule: Floats
    """The notional rate if output and inflation were at their steady state."""
    habit: Floats
    """This and the rest lack the policy shock's axis."""
    preference: Floats
    next_habit: Floats
    """By technology's quadrature node, like the next."""
    next_growth: Floats
    """exp(μ')/y."""
    next_discount: Floats
    """Z' exp(-σ μ'), by the quadrature nodes of technology and preference."""


@kernel
def lay_out(economy: Economy, slopes: Floats) -> tuple[Nodes, Floats]:
    """The nodes, and the linear policy whose `slopes` (2, 5) are in the order of the axes."""
    p, grid, n = economy.parameters, economy.grid, economy.grid.points
    size, inner = n**5, n**4
    nodes = Nodes(
        np.empty(size), np.empty(inner), np.empty(inner),
        np.empty((3, inner)), np.empty((3, inner)), np.empty((9, inner)),
    )  # fmt: skip
    policy = np.empty((2, size))
    for i, (e, a, b, k, r) in enumerate(np.ndindex(n, n, n, n, n)):
        shock, mu, z = (
            node(grid.policy_shock, e),
            node(grid.technology, a),
            node(grid.preference, b),
        )
        output, rate = node(grid.output, k), node(grid.rate, r)
        nodes.rule[i] = p.rho_r * rate + (1 - p.rho_r) * p.psi_dy * (mu - output) + shock
        for row in range(2):
            policy[row, i] = 0.0
            for column, state in enumerate((shock, mu, z, output, rate)):
                policy[row, i] += slopes[row, column] * state
        if e == 0:
            nodes.habit[i], nodes.preference[i] = economy.steady.habit * exp(output - mu), exp(z)
            for qa in range(3):
                next_mu = p.rho_a * mu + HERMITE_NODES[qa] * p.sigma_a / 100
                nodes.next_growth[qa, i] = exp(next_mu - output)
                nodes.next_habit[qa, i] = economy.steady.habit / nodes.next_growth[qa, i]
                for qb in range(3):
                    next_z = p.rho_b * z + HERMITE_NODES[qb] * p.sigma_b / 100
                    nodes.next_discount[3 * qa + qb, i] = exp(next_z - p.sigma * next_mu)
    return nodes, policy


@kernel(fast=True)
def _advance_axis(
    source: Floats, target: Floats, axis: Axis, n: int, stride: int, rho: float, shock: float
) -> None:
    """Interpolate along one axis, from each node x to ρ x + shock."""
    for index in range(n):
        cell, share = locate(rho * node(axis, index) + shock, axis, n)
        for block in range(0, len(target), n * stride):
            # Unsigned indices spare the test for negative ones, which prevents vectorising.
            to, low = np.uint64(block + index * stride), np.uint64(block + cell * stride)
            high = low + np.uint64(stride)
            for i in range(np.uint64(stride)):
                target[to + i] = source[low + i] + share * (source[high + i] - source[low + i])


@kernel(fast=True, inline=True)
def _gross(x: float) -> float:
    """exp(x) for a log deviation: to 1e-13 within 5%, and to 1e-6 within 50%."""
    x2 = x * x
    return 1 + x + x2 * (1 / 2 + x / 6 + x2 * (1 / 24 + x / 120 + x2 * (1 / 720 + x / 5040)))


@kernel(fast=True)
def _marginal_utility(
    economy: Economy, outputs: Floats, inflations: Floats, habit: Floats, utility: Floats
) -> None:
    """Equations (17) and (20), into `utility`."""
    steady, sigma = economy.steady, economy.parameters.sigma
    for i in range(len(utility)):
        gap = steady.inflation * (_gross(inflations[i]) - 1)
        consumption = _gross(outputs[i]) * (1 - steady.phi / 2 * gap * gap)
        utility[i] = (consumption - habit[i]) * (1 / (1 - steady.habit))
    if sigma == 1.5:  # The paper's value needs only a square root, which is much faster.
        for i in range(len(utility)):
            utility[i] = 1 / (utility[i] * math.sqrt(utility[i]))
    else:
        for i in range(len(utility)):
            utility[i] = exp(-sigma * log(utility[i]))


@kernel(fast=True)
def expectations(economy: Economy, nodes: Nodes, policy: Floats) -> Floats:
    """A and B, shape (2, nodes without the policy shock), if `policy` holds next period."""
    p, steady, grid, n = economy.parameters, economy.steady, economy.grid, economy.grid.points
    inner = n**4
    # The quadrature separates by shock, so each stage interpolates along one axis only.
    first, second, third = np.empty(2 * inner), np.empty(2 * inner), np.empty(2 * inner)
    table, utility = np.zeros((2, inner)), np.empty(inner)
    euler, pricing, outputs, inflations = table[0], table[1], third[:inner], third[inner:]
    for qr in range(3):
        cell, share = locate(HERMITE_NODES[qr] * p.sigma_r / 100, grid.policy_shock, n)
        for row in range(2):
            low, high = policy[row, cell * inner :], policy[row, (cell + 1) * inner :]
            target = first[row * inner :]
            for i in range(inner):
                target[i] = low[i] + share * (high[i] - low[i])
        for qb in range(3):
            shock = HERMITE_NODES[qb] * p.sigma_b / 100
            _advance_axis(first, second, grid.preference, n, n**2, p.rho_b, shock)
            for qa in range(3):
                shock = HERMITE_NODES[qa] * p.sigma_a / 100
                _advance_axis(second, third, grid.technology, n, n**3, p.rho_a, shock)
                _marginal_utility(economy, outputs, inflations, nodes.next_habit[qa], utility)
                weight = HERMITE_WEIGHTS[qr] * HERMITE_WEIGHTS[qb] * HERMITE_WEIGHTS[qa]
                growth, discount = nodes.next_growth[qa], nodes.next_discount[3 * qa + qb]
                for i in range(inner):
                    term, gross = weight * utility[i] * discount[i], _gross(inflations[i])
                    euler[i] += term / gross
                    pricing[i] += term * gross * (gross - 1) * growth[i] * _gross(outputs[i])
    for i in range(inner):
        pricing[i] *= steady.inflation**2 / euler[i]
        euler[i] = log(euler[i])
    return table


@kernel(fast=True)
def integrands(
    economy: Economy, habit: Floats, growth: Floats, discount: Floats, policy: Floats
) -> Floats:
    """X and the numerator of B, at the nodes themselves."""
    terms, outputs, inflations = np.empty(policy.shape), policy[0], policy[1]
    euler, pricing, scale = terms[0], terms[1], economy.steady.inflation**2
    _marginal_utility(economy, outputs, inflations, habit, euler)
    for i in range(len(habit)):
        term, gross = euler[i] * discount[i], _gross(inflations[i])
        euler[i] = term / gross
        pricing[i] = scale * term * gross * (gross - 1) * growth[i] * _gross(outputs[i])
    return terms


@kernel(fast=True, inline=True)
def rule_response(p: Parameters, output: float, inflation: float) -> float:
    return (1 - p.rho_r) * (p.psi_pi * inflation + (p.psi_y + p.psi_dy) * output)


@kernel(fast=True, inline=True)
def _next_state(economy: Economy, y: float, notional: float) -> tuple[int, float, float]:
    """The cell of next period's output and rate, and the position in it."""
    grid = economy.grid
    remembered = notional if notional > economy.lowest_memory else economy.lowest_memory
    k, along_output = locate(y, grid.output, grid.points)
    r, along_rate = locate(remembered, grid.rate, grid.points)
    return k * grid.points + r, along_output, along_rate


@kernel(fast=True)
def _look_up(
    economy: Economy, rule: Floats, table: Floats, outputs: Floats, inflations: Floats, work: Floats
) -> None:
    """Into `work`: A and then B at the four corners of the cell that each node leads to."""
    n, cells = economy.grid.points, np.empty(len(rule), np.uint64)
    for i in range(len(rule)):
        notional = rule[i] + rule_response(economy.parameters, outputs[i], inflations[i])
        cells[i] = _next_state(economy, outputs[i], notional)[0]
    one, row_length = np.uint64(1), np.uint64(n)
    # A block of nodes shares the two persistent shocks, and so one plane of the table.
    blocks = table.shape[1] // (n * n)
    size = len(rule) // blocks
    for block in range(blocks):
        for i in range(np.uint64(block * size), np.uint64(block * size + size)):
            low = np.uint64(block * n * n) + cells[i]
            high = low + row_length
            for row in range(2):
                work[4 * row, i], work[4 * row + 1, i] = table[row, low], table[row, low + one]
                work[4 * row + 2, i] = table[row, high]
                work[4 * row + 3, i] = table[row, high + one]


@kernel(fast=True, inline=True)
def _bilinear(
    work: Floats, row: int, i: int, along_output: float, along_rate: float
) -> tuple[float, float, float]:
    """The value, and its rise over the cell along output and along the rate."""
    low, high = work[row + 1, i] - work[row, i], work[row + 3, i] - work[row + 2, i]
    start = work[row, i] + along_rate * low
    rise = work[row + 2, i] + along_rate * high - start
    return start + along_output * rise, rise, low + along_output * (high - low)


@kernel(fast=True)
def _newton_steps(
    economy: Economy, nodes: Nodes, rule: Floats, outputs: Floats, inflations: Floats, work: Floats
) -> tuple[Floats, Floats]:
    """The steps in output and in inflation, at the nodes of one policy shock."""
    p, steady, size = economy.parameters, economy.steady, len(rule)
    utilities, output_steps, inflation_steps = np.empty(size), np.empty(size), np.empty(size)
    _marginal_utility(economy, outputs, inflations, nodes.habit, utilities)
    per_output, per_rate = 1 / economy.grid.output.step, 1 / economy.grid.rate.step
    rule_y, rule_pi = rule_response(p, 1.0, 0.0), rule_response(p, 0.0, 1.0)
    markdown = (p.epsilon - 1) / steady.phi
    for i in range(size):
        y, pi = outputs[i], inflations[i]
        notional = rule[i] + rule_y * y + rule_pi * pi
        free = 1.0 if notional > -steady.log_rate else 0.0
        remembered = per_rate if notional > economy.lowest_memory else 0.0
        _, along_output, along_rate = _next_state(economy, y, notional)
        a, a_y, a_rate = _bilinear(work, 0, i, along_output, along_rate)
        b, b_y, b_rate = _bilinear(work, 4, i, along_output, along_rate)
        a_y, a_pi = a_y * per_output + a_rate * remembered * rule_y, a_rate * remembered * rule_pi
        b_y, b_pi = b_y * per_output + b_rate * remembered * rule_y, b_rate * remembered * rule_pi

        # A suffix marks a derivative; those of marginal utility are of its logarithm.
        output, gross = _gross(y), steady.inflation * _gross(pi)
        gap = gross - steady.inflation
        consumption = output * (1 - steady.phi / 2 * gap * gap)
        curvature = p.sigma / (consumption - nodes.habit[i])
        utility_y = -curvature * consumption
        utility_pi = curvature * output * steady.phi * gap * gross

        present, expected = utilities[i] * nodes.preference[i], exp(a)
        future = p.m * expected * _gross(free * notional - (1 - free) * steady.log_rate)
        # This is close to the log of the two sides' ratio, which is nearly linear.
        euler = 2 * (present - (1 - p.m + future)) / (present + 1 - p.m + future)
        attention = future / (1 - p.m + future)
        euler_y = utility_y - attention * (free * rule_y + a_y)
        euler_pi = utility_pi - attention * (free * rule_pi + a_pi)

        cost = markdown * exp(p.omega * y) * nodes.preference[i] * (1 / present)
        discount = steady.firm_discount * expected * (1 / present)
        pricing = cost - markdown + gap * (p.epsilon / 2 * gap - gross) + discount * b
        pricing_y = cost * (p.omega - utility_y) + discount * (b_y + b * (a_y - utility_y))
        pricing_pi = gross * ((p.epsilon - 1) * gap - gross) - cost * utility_pi
        pricing_pi += discount * (b_pi + b * (a_pi - utility_pi))

        inverse = 1 / (euler_y * pricing_pi - euler_pi * pricing_y)
        output_steps[i] = (euler_pi * pricing - pricing_pi * euler) * inverse
        inflation_steps[i] = (pricing_y * euler - euler_y * pricing) * inverse
    return output_steps, inflation_steps


@kernel(fast=True)
def _add(total: Floats, change: Floats, sign: float, measured: Floats) -> float:
    """Add to `total`; return the largest magnitude in `measured`, or NaN."""
    for i in range(len(total)):
        total[i] += sign * change[i]
    largest = 0
    for i in range(len(total)):
        # Compared as integers, the search vectorises and NaN comes out on top.
        largest = max(largest, int(np.float64(measured[i]).view(np.int64)) & (2**63 - 1))
    return float(np.int64(largest).view(np.float64))


@kernel
def respond(economy: Economy, nodes: Nodes, table: Floats, guess: Floats, small: float) -> Floats:
    """Today's policy given the expectations in `table`: Newton's method until a `small` step."""
    inner = len(nodes.habit)
    policy, work = guess.copy(), np.empty((8, inner))
    for start in range(0, policy.shape[1], inner):
        rule = nodes.rule[start : start + inner]
        outputs, inflations = policy[0, start : start + inner], policy[1, start : start + inner]
        for _ in range(MOST_NEWTON_STEPS):
            _look_up(economy, rule, table, outputs, inflations, work)
            by_output, by_inflation = _newton_steps(economy, nodes, rule, outputs, inflations, work)
            step = _add(outputs, by_output, 1.0, by_output)
            if not step + _add(inflations, by_inflation, 1.0, by_inflation) > small:
                break
    return policy


@kernel
def iterate(
    economy: Economy, nodes: Nodes, start: Floats, tolerance: float, most: int, jump: float
) -> tuple[Floats, int, float, float]:
    """The last policy, the iterations taken, and the last two distances between policies."""
    policy, distance, previous, iterations = start.copy(), math.inf, math.inf, 0
    while iterations < most and distance >= tolerance and distance <= jump * previous:
        table = expectations(economy, nodes, policy)
        # The error left by a Newton step is of the order of its square.
        updated = respond(economy, nodes, table, policy, math.sqrt(tolerance))
        change = policy.ravel()
        policy, distance, previous = updated, _add(change, updated.ravel(), -1.0, change), distance
        iterations += 1
    return policy, iterations, distance, previous


@kernel
def binding_share(economy: Economy, nodes: Nodes, policy: Floats) -> float:
    count = 0
    for i in range(policy.shape[1]):
        notional = nodes.rule[i] + rule_response(economy.parameters, policy[0, i], policy[1, i])
        count += notional <= -economy.steady.log_rate
    return count / policy.shape[1]
