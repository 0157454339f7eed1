"""The mistakes in units that people make. What is surely wrong is an error; the rest, a warning."""

from collections.abc import Iterator, Mapping

import pandas as pd

from boundedlab.data.filters import log_percent
from boundedlab.errors import DataError

# The usual quarterly change, in per cent, beyond which a series that often falls is not a level.
_LARGEST_USUAL_CHANGE = {"output": 12.0, "prices": 3.0}


def check_variation(series: Mapping[str, pd.Series]) -> None:
    for one in series.values():
        if one.min() == one.max():
            raise DataError(f"{one.name} is {one.iloc[0]:g} throughout the sample.")
        if one.abs().max() > 1e100:
            raise DataError(f"{one.name} is too large to be data at {one.abs().idxmax()}.")


def doubts_about_levels(series: Mapping[str, pd.Series]) -> Iterator[str]:
    for role, limit in _LARGEST_USUAL_CHANGE.items():
        level = series[role]
        changes = log_percent(level).diff().dropna()
        if (usual := changes.abs().median()) > limit and (changes < 0).mean() > 0.25:
            raise DataError(
                f"{level.name} moves up and down by about {usual:.0f}% a quarter, so it looks "
                f"like a growth rate. The role '{role}' needs a level."
            )
        if changes.abs().max() > 50:
            yield f"{level.name} jumps in {changes.abs().idxmax()}. Do its units change there?"
        if role == "output" and changes.std() < 0.2:
            yield f"{level.name} is unusually smooth. It must be a level, not a logarithm."
    rate = series["rate"]
    if rate.abs().max() < 0.25:
        yield f"{rate.name} never exceeds 0.25. It must be in per cent: 5, not 0.05."
    if rate.median() > 50:
        yield f"{rate.name} is usually above 50. It must be in per cent, not in basis points."


def doubts_about_ready(
    table: pd.DataFrame, columns: Mapping[str, str], zero_mean: bool
) -> Iterator[str]:
    for role, name in columns.items():
        if abs(mean := table[role].mean()) > 50:
            raise DataError(
                f"{name} averages {mean:.4g}, so it looks like a level, but the role '{role}' is "
                "in per cent. Give levels the roles output, prices and rate."
            )
    if (table.std() < 0.05).all():
        yield "All three series vary very little. They must be in per cent: 1, not 0.01."
    off_centre = [
        name for role, name in columns.items() if abs(table[role].mean()) > 0.75 * table[role].std()
    ]
    if zero_mean and off_centre:
        yield (
            f"The model's series have mean zero, unlike {', '.join(off_centre)}. "
            "The option 'detrend' removes means or trends."
        )
