"""Identification-robust confidence sets from the score (Andrews and Mikusheva, 2015)."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import scipy
from scipy.special import chdtri

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.interface.fit import BOUND_MARGIN, Box, Parameters

Statistic = Callable[[Parameters], float]
"""A test statistic at a point. Raises ModelError where the model has no likelihood."""
_HALVINGS = 12


def lm_statistic(scores: Floats) -> Floats:
    """LM_o = S' J⁻¹ S, with S the sum of (..., T, P) scores and J their quadratic variation.

    At the true point it is χ² with P degrees of freedom, however weak the identification.
    """
    total, variation = scores.sum(axis=-2), scores.swapaxes(-1, -2) @ scores
    # A trace of ridge, on each parameter's own scale, lets collinear or zero scores drop out.
    ridge = 1e-12 * np.einsum("...pp->...p", variation) + 1e-300
    variation = variation + ridge[..., None] * np.eye(scores.shape[-1])
    return (total * np.linalg.solve(variation, total[..., None])[..., 0]).sum(axis=-1)


def critical_value(box: Box, alpha: float) -> float:
    return float(chdtri(len(box.names), alpha))


def farthest(
    statistic: Statistic,
    box: Box,
    limit: float,
    name: str,
    direction: int,
    starts: Iterable[Parameters],
    iterations: int = 100,
) -> dict[str, float] | None:
    """The point of {statistic ≤ limit} with the least (`direction` -1) or greatest (+1) `name`.

    SLSQP runs from each start. Only points seen to be accepted count, so the end errs inwards;
    None means that no such point was found.
    """
    axis = box.names.index(name)
    slope = -direction * np.eye(len(box.names))[axis]
    best: Floats | None = None

    def slack(position: Floats) -> float:
        nonlocal best
        position = np.clip(position, 0, 1)
        try:
            value = statistic(box.at(position))
        except ModelError:
            return -10.0
        if value <= limit and (best is None or slope @ position < slope @ best):
            best = position
        # SLSQP ends a hair to either side of its constraint, so it aims just inside the set.
        return 1 - 1e-4 - value / limit if math.isfinite(value) else -10.0

    for start in starts:
        position = box.position(start)
        # SLSQP's first step has the objective's length, which must not leave a small set.
        last = scipy.optimize.minimize(
            lambda position: 0.05 * slope @ position,
            position,
            jac=lambda _: 0.05 * slope,
            method="SLSQP",
            bounds=[(0, 1)] * len(position),
            constraints={"type": "ineq", "fun": slack},
            options={"ftol": 1e-6, "maxiter": iterations, "eps": 1e-7},
        ).x
        # Its path runs outside the set, so walk back from where it stopped.
        inside = position if best is None else best
        for _ in range(_HALVINGS if slope @ last < slope @ inside - 1e-6 else 0):
            middle = (inside + last) / 2
            inside, last = (middle, last) if slack(middle) >= 0 else (inside, middle)
        if best is not None and abs(best[axis] - (direction > 0)) < BOUND_MARGIN:
            break
    return None if best is None else box.at(best)
