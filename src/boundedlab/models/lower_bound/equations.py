"""Parameters, steady state and linearisation of the paper's equations (17)-(28)."""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.core.linear.rational_expectations import LinearSolution, solve_linear

OUTPUT, INFLATION, RATE, TECHNOLOGY, PREFERENCE, MARGINAL_UTILITY = range(6)


class Parameters(NamedTuple):
    """`a_bar`, `pi_bar` and the shocks' SDs are in per cent. χ only scales output, so is absent."""

    h: float
    a_bar: float
    omega: float
    kappa: float
    pi_bar: float
    rho_r: float
    psi_pi: float
    psi_y: float
    psi_dy: float
    rho_a: float
    rho_b: float
    sigma_a: float
    sigma_b: float
    sigma_r: float
    m: float = 1.0
    m_f: float = 1.0
    sigma: float = 1.5
    beta: float = 0.998
    epsilon: float = 6.0


class SteadyState(NamedTuple):
    habit: float
    """h/γ: last period's weight in surplus consumption."""
    inflation: float
    """Gross."""
    log_rate: float
    """The distance to the bound."""
    phi: float
    """The cost of adjusting prices, implied by κ."""
    firm_discount: float
    """β M^f γ^(1-σ)."""


def steady_state(p: Parameters) -> SteadyState:
    growth, inflation = math.exp(p.a_bar / 100), math.exp(p.pi_bar / 100)
    habit = p.h / growth
    return SteadyState(
        habit=habit,
        inflation=inflation,
        log_rate=math.log(growth**p.sigma * inflation / p.beta),
        phi=(p.epsilon - 1) * (p.omega + p.sigma / (1 - habit)) / (p.kappa * inflation),
        firm_discount=p.beta * p.m_f * growth ** (1 - p.sigma),
    )


def linear_solution(p: Parameters) -> LinearSolution:
    """The first-order solution without the bound. A shock enters the row of its variable.

        λ = -σ (y - η y₋₁ + η μ) / (1 - η),  with η = h/γ
        λ + z = M E(λ' + z' - σ μ' + R - π')
        π = β M^f γ^(1-σ) E π' + (ε - 1)/(φ π²) (ω y - λ)

    The paper's (29) and (30) are not this linearisation of (17)-(20).
    """
    steady = steady_state(p)
    current, lead, lag = np.eye(6), np.zeros((6, 6)), np.zeros((6, 6))
    curvature = p.sigma / (1 - steady.habit)
    current[MARGINAL_UTILITY, OUTPUT] = curvature
    current[MARGINAL_UTILITY, TECHNOLOGY] = lag[MARGINAL_UTILITY, OUTPUT] = curvature * steady.habit

    current[OUTPUT, OUTPUT], current[OUTPUT, RATE] = 0, -p.m
    current[OUTPUT, MARGINAL_UTILITY] = current[OUTPUT, PREFERENCE] = 1
    lead[OUTPUT, MARGINAL_UTILITY] = lead[OUTPUT, PREFERENCE] = p.m
    lead[OUTPUT, TECHNOLOGY], lead[OUTPUT, INFLATION] = -p.m * p.sigma, -p.m

    slope = (p.epsilon - 1) / (steady.phi * steady.inflation**2)
    current[INFLATION, OUTPUT], current[INFLATION, MARGINAL_UTILITY] = -slope * p.omega, slope
    lead[INFLATION, INFLATION] = steady.firm_discount

    speed = 1 - p.rho_r
    current[RATE, INFLATION] = -speed * p.psi_pi
    current[RATE, OUTPUT] = -speed * (p.psi_y + p.psi_dy)
    current[RATE, TECHNOLOGY] = lag[RATE, OUTPUT] = -speed * p.psi_dy
    lag[RATE, RATE] = p.rho_r

    lag[TECHNOLOGY, TECHNOLOGY], lag[PREFERENCE, PREFERENCE] = p.rho_a, p.rho_b
    return solve_linear(current, lead, lag)
