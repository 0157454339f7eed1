"""The shipped models, against what Dynare 5.3 gives for the authors' own."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import boundedlab as bl
from boundedlab.files import workflow_root


def example(name):
    return bl.read_mod(workflow_root() / "examples" / f"{name}.mod")


def outside_data(name):
    folder = os.environ.get("BOUNDEDLAB_TEST_DATA")
    if not (folder and (path := Path(folder).parent / "dynare" / name).exists()):
        pytest.skip("needs the authors' data, in dynare/ beside BOUNDEDLAB_TEST_DATA")
    return pd.read_csv(path, index_col=0)


@pytest.mark.parametrize(
    ("file", "initial", "errors", "expected"),
    [
        ("data", "wide", {}, -817.468027),
        ("data", "stationary", {}, -820.493222),
        ("data_missing", "stationary", {}, -814.726156),
        ("data_missing", "wide", {}, -813.320409),
        ("data_missing", "stationary", {"stderr_dy": 0.1, "stderr_pinfobs": 0.05}, -814.583783),
    ],
)
def test_smets_and_wouters_likelihood(file, initial, errors, expected):
    data = outside_data(f"sw07/{file}.csv").loc["1965Q1":]
    found = example("smets_wouters").log_likelihood(errors, data, 4, initial)
    assert found == pytest.approx(expected, abs=1e-5)


def test_smets_and_wouters_prior():
    assert example("smets_wouters").log_prior() == pytest.approx(-23.994070, abs=1e-5)


def test_an_and_schorfheides_likelihood_and_shocks():
    model, data = example("an_schorfheide"), outside_data("nk_small/data.csv")
    assert model.log_likelihood({}, data) == pytest.approx(-298.627437, abs=1e-5)
    first = model.smooth({}, data).loc["1983Q1", list(model.shocks)]
    np.testing.assert_allclose(first, [0.507835, 0.830167, -0.271862], atol=1e-5)


def test_an_and_schorfheides_nonlinear_model_has_the_same_responses():
    linear = example("an_schorfheide")
    nonlinear = bl.read_mod("""var y infl r g z c; varexo e_r e_g e_z;
    parameters tau nu phi beta; tau = 2.5; nu = 0.1; beta = 1/1.001; phi = tau*(1 - nu)/(nu*0.6);
    model;
    1 = exp(-tau*c(+1) + tau*c + r - z(+1) - infl(+1));
    (1 - nu)/(nu*phi)*(exp(tau*c) - 1) = (exp(infl) - 1)*((1 - 1/(2*nu))*exp(infl) + 1/(2*nu))
        - beta*(exp(infl(+1)) - 1)*exp(-tau*c(+1) + tau*c + y(+1) - y + infl(+1));
    exp(c - y) = exp(-g) - phi/2*(exp(infl) - 1)^2;
    r = 0.78*r(-1) + 0.22*(1.8*infl + 0.6*(y - g)) + e_r;
    g = 0.97*g(-1) + e_g; z = 0.9*z(-1) + e_z; end;
    shocks; var e_r; stderr 0.22; var e_g; stderr 0.7; var e_z; stderr 0.2; end;""")
    both = linear.impulse_responses().merge(
        nonlinear.impulse_responses(), on=["shock", "variable", "period"]
    )
    assert len(both) == 3 * 5 * 20
    np.testing.assert_allclose(both["mean_x"], both["mean_y"], atol=1e-10)


def test_the_three_equation_model_has_galis_closed_form():
    table = example("new_keynesian").impulse_responses({"rho_i": 0}, periods=1)
    found = table.set_index(["shock", "variable"])["mean"]["e_demand"]
    scale = 0.3 / ((1 - 0.99 * 0.8) * (2 * (1 - 0.8) + 0.125) + 0.1 * (1.5 - 0.8))
    assert found["output_gap"] == pytest.approx((1 - 0.99 * 0.8) * scale)
    assert found["inflation"] == pytest.approx(0.1 * scale)


def test_the_pages_examples_run(monkeypatch):
    monkeypatch.chdir(workflow_root())
    first, second = re.findall(
        r"```python\n(.*?)```", Path("docs/dynare.md").read_text(), re.DOTALL
    )
    names = {}
    exec(first, names)
    fit = names["fit"]
    assert fit.converged
    assert fit.intervals().loc["rho_i", "low"] < 0.7 < fit.intervals().loc["rho_i", "high"]
    exec(second, names)
    assert names["model"].bounds["kappa"] == (0.01, np.inf)
    assert (names["model"].usual["beta"], len(names["model"].priors)) == (0.995, 11)
