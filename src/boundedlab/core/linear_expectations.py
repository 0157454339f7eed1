"""The solution of linear rational-expectations models (Binder and Pesaran, 1999)."""

from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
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
        inverse = _inverse(middle)
        solved_lag, solved_lead = _product(inverse, lag), _product(inverse, lead)
        step, mirrored = _product(lead, solved_lag), _product(lag, solved_lead)
        lead, lag = _product(lead, solved_lead), _product(lag, solved_lag)
        change = scale = 0.0
        for i in range(size):
            for j in range(size):
                reduced[i, j] -= step[i, j]
                middle[i, j] -= step[i, j] + mirrored[i, j]
                change += abs(step[i, j])
                scale += abs(current[i, j])
        if change <= 1e-15 * scale:
            impact = _inverse(reduced)
            return impact, bool(np.isfinite(impact.sum()))
        if not np.isfinite(change):
            break
    return reduced, False


@kernel
def _product(left: Floats, right: Floats) -> Floats:
    # On matrices this small, loops beat BLAS and compile far faster.
    result = np.zeros(left.shape)
    for i in range(len(left)):
        for k in range(len(left)):
            for j in range(len(left)):
                result[i, j] += left[i, k] * right[k, j]
    return result


@kernel
def _inverse(matrix: Floats) -> Floats:
    """Gauss-Jordan with row pivoting. A singular matrix gives non-finite entries, not an error."""
    size = len(matrix)
    work, inverse = matrix.copy(), np.zeros(matrix.shape)
    for i in range(size):
        inverse[i, i] = 1.0
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(work[row, column]) > abs(work[best, column]):
                best = row
        pivot = work[best, column]
        for j in range(size):
            work[best, j], work[column, j] = work[column, j], work[best, j] / pivot
            inverse[best, j], inverse[column, j] = inverse[column, j], inverse[best, j] / pivot
        for row in range(size):
            if row != column:
                factor = work[row, column]
                for j in range(size):
                    work[row, j] -= factor * work[column, j]
                    inverse[row, j] -= factor * inverse[column, j]
    return inverse
