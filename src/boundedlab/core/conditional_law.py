"""What a model hands to a likelihood estimator."""

from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats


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
    size, free = len(scale), len(equations_jacobian)
    unscale = np.linalg.inv(scale)
    whitening = unscale @ equations
    whitening_jacobian = unscale @ (equations_jacobian - scale_jacobian @ whitening)
    impact = np.linalg.inv(whitening[:, :size])
    impact_jacobian = -impact @ whitening_jacobian[:, :, :size] @ impact
    flat_jacobian = whitening_jacobian.transpose(2, 1, 0).reshape(regressors.shape[1], size * free)
    return ConditionalLaw(
        shocks=regressors @ whitening.T,
        impact=impact,
        shocks_jacobian=(regressors @ flat_jacobian).reshape(len(regressors), size, free),
        impact_jacobian=impact_jacobian.transpose(1, 2, 0),
    )
