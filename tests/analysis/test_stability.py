from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import boundedlab as bl
from boundedlab.analysis import diagnostics, forecasts, past, responses
from boundedlab.analysis.fitted import Fitted
from boundedlab.analysis.stability import EXPLOSIVE, explosion_notes


@bl.model(
    parameters={"root": (-2, 2), "drift": (-1e9, 1e9), "sigma": (0, 1e9)},
    variables={"y": 0.0},
    shocks=["e"],
    observed=["y"],
)
def autoregression(p, last, shock, now):
    now.y = p.drift + p.root * last.y + p.sigma * shock.e


def fitted(root, drift=0.0, unit=1.0):
    values = {"root": root, "drift": drift * unit, "sigma": unit}
    data = autoregression.simulate(values, 60, seed=1).to_numpy()
    return Fitted(autoregression, values, data, pd.RangeIndex(60))


@pytest.mark.parametrize("unit", [1e-4, 1.0, 1e2])
@pytest.mark.parametrize(
    ("root", "drift"), [(0.5, 0), (0.999, 0), (1, 0), (1, 3), (-1, 0), (1.01, 0), (-1.05, 0)]
)
def test_only_a_root_outside_the_unit_circle_is_explosive_in_any_units(root, drift, unit):
    assert bool(explosion_notes(fitted(root, drift, unit))) == (abs(root) > 1)


def test_fat_tails_are_not_explosive(example):
    garch = example("garch")
    values = garch.complete({"mu": 0.0, "omega": 0.02, "alpha": 0.15, "beta": 0.849})
    data = garch.as_array(garch.simulate(values, 300, seed=1)[list(garch.observed)])
    assert explosion_notes(Fitted(garch, values, np.array(data), pd.RangeIndex(300))) == []


@pytest.mark.parametrize(
    "analysis",
    [
        responses.impulse_responses,
        responses.variance_decomposition,
        past.historical_decomposition,
        past.counterfactual,
        forecasts.forecast,
        diagnostics.diagnostics,
    ],
)
def test_each_table_warns_first_of_the_values_that_are_in_force(analysis):
    def warnings(root):
        notes = analysis(replace(fitted(0.5), changes={"root": root})).attrs["notes"]
        return [place for place, note in enumerate(notes) if note.startswith(EXPLOSIVE)]

    assert (warnings(1.03), warnings(0.9)) == ([0], [])
