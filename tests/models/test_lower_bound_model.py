import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.core.particles.particle_filter import particle_filter
from boundedlab.models.lower_bound.accuracy import equation_errors, linear_state_space
from boundedlab.models.lower_bound.dynamics import markov_model, simulate
from boundedlab.models.lower_bound.equations import Parameters, linear_solution
from boundedlab.models.lower_bound.grid import GridShape
from boundedlab.models.lower_bound.solver import NotSolvedError, solve, with_news

GRID = GridShape(5, 4.0, 2.0, 3.0)
BOUNDED = Parameters(
    h=0.4, a_bar=0.3, omega=2.0, kappa=0.05, pi_bar=0.5, rho_r=0.8, psi_pi=2.0, psi_y=0.25,
    psi_dy=0.25, rho_a=0.5, rho_b=0.85, sigma_a=0.6, sigma_b=1.5, sigma_r=0.2, m=0.85, m_f=0.8,
)  # fmt: skip
RATIONAL = BOUNDED._replace(m=1, m_f=1)
SHOCKS = np.random.default_rng(0).standard_normal((60, 3, 300))


def calm(p, scale=1e-3):
    """The model with shocks so small that it is linear and the bound is far away."""
    p = p._replace(sigma_a=p.sigma_a * scale, sigma_b=p.sigma_b * scale, sigma_r=p.sigma_r * scale)
    return solve(p, GridShape(5, 4 * scale, 2 * scale, 3.0), notional=True, tolerance=1e-12)


@given(st.floats(0, 0.8), st.floats(0.6, 1), st.floats(0.6, 1), st.sampled_from([1.0, 1.5, 2.0]))
def test_far_from_the_bound_the_solution_is_the_linear_one(h, m, m_f, sigma):
    solution = calm(BOUNDED._replace(h=h, m=m, m_f=m_f, sigma=sigma))
    linear = linear_state_space(solution.economy.parameters, np.ones(3))
    state, expected = np.zeros(7), []
    for shocks in SHOCKS[..., 0]:
        state = linear.transition @ state + linear.impact @ shocks
        expected.append(linear.loading @ state)
    found = simulate(solution, SHOCKS[..., :1])[1][..., 0] - linear.intercept
    assert np.all(np.abs(found - expected).max(axis=0) < 0.01 * np.std(expected, axis=0))


def test_far_from_the_bound_the_likelihood_is_the_kalman_filters():
    solution, generator = calm(BOUNDED), np.random.default_rng(1)
    error_sd = np.array([0.15, 0.06, 0.04]) * 1e-3
    data = generator.normal(simulate(solution, SHOCKS[..., :1])[1][..., 0], error_sd)
    linear = linear_state_space(solution.economy.parameters, error_sd)
    exact = kalman_filter(linear, data, (np.zeros(7), linear.impact @ linear.impact.T))
    model = markov_model(solution, error_sd)
    found = particle_filter(model, data, generator, method="guided", particles=5000)
    assert found.log_likelihood == pytest.approx(exact.log_likelihoods.sum(), abs=0.3)


@pytest.mark.parametrize("notional", [True, False])
@pytest.mark.parametrize("p", [BOUNDED, RATIONAL], ids=["bounded", "rational"])
def test_the_papers_equations_hold_at_the_bound_and_better_on_a_finer_grid(p, notional):
    errors, shocks = [], SHOCKS.copy()
    shocks[-1, 2] -= 2
    p = p._replace(a_bar=0.1, pi_bar=0.3)
    for points in (5, 9):
        solution = solve(p, GRID._replace(points=points), notional=notional, tolerance=1e-6)
        states, signals = simulate(solution, shocks)
        found = np.abs(equation_errors(solution, states[-2], shocks[-1], nodes=3))
        at_bound = signals[-1, 2] <= 0
        assert at_bound.sum() >= 5
        assert np.all(found[:, at_bound].mean(axis=1) < [2e-3, 1e-4])
        errors.append(found.mean(axis=1))
    assert np.all(errors[1] < 0.45 * errors[0])


