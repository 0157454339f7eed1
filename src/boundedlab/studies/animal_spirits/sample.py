"""The gaps of output, inflation and the interest rate, in per cent and at annual rates."""

import pandas as pd
from statsmodels.tsa.seasonal import STL

from boundedlab.data.filters import hp_cycle, log_percent
from boundedlab.data.quarterly import by_quarter, check_length, cover
from boundedlab.errors import DataError
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.settings import QuarterSpan
from boundedlab.studies.animal_spirits.settings import FEWEST_QUARTERS, Sample


def build(settings: Sample, context: Context) -> Outputs:
    return {"sample": from_context(settings, context)}


def from_context(settings: Sample, context: Context) -> pd.DataFrame:
    chosen = {name: context.series[name] for name in settings.series}
    series, span = by_quarter(chosen, settings.span, context.stand_in)
    output, prices, rate = (series[name] for name in settings.series)
    adjust = settings.seasonal_adjustment == "stl"
    return observables(output, prices, rate, span, settings.smoothing, adjust, settings.filter_from)


def observables(
    output: pd.Series,
    prices: pd.Series,
    rate: pd.Series,
    span: QuarterSpan,
    smoothing: float = 1600.0,
    adjust_seasonally: bool = True,
    filter_from: str | None = None,
) -> pd.DataFrame:
    """From quarterly real output, a price index and an interest rate in per cent a year."""
    check_length(span, FEWEST_QUARTERS)
    filtered = QuarterSpan(start=filter_from or span.start, end=span.end)
    needed = cover(prices, filtered, lags=1)
    # The seasonal pattern is estimated on all the prices at hand, which steadies it at the ends.
    stretch = _unbroken_around(prices, needed.index[0]) if adjust_seasonally else needed
    inflation = 4 * log_percent(stretch).diff().iloc[1:]
    if adjust_seasonally:
        inflation -= STL(inflation.to_numpy(), period=4).fit().seasonal
    levels = {
        "output_gap": log_percent(cover(output, filtered)),
        "inflation_gap": cover(inflation, filtered),
        "rate_gap": cover(rate, filtered),
    }
    gaps = pd.DataFrame({name: hp_cycle(level, smoothing) for name, level in levels.items()})
    for name, level in levels.items():
        # The cycle of a straight line is rounding error, which would pass for data.
        if gaps[name].std() <= 1e-9 * level.abs().max():
            raise DataError(f"The {name.replace('_', ' ')} from {level.name} does not vary.")
    return gaps.iloc[-len(cover(prices, span)) :]


def _unbroken_around(series: pd.Series, quarter: pd.Period) -> pd.Series:
    holes_so_far = series.isna().cumsum().to_numpy()
    return series[holes_so_far == holes_so_far[series.index.get_loc(quarter)]].dropna()
