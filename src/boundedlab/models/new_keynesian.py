"""The three-equation New Keynesian block, in the output gap y, inflation π and the rate r.

    y_t = (E y_{t+1} + χ y_{t-1}) / (1 + χ) - τ (r_t - E π_{t+1}) + σ_y z_y
    π_t = (ν E π_{t+1} + α π_{t-1}) / (1 + αν) + κ y_t + σ_π z_π
    r_t = φ_r r_{t-1} + (1 - φ_r) (φ_π π_t + φ_y y_t) + σ_r z_r

How expectations are formed is left to the models that use it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.models.conventions import COMPLEX_STEP, require_names


class Structure(NamedTuple):
    tau: float
    kappa: float
    phi_y: float
    phi_pi: float
    sigma_y: float
    sigma_pi: float
    sigma_r: float
    chi: float = 0.0
    alpha: float = 0.0
    phi_r: float = 0.0
    nu: float = 0.99


_NEEDED = [name for name in Structure._fields if name not in Structure._field_defaults]


class Block(NamedTuple):
    """current X_t = lead E X_{t+1} + lag X_{t-1} + scale z_t, with X = (y, π, r)."""

    current: Floats
    lead: Floats
    lag: Floats
    scale: Floats


def check_names(parameters: Mapping[str, float], *others: str) -> None:
    """Refuse a name that is neither the block's nor among `others`, and a missing one."""
    require_names(parameters, (*Structure._fields, *others), _NEEDED)


def structure(parameters: Mapping[str, float]) -> Structure:
    return Structure(**{name: parameters[name] for name in Structure._fields if name in parameters})


def block(p: Structure) -> Block:
    return Block(*_matrices(p).astype(float))


def block_jacobian(p: Structure, free: Sequence[str]) -> Block:
    """The derivative of each matrix, (P, 3, 3); zero for names that are not the block's."""
    derivatives = np.zeros((4, len(free), 3, 3))
    for n, name in enumerate(free):
        if name in p._fields:
            stepped = p._replace(**{name: getattr(p, name) + 1j * COMPLEX_STEP})
            derivatives[:, n] = _matrices(stepped).imag / COMPLEX_STEP
    return Block(*derivatives)


def _matrices(p: Structure) -> np.ndarray:
    habit, indexation, reaction = 1 + p.chi, 1 + p.alpha * p.nu, 1 - p.phi_r
    current = [[1, 0, p.tau], [-p.kappa, 1, 0], [-reaction * p.phi_y, -reaction * p.phi_pi, 1]]
    lead = [[1 / habit, p.tau, 0], [0, p.nu / indexation, 0], [0, 0, 0]]
    lag = [[p.chi / habit, 0, 0], [0, p.alpha / indexation, 0], [0, 0, p.phi_r]]
    scale = [[p.sigma_y, 0, 0], [0, p.sigma_pi, 0], [0, 0, p.sigma_r]]
    return np.array([current, lead, lag, scale])
