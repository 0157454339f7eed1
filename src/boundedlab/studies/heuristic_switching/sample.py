"""The US sample: output gap, inflation and interest rate, in per cent at quarterly rates."""

import pandas as pd

from boundedlab.data.filters import log_percent, one_sided_hp_cycle
from boundedlab.data.quarterly import by_quarter, check_length, cover, log_growth
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.settings import QuarterSpan
from boundedlab.studies.heuristic_switching.settings import Sample

FEWEST_QUARTERS = 30


def build(settings: Sample, context: Context) -> Outputs:
    series, span = by_quarter(context.series, settings.span, context.stand_in)
    output, prices, rate = (series[n] for n in (settings.output, settings.prices, settings.rate))
    return {"sample": observables(output, prices, rate, span, settings.smoothing)}


def observables(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, smoothing: float
) -> pd.DataFrame:
    """From quarterly real output, a price index and an interest rate in per cent a year."""
    check_length(span, FEWEST_QUARTERS)
    inflation = log_growth(prices, span)
    quarterly_rate = log_percent(1 + cover(rate, span) / 400)
    return pd.DataFrame(
        {
            "output_gap": one_sided_hp_cycle(log_percent(cover(output, span)), smoothing),
            "inflation": inflation - inflation.mean(),
            "rate": quarterly_rate - quarterly_rate.mean(),
        }
    )
