"""The linear models against the figures that benchmarks/dynare_check.py recorded from Dynare."""

import json

import numpy as np
import pandas as pd
import pytest
from analysis.dynare_cases import CASES, RECORD, half_width, ours
from scipy.stats import norm

import boundedlab as bl
from boundedlab.analysis.fitted import Fitted
from boundedlab.analysis.forecasts import forecast
from boundedlab.analysis.frontier import frontier
from boundedlab.analysis.responses import impulse_responses


@pytest.mark.parametrize("name", CASES)
def test_every_figure_is_dynares(name):
    theirs = json.loads(RECORD.read_text())[name]
    theirs["half_width"] = half_width(theirs)
    for key, value in ours(name, np.array(theirs["data"])).items():
        # The ends of a fan are simulated: 20,000 paths leave them an SD of 1% of its half width.
        room = 0.04 * theirs[key] if key == "half_width" else 1e-7
        assert np.shape(value) == np.shape(theirs[key])
        assert (np.abs(value - np.array(theirs[key])) < room).all(), key


@pytest.mark.parametrize("name", CASES)
def test_our_fan_is_dynares_but_for_the_response_that_dynare_leaves_out(name):
    """Dynare's fan lacks the response after one period, and has one more at its far end."""
    theirs = json.loads(RECORD.read_text())[name]
    printed = np.subtract(theirs["forecast_high"], theirs["forecast_low"]) / 2
    fitted = Fitted(*CASES[name], np.array(theirs["data"]), pd.RangeIndex(len(theirs["data"])))
    responses = impulse_responses(fitted, 12)["mean"].to_numpy().reshape(3, 3, 12)
    np.testing.assert_allclose(half_width({"responses": responses}, without=1), printed, atol=1e-6)
    fan = forecast(fitted, 8, 0.9)
    ours = ((fan["high"] - fan["low"]) / 2).to_numpy().reshape(3, 8)
    variances = np.square(responses).sum(axis=0) * norm.ppf(0.95) ** 2
    mended = np.square(printed[:, 1:]) + variances[:, [1]] - variances[:, 2:9]
    np.testing.assert_allclose(ours[:, 1:], np.sqrt(mended), rtol=0.04)


def test_the_response_to_policy_at_the_published_point():
    table = bl.get_model("cognitive_discounting").impulse_responses({}, periods=4)
    gap = table.query("shock == 'policy' and variable == 'output_gap'")
    assert gap["period"].tolist() == [0, 1, 2, 3]
    for column in ("mean", "low", "high"):
        assert gap[column].tolist() == pytest.approx([-0.5848, -0.5713, -0.5200, -0.4639], abs=5e-5)


def test_rules_that_break_the_taylor_principle_are_counted_as_indeterminate():
    fitted = Fitted(*CASES["rational"], np.zeros((9, 3)), pd.RangeIndex(9))
    table = frontier(fitted, {"phi_pi": [0.0, 0.5, 0.9, 1.1]})
    assert table["sd_inflation"].isna().tolist() == [True, True, True, False, False]
    assert table.attrs["notes"][-1] == "At 3 of 5 rules, the equilibrium is indeterminate."
