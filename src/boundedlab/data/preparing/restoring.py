"""From the model's series back to the user's: what was removed, and how it is carried forward.

`Sample.restore` has the sample's `end`, `notes`, and for each of the `series` a `Way`, as a dict.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.data.filters import hp_cycle, log_percent
from boundedlab.data.preparing import units
from boundedlab.data.preparing.options import date_label

_PER_YEAR = {"annual": 1, "quarterly": 4}
_ROUNDING = 1e-8
_KNOWN_SERIES = {
    ("output_gap", "inflation", "rate"),
    ("output_gap", "inflation_gap", "rate_gap"),
    ("output_growth", "inflation", "rate"),
}


@dataclass(frozen=True)
class Way:
    """The steps from the paths of one of the model's variables, in their order."""

    source: str
    unit: str
    past: list[float] = field(default_factory=list)
    """The result in the sample's periods."""
    scale: float = 1.0
    offsets: list[float] = field(default_factory=lambda: [0.0])
    """Added in the periods ahead, and repeated."""
    slope: float = 0.0
    """Added for each period ahead."""
    start: float | None = None
    """If given, the values so far are changes from it."""
    recent: list[float] | None = None
    """If given, they are deviations from a moving average, whose other terms start as these."""
    in_logs: bool = False
    """Whether they are now 100 times the logarithm."""
    factor: float = 1.0
    shift: float = 0.0

    def apply(self, paths: Floats) -> Floats:
        count = paths.shape[1]
        values = self.scale * paths + np.resize(self.offsets, count)
        values += self.slope * np.arange(1, count + 1)
        if self.start is not None:
            values = self.start + values.cumsum(axis=1)
        if self.recent is not None:
            others, total = len(self.recent), np.full(len(paths), sum(self.recent))
            for t in range(count):
                values[:, t] = ((others + 1) * values[:, t] + total) / others
                total += values[:, t] - (self.recent[t] if t < others else values[:, t - others])
        return self.factor * (np.exp(values / 100) if self.in_logs else values) + self.shift


class Restoring:
    """What a sample's `restore` says. That of another span of the data says nothing."""

    def __init__(self, restore: Mapping[str, Any], table: pd.DataFrame) -> None:
        restore = restore if restore.get("end") == date_label(table.index[-1]) else {}
        self.ways = {name: Way(**way) for name, way in restore.get("series", {}).items()}
        self.notes: list[str] = list(restore.get("notes", ()))

    def __call__(self, paths: Mapping[str, Floats]) -> dict[str, Floats]:
        ways = {name: way for name, way in self.ways.items() if way.source in paths}
        return {**paths, **{name: way.apply(paths[way.source]) for name, way in ways.items()}}


def for_ready(
    table: pd.DataFrame,
    used: Mapping[str, pd.Series],
    declared: Mapping[str, str],
    periods: tuple[str, str],
) -> dict[str, Any]:
    """`periods` are those of the rates in `used` and in the `table`."""
    ways: dict[str, Way] = {}
    notes: list[str] = []
    for role, series in used.items():
        is_rate = role in ("inflation", "rate")
        scale = _PER_YEAR[periods[1]] / _PER_YEAR[periods[0]] if is_rate else 1.0
        way = _with_trend(Way(role, f"as {series.name}", scale=scale), series, table[role], notes)
        ways[role] = _as_declared(way, series, declared.get(role), periods[0] if is_rate else None)
    return _restore(table, ways, notes)