def test_the_transition_interpolates_and_extrapolates_like_scipy():
    solution = solve(BOUNDED, GRID, notional=True)
    axes = [axis.first + axis.step * np.arange(5) for axis in solution.economy.grid[:5]]
    start, shocks = np.array([0.05, -0.004, 0.01, -0.02]), 2 * SHOCKS[:1]
    (states,), (signals,) = simulate(solution, shocks, start)
    at = np.broadcast_arrays(shocks[0, 2] * BOUNDED.sigma_r / 100, *states[2:], *start[:2])
    policy = solution.policy.T.reshape(5, 5, 5, 5, 5, 2)
    expected = RegularGridInterpolator(axes, policy, bounds_error=False, fill_value=None)(tuple(at))
    assert states[0] == pytest.approx(expected[:, 0], abs=1e-12)
    assert signals[1] == pytest.approx(BOUNDED.pi_bar + 100 * expected[:, 1], abs=1e-10)


def test_the_notional_rule_stays_longer_at_the_bound():
    shocks = np.zeros((12, 3, 1))
    shocks[0, 2] = -20
    spells = [
        (simulate(solve(BOUNDED, GRID, notional=notional), shocks)[1][:, 2] <= 0).sum()
        for notional in (True, False)
    ]
    assert spells[0] > spells[1] == 1


@pytest.mark.parametrize("p", [BOUNDED, RATIONAL], ids=["bounded", "rational"])
def test_news_agrees_with_the_linear_model(p):
    solution, news = calm(p), -1e-3
    p, steady = solution.economy.parameters, solution.economy.steady
    # News moves next period's expected variables, which acts like shocks to two equations.
    impact = linear_solution(p).impact
    _, inflation, _, _, _, utility = impact[:, 2] * news
    expected = impact[:, :2] @ [p.m * (utility - inflation), steady.firm_discount * inflation]
    change = 100 * (with_news(solution, news).policy - solution.policy)[:, 5**5 // 2]
    assert change == pytest.approx(expected[:2], rel=0.01)


@given(st.floats(0, 2), st.floats(0, 0.5), st.floats(0.8, 1), st.floats(0.8, 1))
def test_determinacy_follows_the_corrected_condition_33(psi_pi, psi_y, m, m_f):
    p = BOUNDED._replace(h=0, a_bar=0, pi_bar=0, psi_dy=0, psi_pi=psi_pi, psi_y=psi_y, m=m, m_f=m_f)
    margin = psi_pi - 1 + (1 - p.beta * m_f) / p.kappa * (psi_y + p.sigma * (1 - m) / m)
    if abs(margin) > 1e-3:
        assert (linear_solution(p).failure == "") == (margin > 0)


@pytest.mark.parametrize(
    ("p", "options", "message"),
    [
        (BOUNDED._replace(a_bar=-1), {}, "below the bound"),
        (BOUNDED._replace(rho_b=1), {}, "not stationary"),
        (BOUNDED._replace(h=1.1), {}, "no surplus"),
        (BOUNDED._replace(kappa=0), {}, "must be positive"),
        (BOUNDED._replace(omega=math.nan), {}, "not finite"),
        (BOUNDED, {"most_iterations": 2}, "does not settle"),
        (RATIONAL._replace(sigma_b=2, psi_pi=1.2, psi_y=0.1), {}, "jumps"),
        (RATIONAL._replace(sigma_b=3, psi_pi=0.8, psi_y=0), {}, "no solution at some node"),
        (BOUNDED._replace(a_bar=0, pi_bar=-0.199, rho_b=0.5, sigma_b=0.5), {}, "half the nodes"),
    ],
)
def test_each_failure_is_named(p, options, message):
    with pytest.raises(NotSolvedError, match=message):
        solve(p, GRID, notional=True, **options)
