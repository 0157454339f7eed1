"""Gabaix's (2019) behavioural New Keynesian model, in which agents discount the future by m̄.

    x_t = m̄ E x_{t+1} - σ (i_t - E π_{t+1}) + η_{d,t}
    π_t = β M^f E π_{t+1} + κ x_t + ε_{s,t}
    i_t = ρ_i i_{t-1} + (1 - ρ_i)(φ_π π_t + φ_x x_t) + η_{m,t}

η_d and η_m are AR(1) and ε_s is white noise. `sigma_d`, `sigma_s` and `sigma_m` are the
standard deviations of their innovations.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw, structural_law
from boundedlab.core.linear.kalman import StateSpace
from boundedlab.core.linear.rational_expectations import solve_linear
from boundedlab.errors import ModelError
from boundedlab.models.conventions import COMPLEX_STEP, require_names

PARAMETERS = (
    "m_bar", "gamma", "phi_pi", "phi_x", "rho_i", "rho_d", "rho_m", "sigma_d", "sigma_s", "sigma_m",
    "beta", "theta", "phi",
)  # fmt: skip
SERIES = ("output_gap", "inflation", "rate")
GAP, INFLATION, RATE = range(3)
LAGS = 2
"""Two quarters of data reveal the shocks, so later ones have a law that needs no filter."""

Values = Mapping[str, Any]
"""Parameters by name: numbers, or arrays that broadcast."""


class Slopes(NamedTuple):
    sigma: Any
    """Of output in the real rate: β/γ."""
    firm_attention: Any
    """M^f."""
    kappa: Any


def slopes(values: Values) -> Slopes:
    """Equations (3) and (4) of Andrade, Cordeiro and Lambais."""
    m_bar, gamma, beta, theta = (values[name] for name in ("m_bar", "gamma", "beta", "theta"))
    return Slopes(
        sigma=beta / gamma,
        firm_attention=m_bar
        * (theta + (1 - beta * theta) * (1 - theta) / (1 - beta * theta * m_bar)),
        kappa=(1 / theta - 1) * (1 - beta * theta) * (gamma + values["phi"]),
    )


def is_curve(values: Values) -> tuple[Any, ...]:
    """The residual's coefficients on x_t, x_{t+1} and the real-rate gap i_t - π_{t+1} - r^n_t."""
    return 1.0, -values["m_bar"], values["beta"] / values["gamma"]


def phillips_curve(values: Values) -> tuple[Any, ...]:
    """The residual's coefficients on π_t, π_{t+1} and x_t."""
    slope = slopes(values)
    return 1.0, -values["beta"] * slope.firm_attention, -slope.kappa


def state_space(parameters: Mapping[str, float]) -> StateSpace:
    """States (x, π, i, η_d, η_m), of which the first three are observed; shocks (d, s, m)."""
    require_names(parameters, PARAMETERS, PARAMETERS)
    current, lead, lag = np.eye(5), np.zeros((5, 5)), np.zeros((5, 5))
    current[:3, :3], lead[:3, :3], lag[:3, :3] = _block(parameters)
    demand, policy = 3, 4
    current[GAP, demand] = current[RATE, policy] = -1
    lag[demand, demand], lag[policy, policy] = parameters["rho_d"], parameters["rho_m"]
    solution = solve_linear(current, lead, lag)
    if solution.failure:
        raise ModelError(solution.failure)
    scale = [parameters[name] for name in ("sigma_d", "sigma_s", "sigma_m")]
    impact = solution.impact[:, [demand, INFLATION, policy]] * scale
    return StateSpace(solution.transition, impact, np.zeros(3), np.eye(3, 5), np.zeros(3))


def simulate(parameters: Mapping[str, float], shocks: Floats) -> Floats:
    """Paths of (x, π, i) from the steady state, given (..., T, 3) standard normal shocks."""
    model = state_space(parameters)
    states = shocks @ model.impact.T
    for t in range(1, shocks.shape[-2]):
        states[..., t, :] += states[..., t - 1, :] @ model.transition.T
    return states[..., :3]


