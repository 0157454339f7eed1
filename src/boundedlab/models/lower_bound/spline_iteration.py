"""Kernels for time iteration on four states, with expectations taken by spline matrices.

The equations and their Newton steps are those of `time_iteration`.
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.simd.exponential import exp
from boundedlab.core.simd.logarithm import log
from boundedlab.jit import kernel
from boundedlab.models.lower_bound.splines import Matrices, along_axes
from boundedlab.models.lower_bound.time_iteration import Economy, Nodes, integrands, respond

# A step this large in log output or inflation has left every solution behind.
LARGEST_STEP = 0.2
_MEMORY = 10
_PLAIN_STEPS = 2


class Mesh(NamedTuple):
    axes: tuple[Floats, Floats, Floats, Floats]
    """Preferences, technology, lagged output and the rule's intercept."""
    nodes: Nodes
    growth: Floats
    """exp(μ)/y₋₁ at each node."""
    discount: Floats
    """Z exp(-σ μ)."""
    anchor: Integers
    """A node in too large a boom is solved at the edge of that region instead. Its own value lies
    on the line from there to its anchor, at `reach`. Other nodes are their own anchors."""
    reach: Floats


@kernel
def lay_out(
    economy: Economy, axes: tuple[Floats, Floats, Floats, Floats], slopes: Floats, boom: float
) -> tuple[Mesh, Floats]:
    """The mesh, and the linear policy on it. `slopes` are as in `time_iteration.lay_out`.

    The region left out is where that policy's inflation exceeds `boom`.
    """
    p, intercepts, i = economy.parameters, axes[3], 0
    size, step = len(axes[0]) * len(axes[1]) * len(axes[2]) * len(axes[3]), axes[3][1] - axes[3][0]
    unused, policy = np.empty((0, 0)), np.empty((2, size))
    nodes = Nodes(np.empty(size), np.empty(size), np.empty(size), unused, unused, unused)
    mesh = Mesh(
        axes, nodes, np.empty(size), np.empty(size), np.empty(size, np.int64), np.empty(size)
    )
    for z in axes[0]:
        for mu in axes[1]:
            for output in axes[2]:
                growth, preference, discount = exp(mu - output), exp(z), exp(z - p.sigma * mu)
                rest = slopes[1, 1] * mu + slopes[1, 2] * z + slopes[1, 3] * output
                edge = (boom - rest) / slopes[1, 0] if slopes[1, 0] < 0 else -math.inf
                edge = min(max(edge, intercepts[0]), intercepts[-2])
                anchor = int((edge - intercepts[0]) / step + 1.5)
                for k in range(len(intercepts)):
                    intercept = max(intercepts[k], edge)
                    mesh.anchor[i] = i + anchor - k if intercepts[k] < edge else i
                    mesh.reach[i] = (intercepts[k] - intercept) / (intercepts[anchor] - edge)
                    nodes.rule[i] = intercept + (1 - p.rho_r) * p.psi_dy * (mu - output)
                    nodes.habit[i], nodes.preference[i] = economy.steady.habit / growth, preference
                    mesh.growth[i], mesh.discount[i] = growth, discount
                    for row in range(2):
                        policy[row, i] = slopes[row, 0] * intercept + slopes[row, 1] * mu
                        policy[row, i] += slopes[row, 2] * z + slopes[row, 3] * output
                    i += 1
    return mesh, policy


@kernel(fast=True)
def extended(mesh: Mesh, values: Floats) -> Floats:
    """Two rows of values where the nodes were solved, carried to the nodes themselves."""
    values = values.copy()
    for i in range(len(mesh.reach)):
        if mesh.reach[i] != 0:
            for row in range(2):
                values[row, i] += mesh.reach[i] * (values[row, mesh.anchor[i]] - values[row, i])
    return values


@kernel(fast=True)
def expectations(economy: Economy, mesh: Mesh, transition: Matrices, policy: Floats) -> Floats:
    """A and B, on today's preferences, technology, output and rate, if `policy` holds next."""
    terms = integrands(economy, mesh.nodes.habit, mesh.growth, mesh.discount, policy)
    means = along_axes(extended(mesh, terms).ravel(), transition)
    table = np.empty((2, len(means) // 2))
    euler, pricing = table[0], table[1]
    for i in range(len(euler)):
        euler[i], pricing[i] = means[2 * i], means[2 * i + 1] / means[2 * i]
    for i in range(len(euler)):
        euler[i] = log(euler[i])
    return table


@kernel(fast=True)
def iterate(
    economy: Economy, mesh: Mesh, transition: Matrices, policy: Floats, tolerance: float, most: int
) -> tuple[Floats, int, float]:
    """The last policy, the iterations taken, and the size of the last step.

    As in Anderson (1965), each guess is the mix of recent results whose steps most nearly cancel.
    """
    size = policy.size
    results, steps = np.empty((_MEMORY, size)), np.empty((_MEMORY, size))
    products, distance = np.empty((_MEMORY, _MEMORY)), math.inf
    for done in range(most):
        table = expectations(economy, mesh, transition, policy)
        old = policy.ravel()
        policy = respond(economy, mesh.nodes, table, policy, 0.01)
        new, count = policy.ravel(), max(done - _PLAIN_STEPS, 0)
        slot, kept = count % _MEMORY, min(count + 1, _MEMORY)
        result, step = results[slot], steps[slot]
        for i in range(size):
            result[i], step[i] = new[i], new[i] - old[i]
        for k in range(kept):
            other, total = steps[k], 0.0
            for i in range(size):
                total += step[i] * other[i]
            products[slot, k] = products[k, slot] = total
        distance = math.sqrt(products[slot, slot] / size)
        if not tolerance < distance < LARGEST_STEP:
            return policy, done + 1, distance
        shares = _cancelling_shares(products, kept)
        new.fill(0.0)
        for k in range(kept):
            result, share = results[k], shares[k]
            for i in range(size):
                new[i] += share * result[i]
    return policy, most, distance


@kernel
def _cancelling_shares(products: Floats, count: int) -> Floats:
    """The w that sums to one and minimises w' products w, by elimination with a slight ridge."""
    matrix, shares, total = products.copy(), np.empty(count), 0.0
    for i in range(count):
        matrix[i, i] *= 1 + 1e-9
        shares[i] = 1.0
    for i in range(count):
        for row in range(i + 1, count):
            factor = matrix[row, i] / matrix[i, i]
            shares[row] -= factor * shares[i]
            for column in range(i, count):
                matrix[row, column] -= factor * matrix[i, column]
    for i in range(count - 1, -1, -1):
        for column in range(i + 1, count):
            shares[i] -= matrix[i, column] * shares[column]
        shares[i] /= matrix[i, i]
        total += shares[i]
    for i in range(count):
        shares[i] /= total
    return shares
