"""The US series, and the samples that the definitions of the data make of them."""

import math
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from boundedlab.data.filters import detrend, hp_cycle, log_percent
from boundedlab.data.quarterly import by_quarter, check_length, cover, log_growth
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.cognitive_discounting.settings import Definition, SampleSettings

FEWEST_QUARTERS = 40
_SHARED = ("gap", "prices", "rates", "trend")
# The choices that bear on each estimate.
FIELDS = {
    "system": _SHARED,
    "is": (*_SHARED, "natural_rate", "real_rate_lag"),
    "phillips": (*_SHARED, "forcing"),
}


class Fallback(NamedTuple):
    field: str
    choice: str
    note: str


# The choices that need a column which may be absent, and what replaces each in the baseline.
FALLBACKS = {
    "cbo": Fallback("gap", "hp", "Without GDPPOT, the output gap is an HP cycle."),
    "cbo_2019": Fallback("gap", "hp", "Without the 2019 vintages, the output gap is an HP cycle."),
    "cpi": Fallback("prices", "deflator", "Without CPIAUCSL, the one price index at hand is used."),
    "deflator_year": Fallback(
        "prices", "deflator", "Without prices for the year before, inflation is on the quarter."
    ),
    "laubach_williams": Fallback(
        "natural_rate",
        "constant",
        "Without the Laubach-Williams file, the natural rate is constant.",
    ),
    "labour_share": Fallback(
        "forcing", "output_gap", "Without PRS85006173, the output gap replaces the labour share."
    ),
}


def build(settings: SampleSettings, context: Context) -> Outputs:
    """One column per ingredient that the data at hand give, in per cent; rates are annual."""
    series, span = by_quarter(context.series, settings.span, context.stand_in)
    check_length(span, FEWEST_QUARTERS)
    # An old vintage ends early, and must not keep the study from a later span.
    for name in [name for name in series if name.endswith("_2019")]:
        found = series[name].dropna().index
        if len(found) and str(found[-1]) < span.end:
            context.say(f"{name} covers only {found[0]} to {found[-1]}, and is left out")
            del series[name]

    def logs(name: str) -> pd.Series:
        return log_percent(cover(series[name], span))

    table = {
        "rate": cover(series["FEDFUNDS"], span),
        "hp": hp_cycle(logs("GDPC1"), settings.smoothing),
        "deflator": 4 * log_growth(series["GDPDEF"], span),
    }
    on_year = (100 * (series["GDPDEF"] / series["GDPDEF"].shift(4) - 1)).reindex(table["hp"].index)
    if on_year.notna().all():
        table["deflator_year"] = on_year
    # One stand-in serves for both price indices, and should count as one definition.
    if "CPIAUCSL" in series and not series["CPIAUCSL"].equals(series["GDPDEF"]):
        table["cpi"] = 4 * log_growth(series["CPIAUCSL"], span)
    for suffix in ("", "_2019"):
        if {f"GDPC1{suffix}", f"GDPPOT{suffix}"} <= series.keys():
            table[f"cbo{suffix}"] = logs(f"GDPC1{suffix}") - logs(f"GDPPOT{suffix}")
    if "natural_rate" in series:
        table["laubach_williams"] = cover(series["natural_rate"], span)
    if "PRS85006173" in series:
        table["labour_share"] = logs("PRS85006173")
    cycles = {f"{name}_cycle": hp_cycle(one, settings.smoothing) for name, one in table.items()}
    # The HP gap is a cycle already, and is not filtered twice.
    return {"ingredients": pd.DataFrame(table | cycles | {"hp_cycle": table["hp"]})}


def lacking(definition: Definition, columns: Collection[str]) -> list[Fallback]:
    choices = dict(definition).values()
    return [FALLBACKS[one] for one in choices if one in FALLBACKS and one not in columns]


def nearest(definition: Definition, columns: Collection[str]) -> Definition:
    """The definition itself, with a fallback for each ingredient that is absent."""
    changes = {one.field: one.choice for one in lacking(definition, columns)}
    return definition.model_copy(update=changes)


def observables(ingredients: pd.DataFrame, definition: Definition) -> pd.DataFrame:
    """The series of the system and of both curves, less the definition's trend."""
    suffix = "_cycle" if definition.trend == "hp" else ""
    per_year = 4 if definition.rates == "quarterly" else 1
    prices_per_year = 1 if definition.rates == "annual" else 4
    gap = ingredients[definition.gap + suffix]
    constant = definition.natural_rate == "constant"
    natural = 0.0 if constant else ingredients["laubach_williams" + suffix]
    table = pd.DataFrame(
        {
            "output_gap": gap,
            "inflation": ingredients[definition.prices + suffix] / prices_per_year,
            "rate": ingredients["rate" + suffix] / per_year,
            "natural_rate": natural / per_year,
            "labour_share": ingredients.get("labour_share" + suffix, gap),
        }
    )
    if definition.trend == "none" and "labour_share" in ingredients:
        # In per cent of the index's base.
        table["labour_share"] -= 100 * math.log(100)
    if definition.trend in ("hp", "none"):
        return table
    return detrend(table, definition.trend)
