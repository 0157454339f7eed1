"""Linear rational-expectations models by the generalised Schur decomposition (Klein, 2000).

Throughout,  lead E x_{t+1} + current x_t + lag x_{t-1} = 0.  The `states` are the variables that
have a lag, and the `forward` ones have a lead.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy import linalg

from boundedlab.arrays import Booleans, Floats, Integers

Determinacy = Literal["unique", "indeterminate", "explosive"]
_ZERO = 1e-10


class RootCount(NamedTuple):
    determinacy: Determinacy
    reason: str
    """Why there is no unique stable solution; empty if there is one."""
    rule: Floats | None = None
    """The forward variables of period t, as a function of the states of period t - 1."""


def count_roots(
    lead: Floats, current: Floats, lag: Floats, states: Integers, forward: Integers, radius: float
) -> RootCount:
    """Blanchard and Kahn's (1980) conditions. A root is stable if it is smaller than `radius`."""
    pencil = _pencil(lead, current, lag, states, forward)
    dependent = RootCount(
        "indeterminate", "the equations are not independent, so they leave some variable free"
    )
    if pencil is None:
        return dependent
    if not len(pencil[0]):
        return RootCount("unique", "", np.zeros((0, 0)))

    def is_stable(alpha: Floats, beta: Floats) -> Booleans:
        return np.abs(alpha) < radius * np.abs(beta)

    try:
        _, _, alpha, beta, _, vectors = linalg.ordqz(*pencil, sort=is_stable)
    except (ValueError, linalg.LinAlgError):
        # Roots cannot be put in order if one of them is 0/0.
        return dependent
    if (np.maximum(np.abs(alpha), np.abs(beta)) < _ZERO * np.abs(pencil).max()).any():
        return dependent
    unstable, count = int((~is_stable(alpha, beta)).sum()), len(states)
    if unstable != len(forward):
        roots = "1 root lies" if unstable == 1 else f"{unstable} roots lie"
        needed = "1 variable looks" if len(forward) == 1 else f"{len(forward)} variables look"
        reason = f"{roots} outside the unit circle, but {needed} forward"
        return RootCount("explosive" if unstable > len(forward) else "indeterminate", reason)
    if count and linalg.svdvals(vectors[:count, :count]).min() < _ZERO:
        reason = "the count of roots is right, but an unstable one belongs to a state"
        return RootCount("explosive", reason)
    rule = np.linalg.solve(vectors[:count, :count].T, vectors[count:, :count].T).T
    return RootCount("unique", "", np.ascontiguousarray(rule))


def _pencil(
    lead: Floats, current: Floats, lag: Floats, states: Integers, forward: Integers
) -> tuple[Floats, Floats] | None:
    """Matrices in  later (s_t, f_{t+1}) = earlier (s_{t-1}, f_t), the earlier one first."""
    static = np.setdiff1d(np.arange(len(current)), np.union1d(states, forward))
    is_state = np.isin(forward, states)
    later = np.hstack([current[:, states], lead[:, forward]])
    earlier = -np.hstack([lag[:, states], current[:, forward] * ~is_state])
    if len(static):
        rotation, triangle, _ = linalg.qr(current[:, static], pivoting=True)
        if np.abs(np.diag(triangle)).min() <= 1e-13 * np.abs(triangle).max():
            return None
        rest = rotation[:, len(static) :].T
        later, earlier = rest @ later, rest @ earlier
    # A variable with both a lag and a lead stands in both halves.
    places = np.eye(len(states) + len(forward))
    as_state = places[np.searchsorted(states, forward[is_state])]
    as_forward = places[len(states) + np.flatnonzero(is_state)]
    return np.vstack([earlier, as_forward]), np.vstack([later, as_state])
