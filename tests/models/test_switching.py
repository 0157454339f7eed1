import numpy as np
import pytest
from scipy.special import softmax

from boundedlab.errors import ConfigError, ModelError
from boundedlab.models.heuristic_switching.switching import SwitchingModel

VALUES = {
    "tau": 0.371, "kappa": 0.213, "phi_y": 0.709, "phi_pi": 1.914, "chi": 0.2, "alpha": 0.3,
    "phi_r": 0.4, "nu": 0.99, "sigma_y": 0.543, "sigma_pi": 0.24, "sigma_r": 0.151, "eta": 0.65,
    "iota": 0.85, "mu": 0.5, "psi": 0.4, "xi": 0.7, "beta": 2.0, "delta": 0.4, "gamma": 1.5,
    "rho": 0.6,
}  # fmt: skip
SHOCKS = np.random.default_rng(0).standard_normal((60, 3))
MODELS = [SwitchingModel(rules, lag) for rules in ("baseline", "A1", "A2", "A3") for lag in (1, 2)]


def rule_forecasts(rules, past, previous, p):
    last, change = past[-1], past[-1] - (past[-2] if len(past) > 1 else 0)
    mood = (p["beta"] + p["delta"] * (np.std(past[-20:], ddof=1) if len(past) > 1 else 0)) / 2
    return {
        "baseline": [
            p["eta"] * last + (1 - p["eta"]) * previous[0],
            last + p["iota"] * change,
            p["mu"] * (np.mean(past) + last) + change,
        ],
        "A1": [p["psi"] * last, last + p["xi"] * change],
        "A2": [mood, -mood],
        "A3": [0, last],
    }[rules]


def market_forecasts(rules, score_lag, x, p):
    forecasts = np.zeros((len(x), 3 if rules == "baseline" else 2))
    fitness, market = 0, np.zeros(len(x))
    for t in range(1, len(x)):
        forecasts[t] = rule_forecasts(rules, x[:t], forecasts[t - 1], p)
        fitness = p["rho"] * fitness - (forecasts[max(t - score_lag, 0)] - x[t - 1]) ** 2
        market[t] = softmax(p["gamma"] * fitness) @ forecasts[t]
    return market


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_simulated_path_satisfies_the_equations_in_plain_numpy(model):
    p = VALUES
    path = model.simulate(p, SHOCKS)
    y, pi, r = path.T
    y_lag, pi_lag, r_lag = np.vstack([np.zeros(3), path[:-1]]).T
    inflation_rules = "baseline" if model.rules == "baseline" else "A3"
    y_next = market_forecasts(model.rules, model.score_lag, y, p)
    pi_next = market_forecasts(inflation_rules, model.score_lag, pi, p)
    errors = [
        y - (y_next + p["chi"] * y_lag) / (1 + p["chi"]) + p["tau"] * (r - pi_next),
        pi
        - (p["nu"] * pi_next + p["alpha"] * pi_lag) / (1 + p["alpha"] * p["nu"])
        - p["kappa"] * y,
        r - p["phi_r"] * r_lag - (1 - p["phi_r"]) * (p["phi_pi"] * pi + p["phi_y"] * y),
    ]
    sizes = [p["sigma_y"], p["sigma_pi"], p["sigma_r"]]
    np.testing.assert_allclose(np.transpose(errors), SHOCKS * sizes, atol=1e-9)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_law_recovers_the_shocks_and_has_the_right_derivatives(model, check_law):
    check_law(model, VALUES, SHOCKS)


def test_divergence_is_an_error_not_a_path_of_nan():
    with pytest.raises(ModelError, match="diverges"):
        SwitchingModel().simulate(VALUES | {"iota": 9, "gamma": 0}, np.ones((500, 3)))


def test_misspelt_and_missing_parameters_are_named():
    with pytest.raises(ConfigError, match=r"'gama'.*'gamma'"):
        SwitchingModel().simulate(VALUES | {"gama": 1}, SHOCKS)
    with pytest.raises(ConfigError, match="needs a value for kappa"):
        SwitchingModel().simulate({"tau": 1}, SHOCKS)
