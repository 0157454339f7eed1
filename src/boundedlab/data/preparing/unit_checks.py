"""The sign of each mistake in units: one small function each, which gives a `Doubt` or None."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from boundedlab.data.filters import log_percent
from boundedlab.data.preparing.irregularities import robust_sd

_SAYS_REAL = re.compile(
    r"(?<![a-z])(real|rgdp|réel|chain|volume|constant|clv|cvm|gdpc(1|a|96))|^yer$", re.IGNORECASE
)
_SAYS_NOMINAL = re.compile(r"nominal|current|(?<![a-z])(ngdp|cp_m)", re.IGNORECASE)
_SAYS_OUTPUT = re.compile(r"gdp|gnp|output|product|bip|pib", re.IGNORECASE)


class Doubt(NamedTuple):
    evidence: str
    unit: str
    """The declaration that puts it right."""
    otherwise: str = ""


def growth_of(level: pd.Series) -> pd.Series:
    return log_percent(level).diff().dropna()


def _range(series: pd.Series) -> str:
    return f"{series.name} stays between {series.min():.4g} and {series.max():.4g}"


def logged_output(output: pd.Series) -> Doubt | None:
    growth = growth_of(output)
    spread = robust_sd(growth)
    # Output's growth has an SD of 0.3 to 3 per cent a quarter; its logarithm's, a fraction of it.
    smooth = spread < 0.18 or (spread < 0.3 and growth.mean() < 0.2)
    if not (growth.std() < 0.2 or (smooth and output.max() < 40)):
        return None
    return Doubt(
        f"{output.name} is unusually smooth: its growth varies by {spread:.2g}% a quarter. It "
        "must be a level, not a logarithm, but looks like one.",
        "log" if output.max() < 40 else "log100",
    )


def logged_prices(prices: pd.Series) -> Doubt | None:
    """An index is seldom as low as a logarithm unless inflation has been high."""
    growth = growth_of(prices)
    yearly, spread = 4 * growth.mean(), robust_sd(growth)
    low, high = prices.min(), prices.max()
    if low > 2.3 and high < 10 and (yearly < 3 or (spread < 0.5 and yearly < 4)):
        unit = "log"
    elif low > 1.2 and high < 2.8 and spread < 0.12 and yearly < 1.5:
        unit = "log10"
    elif low > 300 and high < 700 and spread < 0.15 and yearly < 1.5:
        unit = "log100"
    else:
        return None
    return Doubt(
        f"{_range(prices)} and rises by only {yearly:.2g}% a year, so it looks like the "
        "logarithm of a price index.",
        unit,
    )


def change_as_index(level: pd.Series, rate: pd.Series | None = None) -> Doubt | None:
    """An index on the year before hovers above 100, and undoes each move four quarters later."""
    growth = growth_of(level)
    yearly, middle = 4 * growth.mean(), level.median()
    if not (99.5 < middle < 200 and level.min() > 75 and yearly < (0.4 if rate is None else 0.8)):
        return None
    # Where prices are stable, an index on a base year also stays near 100, but rates are low.
    stalls = rate is not None and yearly < 0.4 and rate.median() > max(2.5, (middle - 100) / 2)
    if middle > 125 and not stalls:
        return None
    echoes = {"previous_100": growth.autocorr(1), "year_ago_100": growth.autocorr(4)}
    if not (stalls or min(echoes.values()) < -0.3):
        return None
    unit = min(echoes, key=echoes.__getitem__) if echoes["previous_100"] < -0.1 else "year_ago_100"
    before = "the period before" if unit == "previous_100" else "the same quarter a year earlier"
    return Doubt(
        f"{_range(level)} and does not grow, so it looks like a rate of change, with {before} "
        "as 100.",
        unit,
    )


def nominal_output(
    output: pd.Series, inflation: pd.Series | None, names: Sequence[str], form: str
) -> Doubt | None:
    """`form` is what is declared already, such as _log."""
    unit = f"nominal{form}"
    name, deflates = str(output.name), ", which deflates it by the prices"
    if _SAYS_REAL.search(name):
        return None
    if real := [one for one in names if _SAYS_REAL.search(one) and _SAYS_OUTPUT.search(one)]:
        return Doubt(
            f"{name} is used as output, but may be nominal, since the data also have '{real[0]}'. "
            f'The model needs real output: choose it with --columns "output={real[0]}".',
            "",
        )
    if _SAYS_NOMINAL.search(name):
        return Doubt(f"By its name, {name} is nominal, not real output.", unit, deflates)
    from_fred = any(
        re.fullmatch(r"CPIAUCSL|GDPDEF|GDPCTPI|PCEPI|FEDFUNDS|TB3MS|DFF", n) for n in names
    )
    if from_fred and re.fullmatch(r"G[DN]P(_\d{8})?", name):
        evidence = f"{name} looks like FRED's series of nominal output; the real one is GDPC1."
        return Doubt(evidence, unit, deflates)
    if inflation is None:
        return None
    # Real growth does not rise with inflation, and seldom outruns high inflation for long.
    both = pd.DataFrame({"growth": 4 * growth_of(output), "inflation": inflation}).dropna()
    growth, prices = both.mean()
    years = both.rolling(4).mean().dropna()
    slope = years.cov().to_numpy()[0, 1] / max(years["inflation"].var(), 1e-12)
    if growth > prices and ((slope > 0.35 and growth > 4.5) or (prices > 3.5 and growth > 6.5)):
        return Doubt(
            f"{name} grows by {growth:.1f}% a year, with inflation of {prices:.1f}% (and "
            f"{slope:+.1f} for each further point), so it looks nominal, not real.",
            unit,
            f"{deflates}; if not, output=real{form} silences this",
        )
    return None


def logged_potential(potential: pd.Series, output: pd.Series) -> Doubt | None:
    ratio = (output / potential).median()
    if 0.7 < ratio < 1.4 or not potential.max() < 40 < output.median():
        return None
    return Doubt(f"{_range(potential)}, far below output, so it looks like a logarithm.", "log")


def gross_rate(rate: pd.Series, inflation: pd.Series | None) -> Doubt | None:
    usual = 0 if inflation is None else inflation.mean()
    if not (rate.min() > 0.97 and rate.max() < 1.3 + (usual > 8) * usual / 20):
        return None
    return Doubt(
        f"{_range(rate)}, so it looks like a gross rate: 1.05 for 5%.",
        "gross",
        ", or quarterly_gross if it is per quarter",
    )


def scale_of_rate(rate: pd.Series, inflation: pd.Series | None) -> Doubt | None:
    usual = 3.0 if inflation is None else inflation.mean()
    # At the lower bound a rate is this small too, but a hundred times it would dwarf inflation.
    small = rate.min() > -0.015 and rate.max() < max(0.25, usual / 20)
    if small and 100 * rate.mean() < 2 * max(usual, 0) + 5:
        return Doubt(
            f"{_range(rate)}, so it looks like a fraction. It must be in per cent: 5, not 0.05.",
            "fraction",
            ", or quarterly_fraction if it is per quarter",
        )
    if rate.mean() > 25 + 4 * abs(usual):
        return Doubt(
            f"{rate.name} averages {rate.mean():.0f}, far above inflation, so it looks like "
            "basis points and not per cent.",
            "basis_points",
        )
    off_the_bound = rate.quantile(0.25) > 0.7
    if inflation is not None and off_the_bound and rate.mean() < 0.6 * usual:
        return Doubt(
            f"{rate.name} averages {rate.mean():.2g} beside inflation of {usual:.2g}% a year, so "
            "it looks like a rate per quarter.",
            "quarterly",
        )
    return None


def mixed_periods(
    table: pd.DataFrame, columns: Mapping[str, str], per_quarter: float
) -> dict[str, Doubt]:
    """In the same units, inflation and the rate vary about as much as each other."""
    pair = table[["inflation", "rate"]]
    spread, mean = pair.std(), pair.mean()
    for large, small in (("rate", "inflation"), ("inflation", "rate")):
        ratio = spread[large] / spread[small]
        if per_quarter == 1:
            mixed = ratio > 2 and spread[large] > (1.1 if large == "rate" else 1.6)
        else:
            mixed = large == "rate" and ratio > 2 and spread[small] < 0.55
        evidence = f"{columns[large]} varies {ratio:.1f} times as much as {columns[small]}"
        if not mixed and large == "rate" and (mean > 0.75 * spread).all():
            ratio = mean[large] / mean[small]
            mixed = ratio > 3.5 and (mean[large] > 2.5 or per_quarter < 1)
            evidence = f"{columns[large]} averages {ratio:.1f} times {columns[small]}"
        if mixed:
            role, unit = (large, "annual") if per_quarter == 1 else (small, "quarterly")
            verdict = f"so it looks annual and {columns[small]} quarterly."
            return {role: Doubt(f"{evidence}, {verdict}", unit)}
    return {}
