"""Forecasts that go through the horizon in stretches, and rules under which nothing settles."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import boundedlab as bl
from boundedlab.analysis import forecasts, past
from boundedlab.analysis.fitted import Fitted
from boundedlab.analysis.frontier import frontier


@bl.model(
    parameters={"rho": (0, 2), "status": 0.5},
    variables={"x": 0.0, "y": 0.0, "level": 0.0},
    shocks=["e"],
    observed=["x"],
)
def roots(p, last, shock, now):
    now.x = p.rho * last.x + shock.e
    now.y = 0.1 * now.x
    now.level = p.status * last.level + shock.e


FITTED = Fitted(roots, {"rho": 0.9, "status": 0.5}, np.ones((5, 1)), pd.RangeIndex(1, 6))


def test_a_forecast_in_stretches_is_that_of_the_closed_form(monkeypatch):
    monkeypatch.setattr(forecasts, "_MOST_VALUES", 3 * 3 * forecasts.PATHS)
    found = forecasts.forecast(FITTED, 8, [0.5, 0.9]).query("variable == 'x'")
    sds = np.sqrt((1 - 0.81 ** found["period"]) / 0.19)
    assert list(found["mean"]) == pytest.approx(list(0.9 ** found["period"]))
    widths = 2 * stats.norm.ppf((1 + found["level"]) / 2) * sds
    assert list(found["high"] - found["low"]) == pytest.approx(list(widths), rel=0.04)


def test_only_a_root_below_one_is_stable():
    table = frontier(FITTED, {"rho": [0.5, 0.99, 1.0, 1.002, 1.05, 1.5]}).set_index("rho")
    assert list(table.index[table["status"] == "stable"]) == [0.5, 0.99, 0.9]
    assert table["status"][1.0] == "the spread of x keeps growing"
    assert set(table["status"][[1.05, 1.5]]) == {"the simulated economy explodes"}
    assert "explodes, x grows most" in table.attrs["notes"][1]
    assert table["sd_x"][0.5] == pytest.approx(0.75**-0.5, rel=0.03)


def test_a_third_variable_may_drift_but_not_explode_and_a_parameter_may_be_called_status():
    table = frontier(FITTED, {"status": [1.0, 1.05]})
    assert table.attrs["parameters"] == ["parameter_status"]
    assert list(table["parameter_status"]) == [1.0, 1.05, 0.5]
    assert list(table["status"]) == ["stable", "the simulated economy explodes", "stable"]
    assert list(table["sd_level"].isna()) == [True, True, False]


def test_a_likelihood_names_the_variable_that_explodes():
    @bl.model(parameters={"a": (0, 3)}, variables={"x": 0, "b": 1}, shocks=["e"], observed=["x"])
    def runaway(p, last, shock, now):
        now.b = p.a * last.b
        now.x = now.b + shock.e

    with pytest.raises(bl.BoundedLabError, match="b explodes"):
        runaway.log_likelihood({"a": 2}, np.sin(np.arange(80)))


def test_agents_who_discount_expect_less_than_the_objective_forecast():
    model = bl.get_model("cognitive_discounting")
    values, data = model.complete({}), model.simulate({}, 30).to_numpy()
    last = past.states(Fitted(model, values, data, pd.RangeIndex(30))).iloc[-1]
    objective = model.ahead(values, data, np.zeros((1, 1, 3)))[0, 0, 1]
    assert last["objective_inflation"] == pytest.approx(objective)
    assert last["expected_inflation"] == pytest.approx(values["m_bar"] * objective)
