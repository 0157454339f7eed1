"""Paths that continue the data agree with each model's own simulation and likelihood."""

import numpy as np
import pytest
from scipy import stats

import boundedlab as bl
from boundedlab.errors import ConfigError
from boundedlab.interface.model import Model
from boundedlab.models.animal_spirits.model import AnimalSpirits
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.brock_hommes.model import BrockHommes
from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import Rational

INERTIA = {"chi": 0.4, "alpha": 0.3, "phi_r": 0.5}
BLOCK = {"tau": 0.3, "kappa": 0.2, "phi_y": 0.6, "phi_pi": 1.8, **INERTIA}
BLOCK |= {"sigma_y": 0.5, "sigma_pi": 0.25, "sigma_r": 0.15}


@bl.model(
    parameters={"omega": 0.1, "alpha": (0, 0.5), "beta": (0, 1)},
    variables={"r": 0.0, "h": 1.0},
    shocks=["e"],
    observed=["r"],
)
def garch(p, last, shock, now):
    now.h = p.omega + p.alpha * last.r**2 + p.beta * last.h
    now.r = now.h**0.5 * shock.e


CASES = {
    "switching": (HeuristicSwitching(), {"rho": 0.4, **INERTIA}),
    "A1": (HeuristicSwitching("A1", 2), {"psi": 0.5, "xi": 0.6}),
    "A3": (HeuristicSwitching("A3"), {}),
    "spirits": (AnimalSpirits(), {"rho": 0.3}),
    "swapped": (AnimalSpirits(inflation_shares="swapped"), {}),
    "targeters": (AnimalSpirits(inflation_shares="targeters"), {}),
    "rational": (Rational(), BLOCK),
    "discounting": (CognitiveDiscounting(), {}),
    "market": (BrockHommes(scale=3.0), {"beta": 0.3, "g2": 1.1, "b2": 0.1}),
    "fraction": (BrockHommes(Market(fixed_shares=True)), {}),
    "memory": (BrockHommes(Market(memory=(3, 7))), {"beta": 0.3, "g2": 1.1}),
    "garch": (garch, {"alpha": 0.2, "beta": 0.6}),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("origin", [4, 20, 21, 22, 45])
def test_the_same_shocks_continue_a_simulation(case, origin):
    model, given = CASES[case]
    # A market takes three observations as mere lags, which shows until its memory has passed them.
    origin += 10 * (case == "memory")
    values, generator = model.complete(given), np.random.default_rng(origin)
    shocks = generator.standard_normal((80, len(model.shocks)))
    path, data = model.path(values, shocks), model.observed_path(values, shocks)
    others = generator.standard_normal(shocks[origin:].shape)
    ahead = model.ahead(values, data[:origin], np.array([others, shocks[origin:]]))
    np.testing.assert_allclose(ahead[1], path[origin:], atol=1e-8)
    dynamics = model.dynamics(values)
    first, state = dynamics.from_rest(np.array([-shocks[:origin], shocks[:origin]]))
    second = dynamics.run(state[1:], shocks[None, origin:])[0]
    np.testing.assert_allclose(np.vstack([first[1], second[0]]), path, atol=1e-8)
    later = slice(10 if case == "memory" else model.given, None)
    found = dynamics.history(data, generator).shocks
    np.testing.assert_allclose(found[later], shocks[later], atol=1e-7)


@pytest.mark.parametrize("case", sorted(CASES.keys() - {"swapped", "targeters"}))
def test_the_first_step_has_the_law_of_the_likelihood(case):
    model, given = CASES[case]
    values, count = model.complete(given), len(model.shocks)
    data = np.random.default_rng(1).standard_normal((40, count))
    probes = np.eye(count + 1)[:, None, 1:]
    centre, *moved = model.ahead(values, data[:-1], probes)[:, 0, :count]
    impact = (moved - centre).T
    expected = stats.multivariate_normal(centre, impact @ impact.T).logpdf(data[-1])
    assert model.log_densities(values, data, None, 0)[-1] == pytest.approx(expected)


def test_an_exploding_path_is_nan_and_spares_the_next():
    for model, _ in (CASES["switching"], CASES["market"], CASES["garch"]):
        values = model.complete({"alpha": 0.2, "beta": 0.6} if model is garch else {})
        shocks = np.zeros((2, 5, len(model.shocks)))
        shocks[0, 2] = 1e40
        paths = model.ahead(values, np.ones((6, len(model.observed))), shocks)
        assert np.isfinite(paths).all(axis=2).tolist() == [[True] * 2 + [False] * 3, [True] * 5]


def test_a_model_without_dynamics_says_so():
    class Noise(Model):
        name, variables, observed, shocks = "noise", ("x",), ("x",), ("e",)

        def path(self, values, shocks):
            return shocks

    with pytest.raises(ConfigError, match="noise does not offer paths from a given state"):
        Noise().ahead({}, np.zeros((5, 1)), np.zeros((1, 1, 1)))
