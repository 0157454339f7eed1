"""Whether the shocks look like the model's, and the data like its simulations."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from boundedlab.analysis.dates import label
from boundedlab.analysis.fitted import Fitted, noted
from boundedlab.analysis.stability import warns_of_explosion
from boundedlab.arrays import Booleans, Floats
from boundedlab.interface.responses import band, lost_paths

COLUMNS = ("kind", "name", "check", "value", "model", "low", "high", "p_value", "flagged", "detail")
LEVEL, LAGS, SAMPLES, FEWEST_SAMPLES = 0.05, 8, 400, 100
_LISTED, _MOST_STEPS = 5, 2_000_000


@warns_of_explosion
def diagnostics(fitted: Fitted) -> pd.DataFrame:
    # Given the data, one draw of the shocks is standard normal if the model is true. Means are not.
    shocks, dates = fitted.histories[0].shocks[fitted.counted], fitted.dates[fitted.counted]
    rows = [
        {"kind": "shock", "name": name, **row}
        for name, series in zip(fitted.model.shocks, shocks.T, strict=True)
        for row in _tests(series, dates)
    ]
    count = min(max(_MOST_STEPS // len(fitted.data), FEWEST_SAMPLES), SAMPLES)
    moments, lost = _moments(fitted, count)
    table = pd.DataFrame([*rows, *moments], columns=COLUMNS).fillna({"detail": ""})
    notes = [
        f"Shocks: Ljung-Box tests of {_lags(len(shocks))} lags, on the shocks and their squares; "
        "the Jarque-Bera test; and the largest shock against that of as many normal ones.",
        f"Moments: the median and central 95% of {count} samples like the data in start and "
        "length. The samples are not detrended or filtered.",
        "A check is flagged if its p-value is below 0.05, so some are by chance. None allows for "
        "the estimation of the parameters.",
    ]
    if fitted.as_estimated.is_filtered:
        notes.append("The shocks are one draw of those that are possible, given the whole sample.")
    return noted(table.assign(flagged=table["p_value"] < LEVEL), [*notes, *lost])


def _lags(count: int) -> int:
    return max(min(LAGS, count // 5), 1)


def _tests(shocks: Floats, dates: pd.Index) -> Iterator[dict[str, Any]]:
    from statsmodels.stats.diagnostic import acorr_ljungbox  # Slow to import.

    if len(shocks) > 2:
        for check, series in (("autocorrelation", shocks), ("volatility clustering", shocks**2)):
            statistic, p_value = acorr_ljungbox(series, [_lags(len(shocks))]).iloc[0]
            yield {"check": check, "value": statistic, "p_value": p_value}
        statistic, p_value = stats.jarque_bera(shocks)
        shape = f"skewness {stats.skew(shocks):.2f}, kurtosis {stats.kurtosis(shocks) + 3:.2f}"
        yield {"check": "normality", "value": statistic, "p_value": p_value, "detail": shape}
    # The chance that any of so many normal shocks is as large.
    chances = stats.binom.sf(0, len(shocks), 2 * stats.norm.sf(np.abs(shocks)))
    order = np.argsort(-np.abs(shocks))
    outliers = order[chances[order] < LEVEL]
    listed = [f"{label(dates[at])} ({shocks[at]:+.1f})" for at in outliers[:_LISTED]]
    more = f" and {len(outliers) - _LISTED} more" if len(outliers) > _LISTED else ""
    largest = {"value": abs(shocks[order[0]]), "p_value": chances[order[0]]}
    yield {"check": "outliers", **largest, "detail": ", ".join(listed) + more}


def _moments(fitted: Fitted, count: int) -> tuple[list[dict[str, Any]], list[str]]:
    model, first, generator = fitted.model, fitted.model.given, fitted.stream("moments")
    data = fitted.data[first:]
    seen = fitted.seen[first:, None] & ~np.isnan(data)
    shocks = generator.standard_normal((count, len(data), len(model.shocks)))
    starts = np.tile(fitted.histories[0].states[first], (count, 1))
    paths = fitted.dynamics.measured(fitted.dynamics.run(starts, shocks)[0], fitted.data, generator)
    samples = paths[np.isfinite(paths[:, -1]).all(axis=1)][..., fitted.observed]
    rows = []
    for name, check, values in _statistics(np.vstack([data[None], samples]), seen, model.observed):
        row: dict[str, Any] = {"kind": "moment", "name": name, "check": check}
        value, simulated = values[0], values[1:][np.isfinite(values[1:])]
        if len(simulated) and np.isfinite(value):
            beyond = min((simulated <= value).sum(), (simulated >= value).sum())
            row["p_value"] = min(2 * (beyond + 1) / (len(simulated) + 1), 1.0)
            row["model"], (row["low"], row["high"]) = np.median(simulated), band(simulated, 0.95)
        rows.append({**row, "value": value})
    return rows, lost_paths(count - len(samples), count)


def _statistics(
    samples: Floats, seen: Booleans, names: tuple[str, ...]
) -> Iterator[tuple[str, str, Floats]]:
    """`seen` marks the values that count, by period and series."""
    means, sds = samples.mean(axis=1, where=seen), samples.std(axis=1, where=seen)
    with np.errstate(invalid="ignore", divide="ignore"):
        standard = np.where(seen, (samples - means[:, None]) / sds[:, None], 0)
    for n, name in enumerate(names):
        yield name, "mean", means[:, n]
        yield name, "SD", sds[:, n]
        for lag in (1, 4):
            products = standard[:, lag:, n] * standard[:, :-lag, n]
            yield name, f"autocorrelation at lag {lag}", products.sum(axis=1) / seen[:, n].sum()
    for (i, name), (j, other) in itertools.combinations(enumerate(names), 2):
        products = standard[..., i] * standard[..., j]
        shared = (seen[:, i] & seen[:, j]).sum() or np.nan
        yield name, f"correlation with {other}", products.sum(axis=1) / shared
