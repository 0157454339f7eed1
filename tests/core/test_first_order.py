import numpy as np
import pytest
from scipy.linalg import eigvals

from boundedlab.core.linear.first_order import DeterminacyError, solve_first_order


def solve(lead, current, lag, shock):
    states, forward = np.flatnonzero(lag.any(axis=0)), np.flatnonzero(lead.any(axis=0))
    law = solve_first_order(lead, current, lag, shock, states, forward)
    transition = np.zeros(lag.shape)
    transition[:, states] = law.transition
    return transition, law.impact


def sparse_model(generator, size=5):
    lead, current, lag = generator.normal(size=(3, size, size))
    lead, lag = (one * (generator.random(size) < 0.5) * 0.6 for one in (lead, lag))
    return lead, current, lag, generator.normal(size=(size, 2))


def test_every_verdict_agrees_with_a_plain_count_of_roots():
    generator, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        lead, current, lag, shock = sparse_model(generator)
        zero, one = np.zeros((5, 5)), np.eye(5)
        pencil = np.block([[-current, -lag], [one, zero]]), np.block([[lead, zero], [zero, one]])
        stable = (np.abs(eigvals(*pencil)) < 1).sum()
        verdicts.append({-1: "explosive", 0: "unique", 1: "indeterminate"}[np.sign(stable - 5)])
        if stable != 5:
            with pytest.raises(DeterminacyError) as error:
                solve(lead, current, lag, shock)
            assert error.value.determinacy == verdicts[-1]
            continue
        transition, impact = solve(lead, current, lag, shock)
        assert np.abs(np.linalg.eigvals(transition)).max() < 1
        np.testing.assert_allclose((lead @ transition + current) @ transition, -lag, atol=1e-8)
        np.testing.assert_allclose((lead @ transition + current) @ impact, -shock, atol=1e-8)
    assert len(set(verdicts)) == 3


def test_the_units_of_equations_and_variables_do_not_matter():
    generator, solved = np.random.default_rng(1), 0
    for _ in range(60):
        *matrices, shock = sparse_model(generator)
        try:
            _, impact = solve(*matrices, shock)
        except DeterminacyError:
            continue
        rows, units = 10 ** generator.uniform(-8, 8, (5, 1)), 10 ** generator.uniform(-5, 5, 5)
        _, other = solve(*(rows * one * units for one in matrices), rows * shock)
        np.testing.assert_allclose(units[:, None] * other, impact, atol=1e-7)
        solved += 1
    assert solved > 10


def test_a_singular_current_matrix_is_solved():
    generator, solved = np.random.default_rng(2), 0
    while solved < 5:
        current = generator.normal(size=(3, 2)) @ generator.normal(size=(2, 3))
        lead, transition = generator.normal(size=(2, 3, 3)) / 2
        effective = current + lead @ transition
        if np.abs(np.linalg.eigvals([transition, np.linalg.solve(effective, lead)])).max() < 0.95:
            found, _ = solve(lead, current, -effective @ transition, np.eye(3))
            np.testing.assert_allclose(found, transition, atol=1e-8)
            solved += 1


@pytest.mark.parametrize(("root", "is_stable"), [(1.0, True), (1 + 1e-7, True), (1 + 1e-5, False)])
def test_a_unit_root_counts_as_stable(root, is_stable):
    matrices = np.zeros((1, 1)), np.eye(1), np.full((1, 1), -root), -np.eye(1)
    if is_stable:
        assert solve(*matrices)[0].item() == pytest.approx(root, abs=1e-12)
    else:
        with pytest.raises(DeterminacyError, match="1 root lies outside the unit circle, but 0"):
            solve(*matrices)


def test_the_right_count_of_roots_is_not_enough():
    # An explosive process beside an indeterminate price.
    lead, lag = np.diag([0.0, -2.0]), np.diag([-1.5, 0.0])
    with pytest.raises(DeterminacyError, match="belongs to a state"):
        solve(lead, np.eye(2), lag, np.eye(2))
