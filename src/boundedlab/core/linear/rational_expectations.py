"""The solution of linear rational-expectations models (Binder and Pesaran, 1999)."""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.linear.qz import count_roots
from boundedlab.core.linear.small_matrices import inverse, product
from boundedlab.jit import kernel

# A root this close to the unit circle counts as stable, so that full indexation is allowed.
UNIT_ROOT_MARGIN = 1e-8
_MOST_DOUBLINGS = 40
_LARGEST_RESIDUAL = 1e-8
_WORST_CONDITION = 1e10
# Rounding can split a double unit root into two that lie this far to either side of the circle.
_SPLIT_ROOT = 1e-6


class LinearSolution(NamedTuple):
    """X_t = transition X_{t-1} + impact ε_t."""

    transition: Floats
    impact: Floats
    failure: str
    """Empty if this is the unique stable solution."""


def solve_linear(current: Floats, lead: Floats, lag: Floats) -> LinearSolution:
    """Solve  current X_t = lead E_t X_{t+1} + lag X_{t-1} + ε_t,  with ε_t white noise.

    Put persistent shocks among the variables.
    """
    matrices = [np.ascontiguousarray(one, dtype=np.float64) for one in (current, lead, lag)]
    impact, converged, is_sound = _iterate(*matrices)
    if not is_sound:
        return _by_qz(*matrices)
    if not converged:
        return _failed(len(impact), "the Binder-Pesaran iteration does not converge")
    transition = impact @ lag
    backward, forward = np.abs(np.linalg.eigvals([transition, impact @ lead])).max(axis=1)
    failure = ""
    if backward > 1 + UNIT_ROOT_MARGIN:
        failure = "no solution is stable"
    elif forward >= 1 - UNIT_ROOT_MARGIN:
        failure = "the equilibrium is indeterminate"
    return LinearSolution(transition, impact, failure)


def _failed(size: int, failure: str) -> LinearSolution:
    nothing = np.full((size, size), np.nan)
    return LinearSolution(nothing, nothing, failure)


def _by_qz(current: Floats, lead: Floats, lag: Floats) -> LinearSolution:
    if not np.isfinite([current, lead, lag]).all():
        return _failed(len(current), "a coefficient is not a finite number")
    states, forward = np.flatnonzero(lag.any(axis=0)), np.flatnonzero(lead.any(axis=0))
    sizes = np.abs(np.hstack([current, lead, lag])).max(axis=1, keepdims=True)
    scaled = np.array([-lead, current, -lag]) / np.where(sizes > 0, sizes, 1)
    found = count_roots(scaled[0], scaled[1], scaled[2], states, forward, 1 + UNIT_ROOT_MARGIN)
    if found.determinacy == "explosive":
        return _failed(len(current), "no solution is stable")
    if found.rule is None:
        return _failed(len(current), "the equilibrium is indeterminate")
    effective = current.copy()
    effective[:, states] -= lead[:, forward] @ found.rule
    impact = inverse(effective)
    if not _solves(current, lead, lag, impact):
        return _failed(len(current), "the equations are too ill-conditioned to solve")
    if np.abs(np.linalg.eigvals(impact @ lead)).max() >= 1 - _SPLIT_ROOT:
        return _failed(len(current), "the equilibrium is indeterminate")
    return LinearSolution(impact @ lag, impact, "")


@kernel
def _solves(current: Floats, lead: Floats, lag: Floats, impact: Floats) -> bool:
    """Whether each equation holds after each shock, relative to the size of its terms."""
    expected = product(product(impact, lag), impact)
    for j in range(len(impact)):
        response = 0.0
        for k in range(len(impact)):
            response = max(response, abs(impact[k, j]), abs(expected[k, j]))
        for i in range(len(impact)):
            residual, size = -1.0 * (i == j), 0.0
            for k in range(len(impact)):
                residual += current[i, k] * impact[k, j] - lead[i, k] * expected[k, j]
                size += abs(current[i, k]) + abs(lead[i, k])
            if not abs(residual) <= _LARGEST_RESIDUAL * size * response < math.inf:
                return False
    return True


@kernel
def _iterate(current: Floats, lead: Floats, lag: Floats) -> tuple[Floats, bool, bool]:
    """(current - lead Ω)⁻¹ at the limit of Ω ← (current - lead Ω)⁻¹ lag.

    That iteration takes thousands of steps when roots lie near the unit circle. Cyclic
    reduction gives the same sequence but doubles the number of steps taken on each pass.

    Also whether it converged, and whether that outcome can be trusted. It cannot if the limit
    leaves a residual, or if a singular matrix stopped the iteration.
    """
    size, first_lead, first_lag, is_regular = len(current), lead, lag, True
    middle, reduced = current.copy(), current.copy()
    for _ in range(_MOST_DOUBLINGS):
        inverted = inverse(middle)
        solved_lag, solved_lead = product(inverted, lag), product(inverted, lead)
        step, mirrored = product(lead, solved_lag), product(lag, solved_lead)
        lead, lag = product(lead, solved_lead), product(lag, solved_lag)
        change = scale = inverse_scale = 0.0
        for i in range(size):
            for j in range(size):
                reduced[i, j] -= step[i, j]
                middle[i, j] -= step[i, j] + mirrored[i, j]
                change += abs(step[i, j])
                scale += abs(current[i, j])
                inverse_scale += abs(inverted[i, j])
        is_regular = is_regular and scale * inverse_scale < _WORST_CONDITION
        if change <= 1e-15 * scale:
            impact = inverse(reduced)
            return impact, True, _solves(current, first_lead, first_lag, impact)
        if not math.isfinite(change):
            break
    return reduced, False, is_regular
