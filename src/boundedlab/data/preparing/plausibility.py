"""The mistakes in units that people make. What is surely wrong is an error; the rest, a warning.

Each message names the column, the evidence and the remedy.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from boundedlab.data.preparing import unit_checks
from boundedlab.data.preparing.unit_checks import Doubt
from boundedlab.data.preparing.units import AS_EXPECTED, is_level
from boundedlab.errors import DataError

# The usual quarterly change, in per cent, beyond which a series that often falls is not a level.
_LARGEST_USUAL_CHANGE = {"output": 12.0, "prices": 3.0}


def check_variation(series: Mapping[str, pd.Series]) -> None:
    for one in series.values():
        if one.min() == one.max():
            raise DataError(f"{one.name} is {one.iloc[0]:g} throughout the sample.")
        if one.abs().max() > 1e100:
            raise DataError(f"{one.name} is too large to be data at {one.abs().idxmax()}.")


def check_level(role: str, level: pd.Series) -> None:
    remedy = (
        f"Declare a change in per cent with --units {role}=year_ago (on a year earlier), "
        f"{role}=growth (on the observation before) or {role}=annualised."
    )
    if (level <= 0).any():
        date = level.index[level <= 0][0]
        fault = f"{level.name} is {level[date]:g} at {date}, but a level must be positive."
        if (level <= 0).sum() == 1 and level[date] <= 0.1 * level.median() > 5:
            raise DataError(f"{fault} Correct it, or leave it out with --exclude {date}.")
        if level.diff().std() < 0.15 * level.std():
            raise DataError(f"{fault} If it is a logarithm, say so with --units {role}=log.")
        raise DataError(f"{fault} Does the file hold growth rates? {remedy}")
    changes = unit_checks.growth_of(level)
    usual = changes.abs().median()
    if usual > _LARGEST_USUAL_CHANGE.get(role, np.inf) and (changes < 0).mean() > 0.25:
        raise DataError(
            f"{level.name} moves up and down by about {usual:.0f}% a quarter, so it looks "
            f"like a growth rate. The role '{role}' needs a level. {remedy}"
        )


def doubts_about_levels(
    series: Mapping[str, pd.Series],
    declared: Mapping[str, str] | None = None,
    names: Sequence[str] = (),
) -> Iterator[str]:
    """On series whose `declared` units have been converted. `names` are all the user's columns."""
    for role in filter(is_level, series):
        check_level(role, series[role])
    output, prices, rate = series["output"], series["prices"], series["rate"]
    doubts = {
        "prices": unit_checks.change_as_index(prices, rate) or unit_checks.logged_prices(prices)
    }
    # Wrong prices would cast doubt on the others, too.
    inflation = None if doubts["prices"] else 4 * unit_checks.growth_of(prices)
    doubts["output"] = unit_checks.change_as_index(output) or unit_checks.logged_output(output)
    doubts["rate"] = unit_checks.gross_rate(rate, inflation) or unit_checks.scale_of_rate(
        rate, inflation
    )
    if "potential" in series:
        doubts["potential"] = unit_checks.logged_potential(series["potential"], output)
    yield from worded(doubts, declared or {})
    unit = (declared or {}).get("output", "")
    if not (doubts["output"] or unit.startswith(("real", "nominal"))):
        nominal = unit_checks.nominal_output(output, inflation, names, f"_{unit}" if unit else "")
        yield from worded({"output": nominal}, {})


def worded(doubts: Mapping[str, Doubt | None], declared: Mapping[str, str]) -> Iterator[str]:
    for role, doubt in doubts.items():
        if doubt is None or declared.get(role) in AS_EXPECTED:
            continue
        if role in declared:
            yield f"Converted from '{declared[role]}', {doubt.evidence} Check that declaration."
        elif doubt.unit:
            yield f"{doubt.evidence} If so, use --units {role}={doubt.unit}{doubt.otherwise}."
        else:
            yield doubt.evidence


def check_ready(table: pd.DataFrame, columns: Mapping[str, str]) -> None:
    for role, name in columns.items():
        if abs(mean := table[role].mean()) > 50:
            raise DataError(
                f"{name} averages {mean:.4g}, so it looks like a level, but the role '{role}' is "
                "in per cent. Give levels the roles output, prices and rate."
            )


def doubts_about_ready(
    table: pd.DataFrame,
    columns: Mapping[str, str],
    zero_mean: bool,
    declared: Mapping[str, str] | None = None,
    per_quarter: float = 1.0,
) -> Iterator[str]:
    """`per_quarter` turns the table's inflation and rate into per cent a quarter."""
    spread = table.std()
    doubts: dict[str, Doubt | None] = {}
    for role, name in columns.items():
        # Near the lower bound a rate hardly varies, so alone it must vary still less.
        least = 0.015 / per_quarter if role == "rate" else 0.06
        if role == "rate" and spread["inflation"] < 0.06:
            least = 0.1
        if spread[role] < least:
            gross = 0.95 < table[role].mean() < 1.3
            kind = "a gross rate: 1.01 for 1%" if gross else "a fraction: 0.01 for 1%"
            evidence = f"{name} has an SD of only {spread[role]:.2g}, so it looks like {kind}."
            doubts[role] = Doubt(
                f"{evidence} It must be in per cent.", "gross" if gross else "fraction"
            )
    if not doubts.keys() & {"inflation", "rate"}:
        doubts |= unit_checks.mixed_periods(table, columns, per_quarter)
    yield from worded(doubts, declared or {})
    off_centre = [
        name for role, name in columns.items() if abs(table[role].mean()) > 0.75 * spread[role]
    ]
    if zero_mean and off_centre:
        yield (
            f"The model's series have mean zero, unlike {', '.join(off_centre)}. "
            "The option 'detrend' removes means or trends."
        )
