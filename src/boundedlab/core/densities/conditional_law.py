"""What a model hands to a likelihood estimator."""

from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.linear.small_matrices import add_product, inverse, product
from boundedlab.jit import kernel


class ConditionalLaw(NamedTuple):
    """X_t = E[X_t | past] + impact z_t, with z_t standard normal, evaluated on T observations.

    The last axis of each Jacobian runs over the P free parameters.
    """

    shocks: Floats
    """The z_t that the observations imply, (T, n)."""
    impact: Floats
    """(n, n)."""
    shocks_jacobian: Floats
    """(T, n, P)."""
    impact_jacobian: Floats
    """(n, n, P)."""


def structural_law(
    regressors: Floats,
    equations: Floats,
    equations_jacobian: Floats,
    scale: Floats,
    scale_jacobian: Floats,
) -> ConditionalLaw:
    """The law under  equations w_t = scale z_t,  where w_t is X_t followed by what is known at t.

    `regressors` holds w_t, (T, m); `equations` is (n, m); the Jacobians have P as first axis.
    """
    arrays = regressors, equations, equations_jacobian, scale, scale_jacobian
    return compiled_law(*(np.ascontiguousarray(one, dtype=float) for one in arrays))


@kernel
def compiled_law(
    regressors: Floats,
    equations: Floats,
    equations_jacobian: Floats,
    scale: Floats,
    scale_jacobian: Floats,
) -> ConditionalLaw:
    """`structural_law` for other kernels. Where a matrix is singular, it is not finite."""
    (periods, known), size, free = regressors.shape, len(scale), len(equations_jacobian)
    unscale = inverse(scale)
    whitening = product(unscale, equations)
    transposed, present = np.empty((known, size)), np.empty((size, size))
    for i in range(size):
        for k in range(known):
            transposed[k, i] = whitening[i, k]
        for k in range(size):
            present[i, k] = whitening[i, k]
    impact, impact_jacobian = inverse(present), np.empty((size, size, free))
    flat_jacobian = np.empty((known, size * free))
    for p in range(free):
        change = equations_jacobian[p].copy()
        add_product(change, -1.0, scale_jacobian[p], whitening)
        slope, turn = product(unscale, change), np.zeros((size, size))
        add_product(turn, -1.0, impact, slope)
        turn = product(turn, impact)
        for i in range(size):
            for k in range(known):
                flat_jacobian[k, i * free + p] = slope[i, k]
            for k in range(size):
                impact_jacobian[i, k, p] = turn[i, k]
    shocks_jacobian = np.dot(regressors, flat_jacobian).reshape((periods, size, free))
    return ConditionalLaw(np.dot(regressors, transposed), impact, shocks_jacobian, impact_jacobian)
