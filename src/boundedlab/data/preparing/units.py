"""The units that a user can declare for a column, and their conversion to those of its role."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from boundedlab.errors import ConfigError, DataError, suggestion

# Each turns a logarithm into the natural one.
_LOGS = {"log": 1.0, "log10": np.log(10), "log100": 0.01}
# The value that means no change, and the quarters of growth in a value (0: one observation's).
_CHANGES = {
    "growth": (0, 0),
    "previous_100": (100, 0),
    "annualised": (0, 4),
    "year_ago": (0, 4),
    "year_ago_100": (100, 4),
}
# The value that means zero, and the per cent in one unit.
_SCALES = {"percent": (0, 1), "fraction": (0, 100), "gross": (1, 100), "basis_points": (0, 0.01)}
_PER_YEAR = {"annual": 1, "quarterly": 4}

PRICE_UNITS = ("level", *_LOGS)
LEVEL_UNITS = (*PRICE_UNITS, *_CHANGES)
RATE_UNITS = (*_SCALES, *_PER_YEAR, *(f"{per}_{scale}" for per in _PER_YEAR for scale in _SCALES))
AS_EXPECTED = ("level", "real", "percent")
"""Declaring one of these changes nothing, and so only silences the doubts about units."""
_BY_ROLE = {
    "output": (*LEVEL_UNITS, "real", "nominal"),
    "price": PRICE_UNITS,
    "output_gap": tuple(_SCALES),
    **dict.fromkeys(("rate", "natural_rate", "inflation", "output_growth"), RATE_UNITS),
}


def is_level(role: str) -> bool:
    return "level" in _BY_ROLE.get(role, LEVEL_UNITS)


def is_change(unit: str) -> bool:
    return unit in _CHANGES


def per_log_percent(unit: str) -> float | None:
    """For a logarithm, what one per cent adds to it."""
    return float(0.01 / _LOGS[unit]) if unit in _LOGS else None


def form_of(unit: str) -> str:
    """Without the word by which output is said to be real or nominal, as in nominal_log."""
    return re.sub(r"^(real|nominal)_", "", unit)


def role_of(word: str, columns: Mapping[str, str], option: str) -> str:
    """The role that `word` names, by itself or through its column."""
    roles = {name.casefold(): role for role, name in columns.items()} | {r: r for r in columns}
    if word.casefold() not in roles:
        raise ConfigError(
            f"The option '{option}' names '{word}', which is neither a role nor a column in use. "
            + suggestion(word, columns)
        )
    return roles[word.casefold()]


def declared_units(given: Mapping[str, str], columns: Mapping[str, str]) -> dict[str, str]:
    """`given` by role, checked against the units that make sense for each."""
    declared = {}
    for word, text in given.items():
        role, unit = role_of(word, columns, "units"), re.sub(r"[ -]+", "_", text.strip().lower())
        known = _BY_ROLE.get(role, LEVEL_UNITS)
        if (form_of(unit) if role == "output" else unit) not in known:
            raise ConfigError(f"'{text}' is not a unit of {role}. Choose from: {', '.join(known)}.")
        declared[role] = unit
    return declared


def without_logs(series: pd.Series, unit: str) -> pd.Series:
    if unit not in _LOGS:
        return series
    logs = series * _LOGS[unit]
    if logs.abs().max() > 100:
        raise DataError(f"{series.name} reaches {series.abs().max():g}, so it is not in '{unit}'.")
    return pd.Series(np.exp(logs), series.index, name=series.name)


def in_per_cent(series: pd.Series, unit: str, usual: str, wanted: str) -> pd.Series:
    """Per `wanted` period, "annual" or "quarterly". A unit without a period has the `usual`."""
    period, _, scale = unit.partition("_")
    if period not in _PER_YEAR:
        period, scale = usual, unit
    zero, size = _SCALES[scale or "percent"]
    return (series - zero) * (size * _PER_YEAR[period] / _PER_YEAR[wanted])


def chained(quarterly: pd.Series, unit: str, per_quarter: int) -> pd.Series:
    """A level from the quarterly means of changes, of which a quarter has `per_quarter`."""
    if unit not in _CHANGES:
        return quarterly
    unchanged, quarters = _CHANGES[unit]
    change = (quarterly.to_numpy() - unchanged) / 100
    if not (change.min() > -1 and np.median(change) < 20):
        raise DataError(f"{quarterly.name} is out of range for the unit '{unit}'.")
    growth = np.log1p(change) * (1 / quarters if quarters else per_quarter)
    if unit.startswith("year_ago"):
        growth = _within_the_year(growth)
    logs = pd.Series(np.cumsum(growth), quarterly.index, name=quarterly.name)
    return without_logs(logs, "log")


def _within_the_year(averages: np.ndarray) -> np.ndarray:
    """Quarterly growth from its four-quarter averages, which fix it up to a seasonal pattern."""
    growth = np.full(len(averages) + 3, averages[0])
    for t in range(1, len(averages)):
        growth[t + 3] = growth[t - 1] + 4 * (averages[t] - averages[t - 1])
    growth = growth[3:]
    season = np.arange(len(growth)) % 4
    pattern = np.bincount(season, growth - averages) / np.bincount(season)
    return np.asarray(growth - (pattern - pattern.mean())[season])
