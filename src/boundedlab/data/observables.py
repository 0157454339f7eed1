"""Each paper's three series, from quarterly real output, prices and a rate in per cent a year."""

from collections.abc import Mapping

import pandas as pd

from boundedlab.data.filters import detrend, hp_cycle, log_percent, one_sided_hp_cycle
from boundedlab.data.quarterly import check_length, cover, log_growth
from boundedlab.errors import DataError
from boundedlab.settings import QuarterSpan

FEWEST_QUARTERS, FEWEST_FOR_TRENDS = 30, 40


def one_sided_gap(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, smoothing: float
) -> pd.DataFrame:
    """Kukacka and Sacht's: inflation and the rate are per quarter, less their means."""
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


def cycles(
    output: pd.Series,
    prices: pd.Series,
    rate: pd.Series,
    span: QuarterSpan,
    smoothing: float = 1600.0,
    adjust_seasonally: bool = True,
    filter_from: str | None = None,
) -> pd.DataFrame:
    """Jang and Sacht's: HP cycles of all three, at annual rates."""
    check_length(span, FEWEST_FOR_TRENDS)
    filtered = QuarterSpan(start=filter_from or span.start, end=span.end)
    needed = cover(prices, filtered, lags=1)
    # The seasonal pattern is estimated on all the prices at hand, which steadies it at the ends.
    stretch = _unbroken_around(prices, needed.index[0]) if adjust_seasonally else needed
    inflation = 4 * log_percent(stretch).diff().iloc[1:]
    if adjust_seasonally:
        from statsmodels.tsa.seasonal import STL  # Slow to import.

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


def less_linear_trends(series: Mapping[str, pd.Series], span: QuarterSpan) -> pd.DataFrame:
    """Our baseline for Andrade, Cordeiro and Lambais, from series by role.

    Without `potential` the gap is an HP cycle, without `natural_rate` that is constant, and
    without `labour_share` the gap stands in.
    """
    check_length(span, FEWEST_FOR_TRENDS)

    def logs(role: str) -> pd.Series:
        return log_percent(cover(series[role], span))

    gap = logs("output") - logs("potential") if "potential" in series else hp_cycle(logs("output"))
    table = {
        "output_gap": gap,
        "inflation": log_growth(series["prices"], span),
        "rate": cover(series["rate"], span) / 4,
        "natural_rate": cover(series["natural_rate"], span) / 4
        if "natural_rate" in series
        else 0.0,
        "labour_share": logs("labour_share") if "labour_share" in series else gap,
    }
    return detrend(pd.DataFrame(table), "linear")


def growth_rates(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan, zero_below: float
) -> pd.DataFrame:
    """Hirose, Iiboshi, Shintani and Ueda's: all are per quarter, and keep their means."""
    check_length(span, FEWEST_QUARTERS)
    quarterly_rate = cover(rate, span) / 4
    return pd.DataFrame(
        {
            "output_growth": log_growth(output, span),
            "inflation": log_growth(prices, span),
            "rate": quarterly_rate.where(quarterly_rate > zero_below, 0.0),
        }
    )


def per_head(output: pd.Series, population: pd.Series, span: QuarterSpan) -> pd.Series:
    return (cover(output, span, lags=1) / cover(population, span, lags=1)).rename(str(output.name))


def _unbroken_around(series: pd.Series, quarter: pd.Period) -> pd.Series:
    holes_so_far = series.isna().cumsum().to_numpy()
    return series[holes_so_far == holes_so_far[series.index.get_loc(quarter)]].dropna()


def known_at_the_time(
    output: pd.Series, prices: pd.Series, rate: pd.Series, span: QuarterSpan
) -> pd.DataFrame:
    """Each quarter rests on no later one. Inflation and the rate are in per cent a quarter."""
    return pd.DataFrame(
        {
            "output_gap": one_sided_hp_cycle(log_percent(cover(output, span))),
            "inflation": log_growth(prices, span),
            "rate": cover(rate, span) / 4,
        }
    )
