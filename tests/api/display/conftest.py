import warnings
from pathlib import Path

import pandas as pd
import pytest
from statsmodels.datasets import macrodata

import boundedlab as bl

HERE = Path(__file__).parent
MODEL = HERE / "saved" / "sticky.py"
AWKWARD = r"π $a_b$ & <b>50%</b> \x #1 ^~{}"


def quietly(model, data, **options):
    with warnings.catch_warnings(action="ignore", category=bl.EstimateWarning):
        return bl.estimate(model, data, **options)


def us_levels():
    table = macrodata.load_pandas().data[["realgdp", "cpi", "tbilrate"]]
    return table.set_axis(pd.period_range("1959Q1", periods=len(table), freq="Q"))


@pytest.fixture(scope="session")
def macro_fit():
    options = {"start": "1985Q1", "exclude": "2008Q4", "fix": {"gamma": 1}, "starts": 2}
    return quietly("heuristic_switching", us_levels(), method="exact", **options)


@pytest.fixture(scope="session")
def own_model():
    return bl.get_model(MODEL)


@pytest.fixture(scope="session")
def own_series(own_model):
    path = own_model.simulate({"ρ": 0.6, "_scale": 0.5}, periods=150, seed=3)
    return path[["y"]].set_axis([AWKWARD], axis=1).set_axis(pd.bdate_range("2020", periods=150))


@pytest.fixture(scope="session")
def own_fit(own_model, own_series):
    return quietly(own_model, own_series, columns={"y": AWKWARD}, starts=2)
