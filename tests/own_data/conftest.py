import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from statsmodels.datasets import macrodata


@pytest.fixture
def levels():
    """US output, prices and the Treasury bill rate, 1959Q1 to 2009Q3."""
    table = macrodata.load_pandas().data[["realgdp", "cpi", "tbilrate"]]
    return table.set_axis(pd.period_range("1959Q1", periods=len(table), freq="Q"))


@pytest.fixture
def prices():
    return sp500.load()["Close"].loc["2003":"2006"]


@pytest.fixture
def shocks():
    return np.random.default_rng(1).standard_normal((1200, 3))
