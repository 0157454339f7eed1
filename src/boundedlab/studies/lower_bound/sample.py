"""The US sample: growth per head, inflation and the funds rate, in per cent a quarter."""

import pandas as pd

from boundedlab.data.quarterly import by_quarter, check_length, cover, log_growth
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.settings import QuarterSpan
from boundedlab.studies.lower_bound.settings import Sample

FEWEST_QUARTERS = 30


def build(settings: Sample, context: Context) -> Outputs:
    series, span = by_quarter(context.series, settings.span, context.stand_in)
    output = series[settings.output]
    if settings.population:
        output = per_head(output, series[settings.population], span)
    prices, rate = series[settings.prices], series[settings.rate]
    return {"sample": observables(output, prices, rate, span, settings.zero_below)}


def per_head(output: pd.Series, population: pd.Series, span: QuarterSpan) -> pd.Series:
    return (cover(output, span, lags=1) / cover(population, span, lags=1)).rename(str(output.name))


def observables(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, zero_below: float
) -> pd.DataFrame:
    """From quarterly real output per head, a price index and a rate in per cent a year."""
    check_length(span, FEWEST_QUARTERS)
    quarterly_rate = cover(rate, span) / 4
    return pd.DataFrame(
        {
            "output_growth": log_growth(output, span),
            "inflation": log_growth(prices, span),
            "rate": quarterly_rate.where(quarterly_rate > zero_below, 0.0),
        }
    )
