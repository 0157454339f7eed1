"""The US sample: output gap, inflation and interest rate, in per cent at quarterly rates."""

import pandas as pd

from boundedlab.data.filters import log_percent, one_sided_hp_cycle
from boundedlab.data.quarterly import clip_span, cover, to_quarterly
from boundedlab.errors import DataError
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.settings import QuarterSpan
from boundedlab.studies.heuristic_switching.settings import Sample

FEWEST_QUARTERS = 30


def build(settings: Sample, context: Context) -> Outputs:
    names = settings.output, settings.prices, settings.rate
    output, prices, rate = (to_quarterly(context.series[name]) for name in names)
    span = settings.span
    if context.stand_in:
        span = clip_span(span, output, prices, rate, lags=1)
    return {"sample": observables(output, prices, rate, span, settings.smoothing)}


def observables(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, smoothing: float
) -> pd.DataFrame:
    """From quarterly real output, a price index and an interest rate in per cent a year."""
    inflation = log_percent(cover(prices, span, lags=1)).diff().iloc[1:]
    if len(inflation) < FEWEST_QUARTERS:
        raise DataError(
            f"{span.start} to {span.end} has {len(inflation)} quarters; "
            f"at least {FEWEST_QUARTERS} are needed."
        )
    quarterly_rate = log_percent(1 + cover(rate, span) / 400)
    return pd.DataFrame(
        {
            "output_gap": one_sided_hp_cycle(log_percent(cover(output, span)), smoothing),
            "inflation": inflation - inflation.mean(),
            "rate": quarterly_rate - quarterly_rate.mean(),
        }
    )
