"""Each shipped example against something outside it."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import sp500
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import boundedlab as bl
from boundedlab.core.densities.observation_density import gaussian_density
from boundedlab.estimators.posterior.inference_data import equal_weights
from boundedlab.models.heuristic_switching.switching import SwitchingModel

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")

FRANKE_WESTERHOFF = {"phi": 0.12, "chi": 1.5, "sigma_f": 0.758, "sigma_c": 2.087}
FRANKE_WESTERHOFF |= {"alpha_0": -0.327, "alpha_n": 1.79, "alpha_p": 18.43}
# The 95% intervals of their Table A1.
MOMENTS_LOW = [-0.042, 0.269, 0.672, 0.106, 0.142, 0.118, 0.095, 0.074, 0.041]
MOMENTS_HIGH = [0.027, 0.334, 0.754, 0.280, 0.231, 0.200, 0.162, 0.148, 0.105]


def test_garch_is_archs(example):
    returns = 100 * np.log(sp500.load()["Adj Close"]).diff().dropna()
    ours, theirs = bl.estimate(example("garch"), returns), arch_model(returns).fit(disp="off")
    # The two start the variance differently.
    assert list(ours.parameters.values()) == pytest.approx(theirs.params.tolist(), abs=1e-3)
    assert list(ours.standard_errors.values()) == pytest.approx(theirs.std_err.tolist(), rel=0.1)
    assert ours.objective == pytest.approx(theirs.loglikelihood, abs=1.5)


@pytest.mark.parametrize(
    ("beta", "truth", "height", "floor"),
    [
        (120, (0.9, 0.2, 0.9, -0.2), 172.476053, 0.009),
        (10, (-0.7, -0.4, 0.5, 0.3), 187.130545, 0.04),
    ],
)
def test_four_types_have_dyers_posterior(example, data_folder, beta, truth, height, floor):
    model = example("four_types")
    data, reference = (
        pd.read_csv(data_folder / f"reference/dyer_beta{beta}_{name}.csv")
        for name in ("observed", "posterior")
    )
    data, values = data.iloc[:, -1], dict(zip(model.bounds, truth, strict=True))
    assert model.log_likelihood(values | {"beta": beta}, data) == pytest.approx(height, abs=1e-5)
    bounds = {name: (0, 1) if value > 0 else (-1, 0) for name, value in values.items()}
    fit = bl.estimate(model, data, method="smc", fix={"beta": beta}, bounds=bounds)
    draws = fit.draws.iloc[equal_weights(fit.draws["weight"].to_numpy(), 1000)]
    costs = cdist(draws[list(values)], reference[list(values)])
    assert fit.converged
    assert costs[linear_sum_assignment(costs)].mean() < 2 * floor


def test_franke_and_westerhoffs_model_meets_all_their_moments_as_often_as_published(example):
    model, inside = example("franke_westerhoff"), []
    for seed in range(500):
        moments = np.array(model.moments(model.simulate(FRANKE_WESTERHOFF, 7250, seed)[500:]))
        inside.append(np.all((moments > MOMENTS_LOW) & (moments < MOMENTS_HIGH)))
    assert np.mean(inside) == pytest.approx(0.101, abs=3 * np.sqrt(0.1 * 0.9 / 500))


def test_their_moments_fit_the_index_at_least_as_well_as_their_estimate(example, data_folder):
    model = example("franke_westerhoff")
    prices = bl.read_series(data_folder / "indices/sp500.csv")
    returns = (100 * np.log(prices).diff())["1980-01-02":"2007-03-19"]
    held = {name: value for name, value in FRANKE_WESTERHOFF.items() if "sigma" not in name}
    options = {"method": "moments", "fix": held, "samples": 5, "starts": 1, "block": 250}
    fit = bl.estimate(model, returns, **options)
    published = [-0.008, 0.301, 0.713, 0.193, 0.187, 0.159, 0.128, 0.112, 0.074]
    assert fit.statistics["moments"] == pytest.approx(published, abs=0.007)
    assert fit.parameters == pytest.approx({"sigma_f": 0.758, "sigma_c": 2.087}, rel=0.2)


def test_learning_is_recovered(example):
    truth = {"gain": 0.15, "tau": 0.3, "kappa": 0.2, "phi_pi": 1.5, "phi_y": 0.5, "rho": 0.6}
    truth |= {"sigma_y": 0.5, "sigma_pi": 0.3, "sigma_r": 0.2}
    data = example("learning").simulate(truth, 600)
    fit = bl.estimate(example("learning"), data, starts=2)
    assert fit.converged
    for name, value in truth.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.standard_errors[name] < value


def test_the_restated_switching_model_has_the_built_in_likelihood(example):
    values = {"tau": 0.371, "kappa": 0.213, "phi_y": 0.709, "phi_pi": 1.914, "eta": 0.65}
    values |= {"iota": 0.85, "mu": 0.5, "gamma": 1, "sigma_y": 0.543, "sigma_pi": 0.24}
    values |= {"sigma_r": 0.151, "nu": 0.99}
    data = SwitchingModel().simulate(values, np.random.default_rng(0).standard_normal((200, 3)))
    other = values | {"gamma": 2.5, "eta": 0.3}
    built_in = gaussian_density(SwitchingModel().conditional_law(other, data))[0].sum()
    # The built-in model takes the first three quarters as given.
    whole, first = (example("switching").log_likelihood(other, one) for one in (data, data[:3]))
    assert whole - first == pytest.approx(built_in, abs=1e-8)
