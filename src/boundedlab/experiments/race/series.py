"""The three series of a macroeconomic race."""

import pandas as pd

from boundedlab.data.filters import log_percent, one_sided_hp_cycle
from boundedlab.data.quarterly import cover, log_growth
from boundedlab.settings import QuarterSpan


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
