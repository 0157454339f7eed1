"""The law of a linear model's state before the sample, with unit roots left diffuse."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from boundedlab.arrays import Floats
from boundedlab.core.linear.in_place import add_to, flushed_size
from boundedlab.errors import ModelError
from boundedlab.jit import kernel

UNIT_ROOT = 1 - 1e-6
_UNSEEN = 1e-7


class InitialState(NamedTuple):
    """Normal with mean zero, plus any multiple of the diffuse directions."""

    covariance: Floats
    diffuse: Floats
    """(states, directions)."""


def stationary_state(transition: Floats, innovation: Floats, loading: Floats) -> InitialState:
    """Of s_t = transition s_{t-1} + noise, whose covariance is `innovation`.

    A unit root that shows in `loading` s is diffuse. Any other, such as that of a price level when
    only inflation is observed, starts at zero.
    """
    covariance, converged = _lyapunov(transition, innovation, 25)
    if converged:
        return InitialState(covariance, np.zeros((len(transition), 0)))
    triangle, vectors, count = linalg.schur(
        transition, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT
    )
    lasting, fading = vectors[:, :count], vectors[:, count:]
    rest = np.ascontiguousarray(triangle[count:, count:])
    covariance, converged = _lyapunov(rest, fading.T @ innovation @ fading, 30)
    if not (converged and count):
        raise ModelError("the stationary covariance of the states cannot be computed")
    sizes = np.linalg.norm(loading, axis=1, keepdims=True)
    seen = [loading / np.where(sizes > 0, sizes, 1) @ lasting]
    for _ in range(count - 1):
        seen.append(seen[-1] @ triangle[:count, :count])
    _, strengths, directions = np.linalg.svd(np.vstack(seen), full_matrices=False)
    diffuse = lasting @ directions[strengths > _UNSEEN].T
    # More variance in a diffuse direction changes nothing, and keeps the filter regular.
    spread = np.trace(innovation) * diffuse @ diffuse.T
    return InitialState(fading @ covariance @ fading.T + spread, diffuse)


@kernel
def _lyapunov(transition: Floats, innovation: Floats, doublings: int) -> tuple[Floats, bool]:
    covariance, power = innovation.copy(), transition.copy()
    for _ in range(doublings):
        size = flushed_size(power)
        if not 1e-9 < size < 1e100:
            return covariance, size <= 1e-9
        add_to(covariance, np.dot(np.dot(power, covariance), power.T))
        power = np.dot(power, power)
    return covariance, False
