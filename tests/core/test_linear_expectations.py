import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.linalg import eigvals

from boundedlab.core.linear.rational_expectations import solve_linear
from boundedlab.models.new_keynesian.equations import Structure, block

share = st.floats(0.01, 0.99)


def matrices(**values):
    return block(Structure(sigma_y=1, sigma_pi=1, sigma_r=1, **values))[:3]


def test_scalar_model_has_its_closed_form():
    lead, lag = 0.55, 0.4
    root = (1 - np.sqrt(1 - 4 * lead * lag)) / (2 * lead)
    solution = solve_linear(np.eye(1), np.array([[lead]]), np.array([[lag]]))
    assert solution.failure == ""
    assert solution.transition.item() == pytest.approx(root)
    assert solution.impact.item() == pytest.approx(1 / (1 - lead * root))


def test_doubling_reaches_the_limit_of_the_plain_iteration():
    current, lead, lag = matrices(
        tau=0.2, kappa=0.3, phi_y=0.5, phi_pi=1.5, chi=0.5, alpha=0.9, phi_r=0.5
    )
    transition = np.zeros((3, 3))
    for _ in range(2000):
        transition = np.linalg.solve(current - lead @ transition, lag)
    np.testing.assert_allclose(solve_linear(current, lead, lag).transition, transition, atol=1e-12)


@given(share, share, st.floats(0, 0.3), st.floats(0, 2), share, share, share)
def test_determinacy_agrees_with_blanchard_and_kahns_count(
    tau, kappa, phi_y, phi_pi, chi, alpha, phi_r
):
    current, lead, lag = matrices(
        tau=tau, kappa=kappa, phi_y=phi_y, phi_pi=phi_pi, chi=chi, alpha=alpha, phi_r=phi_r
    )
    zero, one = np.zeros((3, 3)), np.eye(3)
    roots = np.abs(
        eigvals(np.block([[current, -lag], [one, zero]]), np.block([[lead, zero], [zero, one]]))
    )
    assume(np.abs(roots - 1).min() > 1e-4)
    assert (solve_linear(current, lead, lag).failure == "") == ((roots < 1).sum() == 3)


@pytest.mark.parametrize(
    ("lead", "lag", "failure"),
    [(2.0, 0.05, "indeterminate"), (0.1, 1.5, "no solution is stable"), (0.8, 0.8, "not converge")],
)
def test_each_failure_is_named(lead, lag, failure):
    assert failure in solve_linear(np.eye(1), np.array([[lead]]), np.array([[lag]])).failure


def built_from_its_solution(generator, smallest):
    """A determinate model whose matrix of period t has this smallest singular value."""
    while True:
        left, values, right = np.linalg.svd(generator.normal(size=(3, 3)))
        current = left * [*values[:2], smallest] @ right
        lead, transition = generator.normal(size=(2, 3, 3)) * 0.5
        effective = current - lead @ transition
        roots = np.linalg.eigvals([transition, np.linalg.solve(effective, lead)])
        if np.abs(roots).max() < 0.95:
            return current, lead, effective @ transition, transition


@pytest.mark.parametrize("smallest", [0, 1e-14, 1e-11, 1e-8, 1e-5])
def test_a_singular_or_nearly_singular_current_matrix_is_solved(smallest):
    generator = np.random.default_rng(0)
    for _ in range(5):
        current, lead, lag, transition = built_from_its_solution(generator, smallest)
        solution = solve_linear(current, lead, lag)
        assert solution.failure == ""
        np.testing.assert_allclose(solution.transition, transition, atol=1e-6)


def test_equations_that_repeat_each_other_are_indeterminate():
    current = np.array([[1.0, 2.0], [2.0, 4.0]])
    assert "indeterminate" in solve_linear(current, 0.5 * current, 0.1 * current).failure
