"""What the model says would follow: responses, shares of variance, forecasts and the frontier."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import drawing
from boundedlab.api.display.drawing import (
    BAND,
    Drawing,
    Names,
    area,
    chosen,
    chosen_series,
    largest,
    legend,
    line,
    panels,
    times,
    title,
    zero_line,
)
from boundedlab.api.display.printed import percent
from boundedlab.report.figures import BLUE, GREY, INK, ORANGE
from boundedlab.report.text import to_matplotlib

_FAN = (0.5, 0.8, 0.95)
_ROUNDING = 1e-9
_MOST_RESPONSES = 64


def responses(
    fit: AnalysedEstimate, variables: Names = None, shocks: Names = None, **options: Any
) -> Drawing:
    table, model = fit.impulse_responses(**options), fit._fitted.model
    names, notes = chosen(variables, model.variables, model.observed)
    pairs, picked = _pairs(table, names, shocks)
    each = len(pairs) // len(names)
    columns = each if 1 < each <= 4 else _columns(len(pairs))
    figure, grid = panels(len(pairs), columns, 1.35 if len(pairs) > columns else 2.0)
    entries = {}
    for axes, (name, shock) in zip(grid, pairs, strict=True):
        own = table[table["variable"] == name]
        rows = own[own["shock"] == shock]
        # Or an axis would magnify rounding errors into a response.
        values = rows[["mean", "low", "high"]]
        values = values.mask(values.abs() < _ROUNDING * own["mean"].abs().max(), 0.0)
        x, marker = times(axes, rows["period"], 5), "o" if len(rows) == 1 else ""
        label = f"Response to a shock of {options.get('size', 1):g} SD"
        entries[label] = line(axes, x, values["mean"], INK, marker=marker, clip_on=False)
        if values["low"].notna().any():
            band = area(axes, x, values["low"], values["high"], BAND)
            entries[f"Central {percent(table.attrs['level'])}"] = band
        zero_line(axes)
        title(axes, f"{drawing.label(fit, shock)} → {drawing.label(fit, name)}")
    for axes in grid[-columns:]:
        axes.set_xlabel("Periods after the shock")
    legend(figure, entries)
    return Drawing(figure, table.attrs["notes"] + notes + picked)


def _pairs(
    table: pd.DataFrame, names: list[str], asked: Names
) -> tuple[list[tuple[str, str]], list[str]]:
    """Each variable with each shock, or if that is too many with those that move it most."""
    known = list(table["shock"].unique())
    if asked is not None or len(names) * len(known) <= _MOST_RESPONSES or len(known) <= 2:
        shocks = known if asked is None else chosen(asked, known, (), "shock")[0]
        return [(name, shock) for name in names for shock in shocks], []
    count = min(max(_MOST_RESPONSES // len(names), 2), 4)
    sizes = (table["mean"] ** 2).groupby([table["variable"], table["shock"]], sort=False).sum()
    pairs = [(name, shock) for name in names for shock in largest(sizes[name].to_dict(), count)]
    return pairs, [
        f"Of the {len(known)} shocks, each variable is drawn with the {count} that move it most. "
        "The option 'shocks' of fit.plot chooses others."
    ]


def variance(fit: AnalysedEstimate, variables: Names = None, **options: Any) -> Drawing:
    table, model = fit.variance_decomposition(**options), fit._fitted.model
    names, notes = chosen_series(variables, model.variables, model.observed)
    # Legends beside the panels need room.
    columns = 2 if len(model.shocks) > len(drawing.COLOURS) else _columns(len(names))
    figure, grid = panels(len(names), columns, 1.9 if len(names) <= 9 else 1.4, sharey=True)
    entries: dict[str, Any] = {}
    for axes, name in zip(grid, names, strict=True):
        rows, below = table[table["variable"] == name], np.zeros(1)
        shares = {
            shock: own["share"].to_numpy() for shock, own in rows.groupby("shock", sort=False)
        }
        horizons = rows["horizon"][rows["shock"] == model.shocks[0]].astype(str)
        places, entries = np.arange(len(horizons)), {}
        sizes = {shock: np.nansum(shares[shock]) for shock in model.shocks}
        for label, shocks, shade in drawing.shock_groups(sizes):
            heights = np.sum([shares[shock] for shock in shocks], axis=0)
            bars = axes.bar(places, heights, bottom=below, color=shade)
            entries[drawing.label(fit, label)] = bars
            below = below + heights
        entries = drawing.stack_legend(axes, entries)
        every = -(-len(places) // 8)
        axes.set_xticks(places[::every], horizons[::every])
        axes.set(xlabel="Horizon", ylim=(0, 1), yticks=[0, 0.25, 0.5, 0.75, 1])
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        title(axes, drawing.label(fit, name))
    legend(figure, entries)
    return Drawing(figure, table.attrs["notes"] + notes)


def forecast(
    fit: AnalysedEstimate,
    variables: Names = None,
    level: float | Sequence[float] = _FAN,
    **options: Any,
) -> Drawing:
    table = fit.forecast(level=list(np.ravel(level)), **options)
    past, units = fit.observations(options.get("units", "data")), table.attrs["units"]
    names, notes = chosen(variables, list(table["variable"].unique()), list(past.columns))
    # States are in the model's units, so they do not precede a forecast in others.
    if hidden := [name for name in names if name not in past and name not in units]:
        past = past.join(fit.states().reindex(columns=hidden))
    past = past.iloc[-max(4 * table["period"].max(), 24) :]
    levels = sorted(table["level"].unique(), reverse=True)
    shades = colormaps["Blues"](np.linspace(0.22, 0.6, len(levels)))
    figure, grid = panels(len(names), 2, 1.7 if len(names) > 2 else 2.2)
    entries = {}
    for axes, name in zip(grid, names, strict=True):
        known = past[name].to_numpy() if name in past else np.full(len(past), np.nan)
        before = times(axes, past.index, 7)
        entries["Past"] = line(axes, before, known, INK)
        for one, shade in zip(levels, shades, strict=True):
            rows = table[(table["variable"] == name) & (table["level"] == one)]
            # The fan opens from the last observation.
            x = np.r_[before[-1:], times(axes, rows["date"], 7)]
            mean, low, high = (np.r_[known[-1], rows[key]] for key in ("mean", "low", "high"))
            entries[f"Central {percent(one)}"] = area(axes, x, low, high, shade)
        entries["Mean"] = line(axes, x, mean, INK, linestyle="--")
        axes.set_xlim(before[0], x[-1])
        title(axes, with_unit(name if name in units else drawing.label(fit, name), units))
    legend(figure, entries)
    widest = table[(table["level"] == levels[0]) & table["variable"].isin(names)]
    return Drawing(figure, table.attrs["notes"] + notes, widest)


def with_unit(name: str, units: dict[str, str]) -> str:
    return name if units.get(name, f"as {name}") == f"as {name}" else f"{name} ({units[name]})"


def frontier(fit: AnalysedEstimate, /, **options: Any) -> Drawing:
    table = fit.frontier(**options)
    pair, parameters = table.attrs["between"], table.attrs["parameters"]
    x, y = (f"sd_{name}" for name in pair)
    best, own = table[table["efficient"]].sort_values(x), table[table["current"]]
    figure, (axes,) = panels(1, 1, 3.4)
    entries = {
        "Rules on the grid": line(axes, table[x], table[y], GREY, linestyle="", marker="."),
        "Efficient rules": line(axes, best[x], best[y], BLUE, marker="o"),
        "This fit": line(axes, own[x], own[y], ORANGE, linestyle="", marker="D", markersize=6),
    }
    for name, marker, axis in zip(pair, "<v", "xy", strict=True):
        if not len(best):
            break
        rule = best.nsmallest(1, f"sd_{name}")
        words = drawing.assignments({one: rule[one].item() for one in parameters})
        style = {"linestyle": "", "marker": marker, "markersize": 7}
        entries[f"Best for {name}: {words}"] = line(axes, rule[x], rule[y], INK, **style)
        _spread_out(axes, axis, table[f"sd_{name}"])
    axes.set(xlabel=to_matplotlib(f"SD of {pair[0]}"), ylabel=to_matplotlib(f"SD of {pair[1]}"))
    legend(figure, entries)
    return Drawing(figure, table.attrs["notes"])


def _spread_out(axes: Axes, name: str, sds: pd.Series) -> None:
    """A log scale, where rules near instability would squeeze the frontier into a corner."""
    if sds.max() > 5 * sds.min() > 0:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if sds.max() < 300 * sds.min() else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())


def _columns(count: int) -> int:
    return 2 if count == 4 else min(count, 3)
