"""The stable solution of  lead E x_{t+1} + current x_t + lag x_{t-1} + shock e_t = 0.

A doubling algorithm is tried first, being several times as fast as QZ.
QZ takes over where that breaks down, and explains a failure. Either result must pass a test of
its residual.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.linear.in_place import add_to, eliminate, flushed_size
from boundedlab.core.linear.qz import Determinacy, count_roots
from boundedlab.errors import ModelError
from boundedlab.jit import kernel

STABLE_RADIUS = 1 + 1e-6
"""Unit roots count as stable, as in Dynare."""
_MOST_DOUBLINGS = 36
# For a literal 0, numba would compile a kernel once more.
_FIRST = cast(int, np.int64(0))
_SMALL_RESIDUAL, _LARGEST_RESIDUAL = 1e-10, 1e-6


class LawOfMotion(NamedTuple):
    """x_t = transition x_{t-1}[states] + impact e_t."""

    transition: Floats
    """(variables, states)."""
    impact: Floats
    """(variables, shocks)."""
    states: Integers


class DeterminacyError(ModelError):
    """There is no stable solution, or more than one."""

    def __init__(self, determinacy: Determinacy, reason: str) -> None:
        super().__init__(determinacy, reason)
        self.determinacy, self.reason = determinacy, reason

    def __str__(self) -> str:
        if self.determinacy == "explosive":
            return f"no solution is stable: {self.reason}"
        return f"the equilibrium is indeterminate: {self.reason}"


def solve_first_order(
    lead: Floats, current: Floats, lag: Floats, shock: Floats, states: Integers, forward: Integers
) -> LawOfMotion:
    """`states` and `forward` list, in order, the columns of `lag` and `lead` that are used."""
    packed, units = _balanced(lead, current, lag, shock, states, forward)
    rule, converged = _by_doubling(packed, states, forward, STABLE_RADIUS)
    solution, residual = _completed(packed, rule, states, forward, units)
    if not converged:
        residual = math.inf
    if not residual < _SMALL_RESIDUAL:
        size, count = len(current), len(states)
        full = np.zeros((2, size, size))
        full[0][:, forward] = packed[:, size : size + len(forward)]
        full[1][:, states] = packed[:, size + len(forward) :][:, :count]
        roots = count_roots(full[0], packed[:, :size], full[1], states, forward, STABLE_RADIUS)
        if roots.rule is not None:
            other = _completed(packed, roots.rule, states, forward, units)
            solution, residual = (solution, residual) if residual < other[1] else other
        elif not residual < _LARGEST_RESIDUAL:
            raise DeterminacyError(roots.determinacy, roots.reason)
        if not residual < _LARGEST_RESIDUAL:
            raise ModelError(
                f"the equations are too ill-conditioned: the best solution leaves a relative "
                f"residual of {residual:.1g}. Rescale variables that are very large or very small"
            )
    return LawOfMotion(solution[:, : len(states)], solution[:, len(states) :], states)


@kernel
def _balanced(
    lead: Floats, current: Floats, lag: Floats, shock: Floats, states: Integers, forward: Integers
) -> tuple[Floats, Floats]:
    """[current, lead's forward columns, lag's states, shock], scaled so that each equation and
    each variable has a largest coefficient near 1; and the variables' new units."""
    size, ahead, behind = len(current), len(forward), len(states)
    width = size + ahead + behind
    packed, owner = np.empty((size, width + shock.shape[1])), np.empty(width, np.int64)
    for j in range(width):
        owner[j] = j if j < size else forward[j - size] if j < size + ahead else states[j - width]
        source = current if j < size else lead if j < size + ahead else lag
        for i in range(size):
            packed[i, j] = source[i, owner[j]]
    largest = np.zeros(size)
    for i in range(size):
        scale = 0.0
        for j in range(width):
            scale = max(scale, abs(packed[i, j]))
        scale = 1 / scale if scale else 1.0
        for j in range(width):
            packed[i, j] *= scale
            largest[owner[j]] = max(largest[owner[j]], abs(packed[i, j]))
        for j in range(shock.shape[1]):
            packed[i, width + j] = shock[i, j] * scale
    units = np.empty(size)
    for j in range(size):
        units[j] = 1 / largest[j] if largest[j] else 1.0
    for i in range(size):
        for j in range(width):
            packed[i, j] *= units[owner[j]]
    return packed, units


