"""Picking rows and dates out of stored results."""

import numpy as np
import pandas as pd


def where(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    return table[np.all([table[name] == value for name, value in labels.items()], axis=0)]


def by_cell(fits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The fits of each Monte Carlo cell or column of a table, in the order of the config."""
    return {str(cell): fits[fits["cell"] == cell] for cell in fits["cell"].unique()}


def years(quarters: pd.Index) -> pd.Index:
    """Quarters as numbers for an axis, such as 1985.25."""
    periods = pd.PeriodIndex(quarters)
    return periods.year + (periods.quarter - 1) / 4
