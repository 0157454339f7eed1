"""The small New Keynesian model of Herbst and Schorfheide (2015), an outside check for filters.

With β = 1/(1 + r_A/400) and c = y - g, all in per cent:

    c_t = E c_{t+1} - (R_t - E π_{t+1} - E z_{t+1})/τ
    π_t = β E π_{t+1} + κ c_t
    R_t = ρ_R R_{t-1} + (1 - ρ_R)(ψ₁ π_t + ψ₂ c_t) + σ_R ε_t

and g and z are AR(1). Observed with error are output growth γ_Q + y_t - y_{t-1} + z_t,
inflation π_A + 4π_t and the interest rate π_A + r_A + 4γ_Q + 4R_t.
"""

from typing import NamedTuple

import numpy as np

from boundedlab.core.linear.kalman import StateSpace
from boundedlab.core.linear.rational_expectations import solve_linear
from boundedlab.errors import ModelError

STATES = ("c", "pi", "R", "g", "z", "y_lag")
SERIES = ("output_growth", "inflation", "interest_rate")
ERROR_SD = (0.1159847, 0.2941665, 0.4475874)


class Point(NamedTuple):
    tau: float
    kappa: float
    psi_1: float
    psi_2: float
    rho_r: float
    rho_g: float
    rho_z: float
    r_a: float
    pi_a: float
    gamma_q: float
    sigma_r: float
    sigma_g: float
    sigma_z: float


# The two points at which the book compares filters: one of high likelihood and one of low.
THETA_M = Point(2.09, 0.98, 2.25, 0.65, 0.81, 0.98, 0.93, 0.34, 3.16, 0.51, 0.19, 0.65, 0.24)
THETA_L = Point(3.26, 0.89, 1.88, 0.53, 0.76, 0.98, 0.89, 0.19, 3.29, 0.73, 0.20, 0.58, 0.29)


def state_space(point: Point) -> StateSpace:
    """The solved model, with the states in the order of STATES and the shocks to R, g and z."""
    c, pi, rate, g, z, y_lag = range(len(STATES))
    current, lead, lag = np.eye(6), np.zeros((6, 6)), np.zeros((6, 6))
    current[c, rate] = 1 / point.tau
    lead[c, [c, pi, z]] = 1, 1 / point.tau, 1 / point.tau
    current[pi, c] = -point.kappa
    lead[pi, pi] = 1 / (1 + point.r_a / 400)
    current[rate, [pi, c]] = -(1 - point.rho_r) * np.array([point.psi_1, point.psi_2])
    lag[[rate, g, z], [rate, g, z]] = point.rho_r, point.rho_g, point.rho_z
    lag[y_lag, [c, g]] = 1
    solution = solve_linear(current, lead, lag)
    if solution.failure:
        raise ModelError(solution.failure)
    loading = np.zeros((3, 6))
    loading[0, [c, g, y_lag, z]] = 1, 1, -1, 1
    loading[1, pi] = loading[2, rate] = 4
    shock_sd = np.array([point.sigma_r, point.sigma_g, point.sigma_z])
    return StateSpace(
        transition=solution.transition,
        impact=np.ascontiguousarray(solution.impact[:, [rate, g, z]] * shock_sd),
        intercept=np.array([point.gamma_q, point.pi_a, point.pi_a + point.r_a + 4 * point.gamma_q]),
        loading=loading,
        error_sd=np.array(ERROR_SD),
    )
