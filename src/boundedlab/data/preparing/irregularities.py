"""Jumps and seasons in a quarterly series, whatever its role."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from boundedlab.arrays import Booleans
from boundedlab.data.filters import log_percent
from boundedlab.data.preparing.adjustments import as_stretches
from boundedlab.data.preparing.units import is_level

# A jump is this many robust SDs from the quarters around it, and at least so many points: the
# autumn of 2008 and changes of VAT are many SDs too, but no fault of the data.
_JUMP_IN_SDS = 7.0
_LEAST_JUMP = {"prices": 4.0, "inflation": 4.0, "rate": 10.0, "natural_rate": 10.0}
_LEAST_OTHER_JUMP = 5.5
# No economy has shrunk or grown by this much in a quarter, in per cent, and stayed there.
_SURELY_A_BREAK = 25.0
_SEASONAL_P_VALUE = 1e-4
_LEAST_SEASONAL_RANGE = 0.3


def robust_sd(values: pd.Series) -> float:
    return 1.4826 * float((values - values.median()).abs().median())


def jumps(role: str, series: pd.Series, quarters_per_unit: int = 1) -> Iterator[str]:
    """`quarters_per_unit` is 4 for growth or inflation at annual rates."""
    is_growth = role in ("inflation", "output_growth")
    change = (
        log_percent(series).diff() if is_level(role) else series if is_growth else series.diff()
    )
    usual = change.rolling(9, center=True, min_periods=1).median()
    surprise = change - usual
    least = _LEAST_JUMP.get(role, _LEAST_OTHER_JUMP) * quarters_per_unit
    if role in ("rate", "natural_rate"):
        least = max(least, 2 * series.abs().median())
    # High inflation is also more erratic.
    bar = np.maximum(least + usual.abs() / 2, _JUMP_IN_SDS * robust_sd(surprise))
    large = (surprise.abs() > bar).to_numpy()
    if not large.any():
        return
    # The way back from an outlier can be a little smaller, and belongs to it.
    large = large | (_beside(large) & (surprise.abs() > bar / 2).to_numpy())
    unit = "%" if is_level(role) else " points"
    moves = " and ".join(f"{x:+.1f}{unit} in {at}" for at, x in list(surprise[large].items())[:4])
    evidence = (
        f"{series.name} jumps by {moves}{' and more' if large.sum() > 4 else ''}, where its usual "
        f"surprise is {robust_sd(surprise):.2g}{unit}."
    )
    where = as_stretches(series.index, large)
    leave_out = f"leave it out with --exclude {where}"
    net, gross = abs(surprise[large].sum()), surprise[large].abs().sum()
    if not is_level(role) or net < gross / 2:
        yield f"{evidence} Such an outlier can decide the fit: {leave_out}."
    elif role == "prices" or net > _SURELY_A_BREAK:
        yield (
            f"{evidence} It stays there, as after a change of base year or units. Join the break "
            f"with --splice {role}={where}."
        )
    else:
        yield (
            f"{evidence} If that is a change of base year, join the break with --splice "
            f"{role}={where}. If it is a true outlier, {leave_out}."
        )


def _beside(marked: Booleans) -> Booleans:
    return np.asarray(np.convolve(marked, [1, 1, 1], "same") > 0)


def seasons(role: str, series: pd.Series, left_out: Booleans) -> Iterator[str]:
    """An F test of quarterly means, on changes less their moving average over a year."""
    change = log_percent(series).diff() if is_level(role) else series
    trend = change.rolling(4).mean().rolling(2).mean().shift(-2)
    irregular = (change - trend).mask(_beside(left_out)).dropna()
    if len(irregular) < 16:
        return
    # One outlier must neither make a season nor hide one.
    reach = 4 * robust_sd(irregular)
    irregular = irregular.clip(-reach, reach)
    index = irregular.index
    quarter = index.quarter if isinstance(index, pd.PeriodIndex) else (index - 1) % 4 + 1
    means = irregular.groupby(quarter).mean()
    rest = float((irregular - means[quarter].to_numpy()).var())
    if means.max() - means.min() < _LEAST_SEASONAL_RANGE:
        return
    freedom = len(irregular) - 4
    # Taking out the moving average leaves about 0.7 of the noise, and all of a season.
    ratio = 0.7 * (irregular.var() - rest) / 3 / max(rest / freedom, 1e-12)
    if fdtrc(3, freedom, ratio) < _SEASONAL_P_VALUE:
        yield (
            f"{series.name} is not seasonally adjusted: {'its growth' if is_level(role) else 'it'} "
            f"is {means.max() - means.min():.2g} points higher in Q{means.idxmax()} than in "
            f"Q{means.idxmin()}, year after year. Use the adjusted series, or --deseasonalise "
            f"{role}."
        )