@kernel
def _by_doubling(
    packed: Floats, states: Integers, forward: Integers, radius: float
) -> tuple[Floats, bool]:
    """The forward variables f_t as a function of the states s_{t-1}.

    Over a stretch of periods, the last s = carry (s before) + feedback (f after), and the first
    f = rule (s before) + echo (f after). Each pass joins two stretches into one. Carry and echo
    both die out if, and only if, the stable solution is unique.
    """
    size, ahead, behind = len(packed), len(forward), len(states)
    solved = packed.copy()
    eliminate(solved)
    carry = _block(solved, states, size + ahead, behind, -1 / radius)
    feedback = _block(solved, states, size, ahead, -radius)
    rule = _block(solved, forward, size + ahead, behind, -1 / radius)
    echo = _block(solved, forward, size, ahead, -radius)
    joint, places = np.empty((ahead, 2 * ahead + behind)), np.arange(ahead)
    for _ in range(_MOST_DOUBLINGS):
        remaining = flushed_size(carry) + flushed_size(echo)
        if not 1e-8 < remaining < 1e100:
            return _block(rule, places, _FIRST, behind, radius), remaining <= 1e-8
        loop, passed = np.dot(rule, feedback), np.dot(rule, carry)
        for i in range(ahead):
            for j in range(ahead):
                joint[i, j], joint[i, ahead + j] = (i == j) - loop[i, j], echo[i, j]
            for j in range(behind):
                joint[i, 2 * ahead + j] = passed[i, j]
        eliminate(joint)
        from_after = _block(joint, places, ahead, ahead, 1.0)
        from_before = _block(joint, places, 2 * ahead, behind, 1.0)
        carried = np.dot(carry, feedback)
        add_to(feedback, np.dot(carried, from_after))
        add_to(rule, np.dot(echo, from_before))
        carry, echo = np.dot(carry, carry), np.dot(echo, from_after)
        add_to(carry, np.dot(carried, from_before))
    return rule, False


@kernel
def _completed(
    packed: Floats, rule: Floats, states: Integers, forward: Integers, units: Floats
) -> tuple[Floats, float]:
    """[transition, impact] in the original units, and the largest relative residual."""
    size, ahead, behind = len(packed), len(forward), len(states)
    count, rows = packed.shape[1] - size - ahead, np.arange(size)
    lead, work = _block(packed, rows, size, ahead, 1.0), np.empty((size, size + count))
    expected = np.dot(lead, rule)
    for i in range(size):
        for j in range(size):
            work[i, j] = packed[i, j]
        for j in range(count):
            work[i, size + j] = packed[i, size + ahead + j]
        for j in range(behind):
            work[i, states[j]] += expected[i, j]
    eliminate(work)
    solution = _block(work, rows, size, count, -1.0)
    residuals = np.dot(_block(packed, rows, _FIRST, size, 1.0), solution)
    expected = np.dot(lead, _block(solution, forward, _FIRST, behind, 1.0))
    add_to(residuals, np.dot(expected, _block(solution, states, _FIRST, count, 1.0)))
    worst = 0.0
    for j in range(count):
        residual, scale = 0.0, 1e-300
        for i in range(size):
            residual += abs(residuals[i, j] + packed[i, size + ahead + j])
            scale += abs(solution[i, j])
            solution[i, j] *= units[i] / (units[states[j]] if j < behind else 1.0)
        worst = max(worst, residual / scale) if math.isfinite(residual + scale) else math.inf
    return solution, worst


@kernel
def _block(matrix: Floats, rows: Integers, first: int, count: int, factor: float) -> Floats:
    block = np.empty((len(rows), count))
    for i in range(len(rows)):
        for j in range(count):
            block[i, j] = factor * matrix[rows[i], np.uint64(first + j)]
    return block
