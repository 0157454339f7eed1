"""The three-equation New Keynesian block, in the output gap y, inflation π and the rate r.

    y_t = (E y_{t+1} + χ y_{t-1}) / (1 + χ) - τ (r_t - E π_{t+1}) + σ_y z_y
    π_t = (ν E π_{t+1} + α π_{t-1}) / (1 + αν) + κ y_t + σ_π z_π
    r_t = φ_r r_{t-1} + (1 - φ_r) (φ_π π_t + φ_y y_t) + σ_r z_r

How expectations are formed is left to the models that use it.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel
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


CURRENT, LEAD, LAG, SCALE = range(4)


class Block(NamedTuple):
    """current X_t = lead E X_{t+1} + lag X_{t-1} + scale z_t, with X = (y, π, r)."""

    current: Floats
    lead: Floats
    lag: Floats
    scale: Floats


def check_names(parameters: Mapping[str, float], *others: str) -> None:
    """Refuse a name that is neither the block's nor among `others`, and a missing one."""
    _check_names(tuple(parameters), others)


@cache
def _check_names(given: tuple[str, ...], others: tuple[str, ...]) -> None:
    require_names(given, (*Structure._fields, *others), _NEEDED)


def structure(parameters: Mapping[str, float]) -> Structure:
    return Structure(**{name: parameters[name] for name in Structure._fields if name in parameters})


def checked_sample(data: Floats, skip: int) -> Floats:
    """As kernels take it, since they check no index."""
    if data.shape[1:] != (3,) or not 1 <= skip <= len(data):
        raise ValueError(f"{data.shape} is not three series of which {skip} rows can be lags")
    return np.array(data, dtype=float, order="C")


def block(p: Structure) -> Block:
    return Block(*blocks([p])[0])


def blocks(structures: Sequence[Structure]) -> Floats:
    """The four matrices of each, (structures, 4, 3, 3)."""
    return _matrices(np.array(structures, dtype=complex)).real.copy()


def block_jacobian(p: Structure, free: Sequence[str]) -> Block:
    """The derivative of each matrix, (P, 3, 3); zero for names that are not the block's."""
    return Block(*with_slopes(p, free)[1:].swapaxes(0, 1))


def with_slopes(p: Structure, free: Sequence[str]) -> Floats:
    """(1 + P, 4, 3, 3): the four matrices, and then their derivatives in each of `free`."""
    matrices = _matrices(_steps(tuple(free)) + p)
    found = matrices.imag / COMPLEX_STEP
    found[0] = matrices[0].real
    return found


@cache
def _steps(free: tuple[str, ...]) -> np.ndarray:
    chosen = np.array([name == field for name in ("", *free) for field in Structure._fields])
    return 1j * COMPLEX_STEP * chosen.reshape(-1, len(Structure._fields))


@kernel
def _matrices(structures: np.ndarray) -> np.ndarray:
    matrices = np.zeros((len(structures), 4, 3, 3), np.complex128)
    for n in range(len(structures)):
        tau, kappa, phi_y, phi_pi, sigma_y, sigma_pi, sigma_r, chi, alpha, phi_r, nu = structures[n]
        current, lead, lag, scale = matrices[n, 0], matrices[n, 1], matrices[n, 2], matrices[n, 3]
        habit, indexation, reaction = 1 + chi, 1 + alpha * nu, 1 - phi_r
        current[0, 0] = current[1, 1] = current[2, 2] = 1
        current[0, 2], current[1, 0] = tau, -kappa
        current[2, 0], current[2, 1] = -reaction * phi_y, -reaction * phi_pi
        lead[0, 0], lead[0, 1], lead[1, 1] = 1 / habit, tau, nu / indexation
        lag[0, 0], lag[1, 1], lag[2, 2] = chi / habit, alpha / indexation, phi_r
        scale[0, 0], scale[1, 1], scale[2, 2] = sigma_y, sigma_pi, sigma_r
    return matrices
