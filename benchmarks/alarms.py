"""How often the checks of units fire on real series, sound and spoilt: `alarms DATA [SEED]`.

Nothing is fitted. DATA also needs other/countries/{uk,japan,canada}.csv.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from boundedlab import read_series
from boundedlab.data.filters import hp_cycle, log_percent
from boundedlab.data.preparing import irregularities, plausibility
from boundedlab.data.preparing.price_history import doubts_about_prices
from boundedlab.data.quarterly import to_quarterly
from boundedlab.errors import DataError

SPANS = 15
Fault = tuple[str, Callable[[pd.DataFrame], pd.Series], str]
"""The column, its spoilt values, and what the message must hold."""


def _rebased(level: pd.Series, factor: float) -> pd.Series:
    return level * np.where(np.arange(len(level)) < len(level) // 2, 1, factor)


def _dip(level: pd.Series, factor: float) -> pd.Series:
    return level * np.where(np.arange(len(level)) == len(level) // 2, factor, 1)


def _seasonal(level: pd.Series, size: float) -> pd.Series:
    return level * np.resize(1 + size * np.array([-1, 0.3, 0, 0.7]), len(level))


LEVELS: dict[str, Fault] = {
    "gross rate": ("rate", lambda t: 1 + t["rate"] / 100, "=gross"),
    "rate as a fraction": ("rate", lambda t: t["rate"] / 100, "=fraction"),
    "rate in basis points": ("rate", lambda t: t["rate"] * 100, "=basis_points"),
    "rate per quarter": ("rate", lambda t: t["rate"] / 4, "=quarterly"),
    "logged prices": ("prices", lambda t: log_percent(t["prices"]) / 100, "prices=log"),
    "logged output": ("output", lambda t: log_percent(t["output"]) / 100, "output=log"),
    "year-ago index": ("prices", lambda t: t["year_ago"], "_100"),
    "inflation as prices": ("prices", lambda t: t["year_ago"] - 100, "prices=year_ago"),
    "nominal output, unnamed": ("output", lambda t: t["output"] * t["prices"], "=nominal"),
    "seasons of 2% in output": ("output", lambda t: _seasonal(t["output"], 0.01), "ise output"),
    "prices rebased by 10%": ("prices", lambda t: _rebased(t["prices"], 0.9), "--splice"),
    "a slump of 9%": ("output", lambda t: _dip(t["output"], 0.91), "--exclude"),
}
READY: dict[str, Fault] = {
    "annual rate, quarterly inflation": ("rate", lambda t: 4 * t["rate"], "rate=annual"),
    "annual inflation, quarterly rate": ("inflation", lambda t: 4 * t["inflation"], "n=annual"),
    "gap as a fraction": ("output_gap", lambda t: t["output_gap"] / 100, "=fraction"),
    "ready rate as a fraction": ("rate", lambda t: t["rate"] / 100, "=fraction"),
}
PRICES: dict[str, Fault] = {
    "logged closes": ("close", lambda t: log_percent(t["close"]) / 100, "=log"),
    "padded weekends": ("close", lambda t: t["close"].asfreq("D").ffill(), "--drop-padding"),
    "a split of two for one": ("close", lambda t: _rebased(t["close"], 0.5), "--splice"),
    "a close in pounds": ("close", lambda t: _dip(t["close"], 0.01), "--exclude"),
}


def economies(data: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Before 2020, whose outlier is a true alarm."""
    us = [("fred/GDPC1.csv", None), ("fred/CPIAUCSL.csv", None), ("fred/FEDFUNDS.csv", None)]
    sources: dict[str, list[tuple[str, str | None]]] = {
        "us": [*us],
        "us deflator": [us[0], ("fred/GDPDEF.csv", None), us[2]],
        "euro": [("awm/awm19up18.csv", column) for column in ("YER", "YED", "STN")],
    }
    for name in ("uk", "japan", "canada"):
        file = f"other/countries/{name}.csv"
        sources[name] = [(file, column) for column in ("real_gdp", "cpi", "short_rate")]
    for name, three in sources.items():
        series = [to_quarterly(read_series(data / file, column)) for file, column in three]
        table = pd.concat(series, axis=1, keys=["output", "prices", "rate"])
        table["year_ago"] = 100 * table["prices"] / table["prices"].shift(4)
        yield name, table.dropna().loc[lambda t: t.index < pd.Period("2020Q1")]


def spans(
    table: pd.DataFrame, least: int, generator: np.random.Generator
) -> Iterator[pd.DataFrame]:
    for _ in range(SPANS):
        length = int(np.exp(generator.uniform(np.log(least), np.log(len(table)))))
        start = generator.integers(len(table) - length + 1)
        yield table.iloc[start : start + length]


def as_ready(levels: pd.DataFrame) -> pd.DataFrame:
    gap, inflation = hp_cycle(log_percent(levels["output"])), log_percent(levels["prices"]).diff()
    table = pd.DataFrame({"output_gap": gap, "inflation": inflation, "rate": levels["rate"] / 4})
    return table.dropna() - table.mean()


def alarms(table: pd.DataFrame, changed: str | None = None) -> list[str]:
    if "close" in table:
        return list(doubts_about_prices(table["close"], 252, None))
    series = {str(role): one for role, one in table.items() if role != "year_ago"}
    try:
        if "output" in table:
            found = list(plausibility.doubts_about_levels(series))
        else:
            found = list(plausibility.doubts_about_ready(table, {r: r for r in series}, True))
    except DataError as error:
        return [str(error)]
    for role in [changed] if changed else series:
        found += irregularities.jumps(role, series[role])
        found += irregularities.seasons(role, series[role], np.zeros(len(table), bool))
    return found


def trials(data: Path, seed: int) -> Iterator[tuple[str, str, bool, str]]:
    generator = np.random.default_rng(seed)
    samples = []
    for name, whole in economies(data):
        for span in spans(whole, 40, generator):
            base = generator.choice(whole["prices"].iloc[-120:])
            levels = span.assign(prices=100 * span["prices"] / base)
            samples += [(name, "levels", levels, LEVELS), (name, "ready", as_ready(levels), READY)]
    for file in sorted((data / "indices").glob("*.csv")):
        whole = read_series(file).to_frame("close")
        samples += [(file.stem, "closes", one, PRICES) for one in spans(whole, 250, generator)]
    for name, form, table, faults in samples:
        where = f"{name} {table.index[0]} to {table.index[-1]}"
        found = alarms(table)
        yield f"sound {form}", where, bool(found), " ".join(found)
        for fault, (column, spoil, remedy) in faults.items():
            spoilt = spoil(table).rename(column)
            given = spoilt.to_frame() if form == "closes" else table.assign(**{column: spoilt})
            said = " ".join(alarms(given, column))
            yield fault, where, remedy in said, said


if __name__ == "__main__":
    rows = trials(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
    outcomes = pd.DataFrame(rows, columns=["case", "where", "alarm", "message"])
    print(outcomes.groupby("case", sort=False)["alarm"].agg(alarms="sum", samples="size"))
    for row in outcomes[outcomes["case"].str.startswith("sound") & outcomes["alarm"]].itertuples():
        print(f"{row.where}: {row.message}")
