import numpy as np
import pytest

from boundedlab.errors import ModelError
from boundedlab.models.new_keynesian import rational

VALUES = {
    "chi": 0.5, "alpha": 0.6, "tau": 0.2, "kappa": 0.3, "phi_y": 0.5, "phi_pi": 1.5, "phi_r": 0.7,
    "nu": 0.99, "sigma_y": 0.5, "sigma_pi": 0.2, "sigma_r": 0.1,
}  # fmt: skip
SHOCKS = np.random.default_rng(1).standard_normal((50, 3))


def test_after_a_single_shock_the_path_is_perfectly_foreseen():
    shocks = np.zeros((40, 3))
    shocks[0] = 1
    y, pi, r = rational.simulate(VALUES, shocks).T
    now, before, after = slice(1, -1), slice(0, -2), slice(2, None)
    demand = (y[after] + 0.5 * y[before]) / 1.5 - 0.2 * (r[now] - pi[after])
    supply = (0.99 * pi[after] + 0.6 * pi[before]) / (1 + 0.6 * 0.99) + 0.3 * y[now]
    policy = 0.7 * r[before] + 0.3 * (1.5 * pi[now] + 0.5 * y[now])
    np.testing.assert_allclose([demand, supply, policy], [y[now], pi[now], r[now]], atol=1e-12)
    assert abs(y[-1]) < 1e-6 < abs(y[0])


def test_law_recovers_the_shocks_and_has_the_right_derivatives(check_law):
    check_law(rational, VALUES, SHOCKS)


def test_a_passive_central_bank_is_refused():
    with pytest.raises(ModelError, match="indeterminate"):
        rational.simulate(VALUES | {"phi_pi": 0.9, "phi_y": 0}, SHOCKS)
