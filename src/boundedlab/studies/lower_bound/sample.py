"""The US sample: growth per head, inflation and the funds rate, in per cent a quarter."""

import pandas as pd

from boundedlab.data.filters import log_percent
from boundedlab.data.quarterly import clip_span, cover, to_quarterly
from boundedlab.errors import DataError
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.settings import QuarterSpan
from boundedlab.studies.lower_bound.settings import Sample

FEWEST_QUARTERS = 30


def build(settings: Sample, context: Context) -> Outputs:
    series = {name: to_quarterly(one) for name, one in context.series.items()}
    span = clip_span(settings.span, *series.values(), lags=1) if context.stand_in else settings.span
    output = cover(series[settings.output], span, lags=1)
    if settings.population:
        output = (output / cover(series[settings.population], span, lags=1)).rename(settings.output)
    prices, rate = series[settings.prices], series[settings.rate]
    return {"sample": observables(output, prices, rate, span, settings.zero_below)}


def observables(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, zero_below: float
) -> pd.DataFrame:
    """From quarterly real output per head, a price index and a rate in per cent a year."""
    quarterly_rate = cover(rate, span) / 4
    if len(quarterly_rate) < FEWEST_QUARTERS:
        raise DataError(
            f"{span.start} to {span.end} has {len(quarterly_rate)} quarters; "
            f"at least {FEWEST_QUARTERS} are needed."
        )
    return pd.DataFrame(
        {
            "output_growth": log_percent(cover(output, span, lags=1)).diff().iloc[1:],
            "inflation": log_percent(cover(prices, span, lags=1)).diff().iloc[1:],
            "rate": quarterly_rate.where(quarterly_rate > zero_below, 0.0),
        }
    )
