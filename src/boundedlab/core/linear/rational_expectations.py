"""The solution of linear rational-expectations models (Binder and Pesaran, 1999)."""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.linear.small_matrices import inverse, is_finite, product
from boundedlab.jit import kernel

# A root this close to the unit circle counts as stable, so that full indexation is allowed.
UNIT_ROOT_MARGIN = 1e-8
_MOST_DOUBLINGS = 40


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
    impact, converged = _iterate(*matrices)
    if not converged:
        nothing = np.full_like(impact, np.nan)
        return LinearSolution(nothing, nothing, "the Binder-Pesaran iteration does not converge")
    transition = impact @ lag
    backward, forward = np.abs(np.linalg.eigvals([transition, impact @ lead])).max(axis=1)
    failure = ""
    if backward > 1 + UNIT_ROOT_MARGIN:
        failure = "no solution is stable"
    elif forward >= 1 - UNIT_ROOT_MARGIN:
        failure = "the equilibrium is indeterminate"
    return LinearSolution(transition, impact, failure)


@kernel
def _iterate(current: Floats, lead: Floats, lag: Floats) -> tuple[Floats, bool]:
    """(current - lead Ω)⁻¹ at the limit of Ω ← (current - lead Ω)⁻¹ lag.

    That iteration takes thousands of steps when roots lie near the unit circle. Cyclic
    reduction gives the same sequence but doubles the number of steps taken on each pass.
    """
    size = len(current)
    middle, reduced = current.copy(), current.copy()
    for _ in range(_MOST_DOUBLINGS):
        inverted = inverse(middle)
        solved_lag, solved_lead = product(inverted, lag), product(inverted, lead)
        step, mirrored = product(lead, solved_lag), product(lag, solved_lead)
        lead, lag = product(lead, solved_lead), product(lag, solved_lag)
        change = scale = 0.0
        for i in range(size):
            for j in range(size):
                reduced[i, j] -= step[i, j]
                middle[i, j] -= step[i, j] + mirrored[i, j]
                change += abs(step[i, j])
                scale += abs(current[i, j])
        if change <= 1e-15 * scale:
            impact = inverse(reduced)
            return impact, is_finite(impact)
        if not math.isfinite(change):
            break
    return reduced, False
