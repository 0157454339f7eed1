import pandas as pd
import pytest
from statsmodels.datasets import macrodata


@pytest.fixture(scope="session")
def levels():
    """US output, prices and the rate, 1959Q1 to 1983Q4."""
    table = macrodata.load_pandas().data[["realgdp", "cpi", "tbilrate"]].iloc[:100]
    table.columns = ["output", "prices", "rate"]
    return table.set_axis(pd.period_range("1959Q1", periods=100, freq="Q"))


@pytest.fixture(scope="session")
def closes():
    from arch.data import sp500

    return sp500.load()["Close"].iloc[:700]
