import numpy as np
import pytest

from boundedlab.core.linear.autocovariance import autocovariances
from boundedlab.errors import ConfigError, ModelError
from boundedlab.models.heuristic_switching.switching import RULE_SETS, SwitchingModel
from boundedlab.models.heuristic_switching.switching_lanes import FIXED_POINT, SideBySide
from boundedlab.models.new_keynesian.equations import block, structure

POINT = {
    "tau": 0.37, "kappa": 0.21, "phi_y": 0.7, "phi_pi": 1.9, "phi_r": 0.3, "chi": 0.2,
    "alpha": 0.1, "sigma_y": 0.5, "sigma_pi": 0.25, "sigma_r": 0.15, "gamma": 1.0, "rho": 0.3,
    "eta": 0.65, "iota": 0.5, "mu": 0.4, "psi": 0.4, "xi": 0.2, "beta": 1.0, "delta": 0.5,
}  # fmt: skip
SHOCKS = np.random.default_rng(1).standard_normal((300, 3))


@pytest.mark.parametrize("rules", RULE_SETS)
@pytest.mark.parametrize("score_lag", [1, 2])
def test_it_agrees_with_the_single_simulation(rules, score_lag):
    path, shares = SideBySide(rules, score_lag).economy(POINT, SHOCKS)
    expected = SwitchingModel(rules, score_lag).history(POINT, SHOCKS)
    np.testing.assert_allclose(path, expected.path, atol=1e-10)
    np.testing.assert_allclose(shares[:, 0], expected.output.shares, atol=1e-10)
    np.testing.assert_allclose(shares[:, 1], expected.inflation.shares, atol=1e-10)


def test_each_point_gets_its_own_covariances_even_beside_one_that_diverges():
    points = [POINT | {"tau": 0.2 + n / 50, "eta": n / 20} for n in range(19)]
    points[4] = POINT | {"iota": 30.0, "gamma": 0.0}
    found = SideBySide().autocovariances(points, SHOCKS, 3, 50)
    assert np.isnan(found[4]).all()
    for n in (0, 3, 5, 15, 16, 18):
        path = SwitchingModel().simulate(points[n], SHOCKS)[50:]
        np.testing.assert_allclose(found[n], autocovariances(path.copy(), 3), atol=1e-10)
    with pytest.raises(ModelError, match="diverges"):
        SideBySide().economy(points[4], SHOCKS)


@pytest.mark.parametrize("gamma", [1.0, 10.0])
def test_the_fixed_point_satisfies_equation_37_of_jang_and_sacht(gamma):
    point = POINT | {"rho": 0.0, "beta": 2.3, "gamma": gamma}
    path, _ = SideBySide("A2", FIXED_POINT).economy(point, SHOCKS)
    (y, pi, _), matrices = path.T, block(structure(point))
    for t in range(21, len(path)):
        before, now = (2.3 + 0.5 * y[end - 20 : end].std(ddof=1) for end in (t - 1, t))
        output = np.tanh(gamma * before * y[t]) * now / 2
        advantage = pi[t] ** 2 - (pi[t - 2] - pi[t]) ** 2
        inflation = pi[t - 1] * (1 + np.tanh(gamma * advantage / 2)) / 2
        right = matrices.lead @ [output, inflation, 0] + matrices.lag @ path[t - 1]
        right += matrices.scale @ SHOCKS[t]
        np.testing.assert_allclose(matrices.current @ path[t], right, atol=1e-7)


def test_the_inflation_intensity_can_level_or_swap_the_shares():
    level = SideBySide("A2", 2, inflation_intensity=0).economy(POINT, SHOCKS).shares
    assert (level[:, 1] == 0.5).all()
    assert level[:, 0].std() > 0.1
    path, shares = SideBySide("A2", 2, inflation_intensity=-1).economy(POINT | {"rho": 0}, SHOCKS)
    pi = path[:, 1]
    advantage = pi[2:-1] ** 2 - (pi[:-3] - pi[2:-1]) ** 2
    np.testing.assert_allclose(shares[3:, 1, 0], 1 / (1 + np.exp(-advantage)))


def test_bad_arguments_are_named():
    with pytest.raises(ConfigError, match="Did you mean 'gamma'"):
        SideBySide().economy(POINT | {"gama": 1.0}, SHOCKS)
    with pytest.raises(ValueError, match="shape"):
        SideBySide().economy(POINT, SHOCKS[:, :2])
    with pytest.raises(ValueError, match="score_lag"):
        SideBySide("A2", 3)