def regressors(data: Floats) -> Floats:
    """(Y_t, Y_{t-1}, i_{t-2}) for each quarter but the first two of (..., T, 3) data, stacked."""
    columns = [data[..., 2:, :], data[..., 1:-1, :], data[..., :-2, RATE:]]
    return np.concatenate(columns, axis=-1).reshape(-1, 7)


def conditional_law(
    parameters: Mapping[str, float], rows: Floats, free: Sequence[str] = ()
) -> ConditionalLaw:
    """The law of each quarter given its past, for the `rows` that `regressors` gives."""
    require_names(parameters, PARAMETERS, PARAMETERS)
    values = perturbed(parameters, free)
    current, lead, lag = _block(values)
    solution = solve_linear(current[0].real, lead[0].real, lag[0].real)
    if solution.failure:
        raise ModelError(solution.failure)
    # Y_t = a i_{t-1} + C u_t, where (current - a_i lead) a is the last column of lag.
    # One Newton step on that equation carries the perturbations into a.
    inertia, last = solution.transition[:, RATE], np.eye(3)[RATE]
    system = current - inertia[RATE] * lead
    newton = system[0].real - np.outer(lead[0].real @ inertia, last)
    inertia = inertia - (system @ inertia - lag[:, :, RATE]) @ np.linalg.inv(newton).T
    effective = current - (lead @ inertia[:, :, None]) * last
    persistence = columns(values["rho_d"], 0 * values["rho_d"], values["rho_m"])
    by_shock = effective[:, None] - persistence[:, :, None, None] * lead[:, None]
    try:
        responses = np.linalg.solve(by_shock, np.eye(3)[:, :, None])[..., 0]
        unmix = np.linalg.inv(responses.swapaxes(1, 2))
    except np.linalg.LinAlgError:
        raise ModelError("the data do not reveal the shocks") from None
    unmix /= columns(values["sigma_d"], values["sigma_s"], values["sigma_m"])[:, :, None]
    carried = unmix @ inertia[:, :, None]
    persistence = persistence[:, :, None]
    earlier = -persistence * unmix - carried * last
    return whitened_law(rows, np.concatenate([unmix, earlier, persistence * carried], axis=2))


def perturbed(parameters: Mapping[str, float], free: Sequence[str]) -> dict[str, Any]:
    """Each parameter as 1 + P complex values: itself, then with each free one stepped.

    The imaginary part of any analytic function of them is its derivative, to rounding.
    """
    names = list(parameters)
    table = np.zeros((len(names), 1 + len(free)), dtype=complex)
    table.real = np.array(list(parameters.values()))[:, None]
    table.imag[[names.index(name) for name in free], range(1, 1 + len(free))] = COMPLEX_STEP
    return dict(zip(names, table, strict=True))


def columns(*values: Any) -> Any:
    return np.array(values).T


def whitened_law(rows: Floats, whitening: Any) -> ConditionalLaw:
    """The law under  whitening row_t = z_t,  from its (1 + P, n, m) values at `perturbed`."""
    if not np.isfinite(whitening).all():
        raise ModelError("the shocks have a singular covariance")
    size, jacobian = whitening.shape[1], whitening[1:].imag / COMPLEX_STEP
    no_change = np.zeros((len(jacobian), size, size))
    return structural_law(rows, whitening[0].real, jacobian, np.eye(size), no_change)


def _block(values: Values) -> Any:
    """current, lead and lag in  current Y_t = lead E Y_{t+1} + lag Y_{t-1} + shocks."""
    slope, rho_i = slopes(values), np.asarray(values["rho_i"])
    current, lead, lag = np.zeros((3, *rho_i.shape, 3, 3), dtype=np.result_type(rho_i, float))
    current += np.eye(3)
    current[..., GAP, RATE] = lead[..., GAP, INFLATION] = slope.sigma
    lead[..., GAP, GAP] = values["m_bar"]
    current[..., INFLATION, GAP] = -slope.kappa
    lead[..., INFLATION, INFLATION] = values["beta"] * slope.firm_attention
    current[..., RATE, GAP] = (rho_i - 1) * values["phi_x"]
    current[..., RATE, INFLATION] = (rho_i - 1) * values["phi_pi"]
    lag[..., RATE, RATE] = rho_i
    return current, lead, lag
