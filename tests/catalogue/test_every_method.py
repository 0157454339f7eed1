"""Every entry of the catalogue, by every method that it allows, with several free parameters."""

import typing

import numpy as np
import pandas as pd
import pytest

import boundedlab as bl
from boundedlab.catalogue.table import ROWS

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")

_NEW_KEYNESIAN = ("sigma_y", "sigma_pi", "phi_y")
# Those that a few hundred periods pin down. A regression's are all free.
FREE = {
    "heuristic_switching": _NEW_KEYNESIAN,
    "heuristic_switching_inertia": ("sigma_y", "sigma_pi", "phi_r"),
    "heuristic_switching_rational": _NEW_KEYNESIAN,
    "animal_spirits": ("sigma_y", "sigma_pi", "phi_r"),
    "animal_spirits_rational": ("sigma_y", "sigma_pi", "phi_r"),
    "cognitive_discounting": ("sigma_s", "rho_m", "phi_x"),
    "cognitive_discounting_rational": ("sigma_s", "rho_m", "phi_x"),
    "brock_hommes": ("g2", "noise_intensity"),
    "lower_bound": ("sigma_a", "a_bar"),
    "garch": ("mu", "omega"),
    "random_walk": (),
    "ar": (),
    "bvar": (),
}
TRUTH = {
    "chi": 0.5,
    "alpha": 0.5,
    "phi_r": 0.6,
    "tau": 0.3,
    "kappa": 0.2,
    "phi_y": 0.5,
    "phi_pi": 1.8,
}
TRUTH |= {"sigma_y": 0.5, "sigma_pi": 0.3, "sigma_r": 0.2}
GARCH = {"mu": 0.5, "omega": 0.2, "alpha": 0.1, "beta": 0.6}
EFFORT = {
    "exact": {"starts": 2},
    "simulated": {"starts": 2, "draws": 300},
    "moments": {"starts": 3, "samples": 4, "burn_in": 50},
    "smc": {"particles": 50},
    "mode": {},
}
_NO_DRAWS = ("lower_bound", "garch", "random_walk", "ar", "bvar")
UNABLE = {(name, "simulated"): "does not offer draws of the next period" for name in _NO_DRAWS}
UNABLE["lower_bound", "mode"] = "A particle filter is too noisy"
CASES = [
    (name, method)
    for name, row in ROWS.items()
    for method in typing.get_args(row().options.model_fields["method"].annotation)
]


def simulated(name):
    """The truth, a sample and the options that fit it."""
    model = bl.get_model(name)
    if not FREE[name]:
        shocks, y = np.random.default_rng(2).standard_normal((400, 2)), np.zeros((400, 2))
        for t in range(1, 400):
            y[t] = (0 if name == "random_walk" else 0.7) * y[t - 1] + [0.5, 2] * shocks[t]
        truth = {"a: shock to a": 0.5, "b: shock to b": 2}
        options = {"changes": True} if name == "random_walk" else {"lags": 1}
        return (
            truth | ({"a: a(-1)": 0.7} if "lags" in options else {}),
            pd.DataFrame(y, columns=["a", "b"]),
            options,
        )
    values = GARCH if name == "garch" else {**TRUTH, **model.usual}
    values = {key: values[key] for key in model.bounds}
    data = model.simulate(values, periods=120 if name == "lower_bound" else 400, seed=2)
    fix = {key: value for key, value in values.items() if key not in FREE[name]}
    return {key: values[key] for key in FREE[name]}, data, {"fix": fix}


def test_no_entry_is_left_out():
    assert FREE.keys() == ROWS.keys()


@pytest.mark.parametrize(("name", "method"), [case for case in CASES if case[1] != "gmm"])
def test_it_recovers_the_truth_or_names_the_missing_ability(name, method):
    truth, data, options = simulated(name)
    options |= EFFORT[method]
    if method == "simulated":
        options |= {"runs": 3} if name == "brock_hommes" else {"bandwidth": "full"}
    if (name, method) == ("heuristic_switching", "moments"):
        # Its simulations are wild in much of the usual range, where J has other minima.
        options |= {"bounds": {"sigma_y": (0.1, 1), "sigma_pi": (0.05, 0.5)}}
    if name == "lower_bound":
        options |= {"filter_particles": 24, "schedule": "fixed"}
        options |= {"bounds": {"sigma_a": (0.1, 1), "a_bar": (0, 1)}, "starts": 1}
    if (name, method) in UNABLE:
        with pytest.raises(bl.BoundedLabError, match=UNABLE[name, method]):
            bl.estimate(name, data, method=method, **options)
        return
    fit = bl.estimate(name, data, method=method, **options)
    assert (fit.model, fit.method) == (name, method)
    # A fit that says it cannot be trusted must still be of the right size.
    share = 0.5 if "moments are jagged" in " ".join(fit.warnings) else 0.35
    assert {key: fit.parameters[key] for key in truth} == pytest.approx(truth, rel=share)


def test_gmm_estimates_both_parameters_of_a_curve():
    assert [case for case in CASES if case[1] == "gmm"] == [("cognitive_discounting", "gmm")]
    data = bl.get_model("cognitive_discounting").simulate({}, periods=400, seed=2)
    fit = bl.estimate("cognitive_discounting", data, method="gmm", curve="phillips")
    assert list(fit.parameters) == ["m_bar", "gamma"]
    assert fit.objective_name == "J"
