"""Gabaix's model with ρ_i = φ_x = σ_s = 0 and φ_π = 1/(β M^f), which has a closed form.

A shock of persistence ρ moves inflation by κ/(1 - ρβM^f) times output. Under this rule the
expected real rate then moves by κ/(βM^f) times output, and the IS curve gives

    x_t = Σ_j βM^f / (βM^f + σκ - ρ_j m̄ βM^f) · u_{j,t},   with u_d = η_d and u_m = -σ η_m.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.errors import ModelError
from boundedlab.models.cognitive_discounting.gabaix import (
    Values,
    columns,
    perturbed,
    slopes,
    whitened_law,
)


def as_full_model(parameters: Mapping[str, float]) -> dict[str, float]:
    phi_pi = 1 / (parameters["beta"] * slopes(parameters).firm_attention)
    return {**parameters, "rho_i": 0.0, "phi_x": 0.0, "sigma_s": 0.0, "phi_pi": phi_pi}


def responses(values: Values) -> Any:
    """The response of (x, π), in rows, to (η_d, η_m), in columns."""
    sigma, attention, kappa = slopes(values)
    forward = values["beta"] * attention
    by_shock = []
    for rho, size in ((values["rho_d"], 1), (values["rho_m"], -sigma)):
        gap = size * forward / (forward + sigma * kappa - rho * values["m_bar"] * forward)
        by_shock.append([gap, gap * kappa / (1 - rho * forward)])
    return np.array(by_shock).T


def conditional_law(
    parameters: Mapping[str, float], data: Floats, free: Sequence[str] = ()
) -> ConditionalLaw:
    """The law of each row but the first of (T, 2) data on (x, π), given the row before it."""
    if abs(parameters["rho_d"] - parameters["rho_m"]) < 1e-7:
        raise ModelError("with equal persistence, inflation is a multiple of output")
    values = perturbed(parameters, free)
    scale = columns(values["sigma_d"], values["sigma_m"])[:, :, None]
    unmix = np.linalg.inv(responses(values)) / scale
    earlier = -columns(values["rho_d"], values["rho_m"])[:, :, None] * unmix
    return whitened_law(np.hstack([data[1:], data[:-1]]), np.concatenate([unmix, earlier], axis=2))