def for_levels(
    table: pd.DataFrame,
    used: Mapping[str, pd.Series],
    past_prices: pd.Series,
    declared: Mapping[str, str],
    period: str,
    seasonal: bool,
) -> dict[str, Any]:
    """`period` is that of the table's rates; `seasonal` says if its inflation is adjusted."""
    names, covered = tuple(table.columns[:3]), table.index.isin(used["prices"].index[1:]).all()
    if names not in _KNOWN_SERIES or not covered:
        return _restore(table, {}, ["The study's own preparation of the series cannot be undone."])
    real, inflation, rate = names
    notes: list[str] = []
    per_year, logs = _PER_YEAR[period], {r: log_percent(used[r]) for r in ("output", "prices")}
    growth, level = 4 * logs["prices"].diff().loc[table.index], used["rate"].loc[table.index]
    yearly = Way("inflation", "per cent a year", growth.tolist(), per_year)
    ways = {"inflation": _with_trend(yearly, growth, table[inflation], notes, seasonal)}
    way, gross = Way("rate", f"as {level.name}", scale=per_year), log_percent(1 + level / 400)
    if np.ptp(gross - table[rate]) < _ROUNDING:
        way = replace(way, scale=1.0, in_logs=True, factor=400.0, shift=-400.0)
    way = _with_trend(way, gross if way.in_logs else level, table[rate], notes)
    ways["rate"] = _as_declared(way, level, declared.get("rate"), "annual")

    if real == "output_growth":
        ways[real] = Way(real, "per cent a year", (4 * table[real]).tolist(), 4.0)
        output = Way(real, "", start=float(logs["output"].iloc[-1]))
    else:
        ways[real] = Way(real, "per cent", table[real].tolist())
        trend = logs["output"].loc[table.index] - table[real]
        # The last change of a one-sided trend also holds its revision.
        smooth = trend if "potential" in used else logs["output"] - hp_cycle(logs["output"])
        output = Way(real, "", offsets=[float(trend.iloc[-1])], slope=float(smooth.diff().iloc[-1]))
        notes.append(f"The trend of output keeps its last growth, {4 * output.slope:.2f}% a year.")
    way = ways["inflation"]
    offsets, last = [one / 4 for one in way.offsets], float(logs["prices"].iloc[-1])
    prices = replace(way, scale=way.scale / 4, offsets=offsets, slope=way.slope / 4, start=last)
    for role, way in (("output", output), ("prices", prices)):
        unit, series = declared.get(role, ""), (past_prices if role == "prices" else used[role])
        form = units.form_of(unit)
        if (
            units.is_change(form)
            or unit.startswith("nominal")
            or (role == "output" and "population" in used)
        ):
            notes.append(f"The level of {series.name} cannot be restored.")
            continue
        factor, series = units.per_log_percent(form), series.loc[table.index]
        past = series if factor is None else factor * log_percent(series)
        way = replace(way, unit=f"as {series.name}", past=past.tolist())
        ways[role] = replace(way, in_logs=factor is None, factor=factor or 1.0)
    return _restore(table, ways, notes)


def for_prices(
    table: pd.DataFrame, prices: pd.Series, window: int, trailing: bool, unit: str | None
) -> dict[str, Any]:
    if not trailing:
        note = (
            "A centred average needs later prices, so only the deviation from it is forecast. With "
            "the option 'trailing', so is the price."
        )
        return _restore(table, {}, [note])
    recent = prices.loc[: table.index[-1]].iloc[1 - window :].tolist()
    words = "a level" if units.per_log_percent(unit or "") else f"as {prices.name}"
    way = Way("deviation", words, table["price"].tolist(), recent=recent)
    return _restore(table, {"price": way}, ["The moving average follows each path of the price."])


def _with_trend(
    way: Way, whole: pd.Series, part: pd.Series, notes: list[str], seasonal: bool = False
) -> Way:
    """With what sets the `whole` apart from the model's `part`: a mean, a line or a filter's."""
    removed = whole.to_numpy() - way.scale * part.to_numpy()
    way, name = replace(way, offsets=[float(removed[-1])]), way.source.replace("_", " ")
    if np.ptp(removed) < _ROUNDING:
        return way
    if np.ptp(np.diff(removed)) < _ROUNDING:
        notes.append(f"The linear trend in the series '{name}' goes on.")
        return replace(way, slope=float(removed[-1] - removed[-2]))
    if not seasonal:
        notes.append(f"The filter's trend in the series '{name}' stays at its last value.")
        return way
    notes.append(f"The trend in the series '{name}' stays, and its last seasonal pattern repeats.")
    drift = (removed[-4:].mean() - removed[-8:-4].mean()) / 4
    return replace(way, offsets=(removed[-4:] + drift * np.arange(3, -1, -1)).tolist())


def _as_declared(way: Way, series: pd.Series, unit: str | None, period: str | None) -> Way:
    """`series` is in per cent, per `period`."""
    period = period or "quarterly"
    zero, one = units.in_per_cent(pd.Series([0.0, 1.0]), unit or "percent", period, period)
    size = one - zero
    past = ((series - zero) / size).tolist()
    return replace(way, past=past, factor=way.factor / size, shift=(way.shift - zero) / size)


def _restore(table: pd.DataFrame, ways: dict[str, Way], notes: list[str]) -> dict[str, Any]:
    if "output_growth" in ways:
        ways["notional_rate"] = replace(ways["rate"], source="notional_rate", past=[])
    series = {name: asdict(way) for name, way in ways.items()}
    return {"end": date_label(table.index[-1]), "series": series, "notes": notes}
