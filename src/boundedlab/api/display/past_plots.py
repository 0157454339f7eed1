"""The sample through the model's eyes: its fit, states, shocks and their parts in it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.special import ndtri

from boundedlab.analysis.past import ERROR, EXCLUDED, START
from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import drawing
from boundedlab.api.display.drawing import (
    BAND,
    Drawing,
    Names,
    area,
    chosen,
    chosen_series,
    legend,
    line,
    panels,
    times,
    title,
    zero_line,
)
from boundedlab.api.display.one_step import one_step_ahead
from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError
from boundedlab.report.figures import BLUE, GREY, INK, ORANGE, PALE
from boundedlab.report.styled_figure import StyledFigure

_NO_SHOCK = {EXCLUDED: GREY, START: PALE, ERROR: "#f1b6da"}
_LAGS = 12


def data_and_fit(fit: AnalysedEstimate, variables: Names = None) -> Drawing:
    data, ahead = fit.observations("model"), one_step_ahead(fit._fitted, 0.95)
    observed = list(data.columns)
    names, omitted = chosen(variables, observed, observed)
    figure, grid = _over_time(len(names))
    # A line through many periods would cover the band.
    crowded = ahead is not None and len(data) >= drawing.MANY
    style = {"linestyle": "", "marker": "o", "markersize": 0.9, "mew": 0} if crowded else {}
    for axes, name in zip(grid, names, strict=True):
        x, n = times(axes, data.index), observed.index(name)
        entries = {"Data": line(axes, x, data[name], INK, **style)}
        if ahead is not None:
            mean, low, high = ahead[..., n]
            entries["Expected a period before"] = line(axes, x, mean, ORANGE, zorder=1.8)
            entries["Central 95%"] = area(axes, x, low, high, BAND)
        elif not np.allclose(exact := _without_errors(fit)[:, n], data[name], equal_nan=True):
            entries["Without measurement error"] = line(axes, x, exact, ORANGE, linestyle="--")
        title(axes, drawing.label(fit, name))
    legend(figure, entries)
    notes = ["The series as the model sees them."]
    if ahead is None:
        notes.append("The data do not reveal this model's state, so no prediction is drawn.")
    else:
        values = data.to_numpy()
        inside = ((values >= ahead[1]) & (values <= ahead[2])).sum() / np.isfinite(ahead[0]).sum()
        notes.append(
            f"The band allows for one period's shocks, and holds {inside:.0%} of the data."
        )
    return Drawing(figure, notes + _gaps(data) + omitted)


def _without_errors(fit: AnalysedEstimate) -> Floats:
    fitted = fit._fitted
    means = np.mean([one.variables[:, fitted.observed] for one in fitted.averaged], axis=0)
    return np.where(fitted.seen[:, None] & ~np.isnan(fitted.data), means, np.nan)


def states(fit: AnalysedEstimate, variables: Names = None) -> Drawing:
    table = fit.states()
    groups = {f"{name}: shares of the rules": one for name, one in table.attrs["shares"].items()}
    grouped = [column for one in groups.values() for column in one]
    others = [name for name in table.columns if name not in [*grouped, *fit._fitted.model.observed]]
    if variables is None:
        most = drawing.MOST_VARIABLES - len(groups)
        names, notes = others[:most], drawing.left_out(others[most:])
    else:
        groups, (names, notes) = {}, chosen(variables, list(table.columns), ())
    if not (count := len(groups) + len(names)):
        raise NothingHidden("This model has no state beyond its observed series.")
    figure, grid = _over_time(count)
    rules = list(dict.fromkeys(rule for one in groups.values() for rule in one.values()))
    entries = {}
    for axes, (heading, columns) in zip(grid, groups.items(), strict=False):
        x, below = times(axes, table.index), np.zeros(len(table))
        for column, rule in columns.items():
            above, shade = below + table[column].to_numpy(), drawing.colour(rules.index(rule))
            entries[rule], below = area(axes, x, below, above, shade), above
        axes.set(ylim=(0, 1), yticks=[0, 0.5, 1])
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        title(axes, heading)
    # A particle filter would need a pass for each draw.
    bands = fit.state_bands() if fit._fitted.smoothed and not fit.changes else None
    for axes, name in zip(grid[len(groups) :], names, strict=True):
        if bands is not None:
            rows, x = bands[bands["variable"] == name], times(axes, table.index)
            entries["Central 90%"] = area(axes, x, rows["low"], rows["high"], BAND)
        line(axes, times(axes, table.index), table[name], INK)
        if table[name].min() < 0 < table[name].max():
            zero_line(axes)
        title(axes, drawing.label(fit, name))
    if entries:
        legend(figure, entries)
    notes = [*(table if bands is None else bands).attrs["notes"], *notes]
    return Drawing(figure, ["What the model infers from the data.", *notes])


class NothingHidden(ConfigError):
    """No failure: the usual set of plots just goes without this one."""


def shocks(fit: AnalysedEstimate, shocks: Names = None) -> Drawing:
    table = fit.shocks()
    names, omitted = chosen(shocks, list(table.columns), list(table.columns), "shock")
    figure, grid = _over_time(len(names), -0.2)
    for axes, name in zip(grid, names, strict=True):
        x = times(axes, table.index)
        if len(x) < drawing.MANY:
            area(axes, x, 0, table[name], BLUE, step="mid")
        else:
            line(axes, x, table[name], BLUE)
        zero_line(axes)
        for end in ndtri([0.025, 0.975]):
            limit = axes.axhline(end, color=GREY, linestyle="--", linewidth=0.6)
        axes.set_ylabel("SDs")
        title(axes, drawing.label(fit, name))
    legend(figure, {"Central 95% of a normal shock": limit})
    return Drawing(figure, table.attrs["notes"] + _gaps(table) + omitted)


def history(fit: AnalysedEstimate, variables: Names = None) -> Drawing:
    table, model = fit.historical_decomposition(), fit._fitted.model
    names, notes = chosen_series(variables, model.variables, model.observed)
    figure, grid = _over_time(len(names), 0.2)
    for axes, name in zip(grid, names, strict=True):
        rows = table[table["variable"] == name]
        parts = rows.pivot(index="date", columns="shock", values="contribution")
        x, above, below = times(axes, parts.index), np.zeros(len(parts)), np.zeros(len(parts))
        groups = drawing.shock_groups({shock: parts[shock].abs().sum() for shock in model.shocks})
        groups += [(one, [one], shade) for one, shade in _NO_SHOCK.items() if one in parts]
        entries = {}
        for label, members, shade in groups:
            part = parts[members].to_numpy().sum(axis=1)
            rising = area(axes, x, above, above + part.clip(min=0), shade, step="mid")
            entries[drawing.label(fit, label)] = rising
            area(axes, x, below, below + part.clip(max=0), shade, step="mid")
            above, below = above + part.clip(min=0), below + part.clip(max=0)
        entries["Their sum"] = line(axes, x, above + below, INK)
        entries = drawing.stack_legend(axes, entries)
        title(axes, drawing.label(fit, name))
    legend(figure, entries)
    return Drawing(figure, table.attrs["notes"] + notes)


def counterfactual(fit: AnalysedEstimate, /, variables: Names = None, **values: float) -> Drawing:
    table, model = fit.counterfactual(**values), fit._fitted.model
    names, notes = chosen(variables, model.variables, model.observed)
    changes = drawing.assignments(fit.changes | values)
    figure, grid = _over_time(len(names))
    for axes, name in zip(grid, names, strict=True):
        rows = table[table["variable"] == name]
        x = times(axes, rows["date"])
        entries = {
            "Actual": line(axes, x, rows["actual"], INK),
            f"With {changes}": line(axes, x, rows["counterfactual"], ORANGE, linestyle="--"),
        }
        title(axes, drawing.label(fit, name))
    legend(figure, entries)
    return Drawing(figure, table.attrs["notes"] + notes)


def diagnostics(fit: AnalysedEstimate, shocks: Names = None) -> Drawing:
    fitted = fit._fitted
    # Those that `fit.diagnostics` tests: a filter's means are not standard normal, but a draw is.
    known = fitted.model.shocks
    names, omitted = chosen(shocks, known, known, "shock")
    found = fitted.histories[0].shocks[fitted.counted][:, [known.index(name) for name in names]]
    count, lags = len(found), np.arange(1, min(_LAGS, len(found) - 1) + 1)
    figure, grid = panels(3 * len(names), 3, 1.45 if len(names) > 1 else 1.8)
    reach, normal = ndtri(0.975) / np.sqrt(count), ndtri((np.arange(count) + 0.5) / count)
    for row, (name, series) in enumerate(zip(names, found.T, strict=True)):
        *first, last = grid[3 * row : 3 * row + 3]
        for axes, values, what in zip(first, (series, series**2), ("", " of squares"), strict=True):
            centred = values - values.mean()
            products = [centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in lags]
            band = axes.axhspan(-reach, reach, color=BAND, linewidth=0)
            axes.vlines(lags, 0, products, color=INK, linewidth=2.5)
            zero_line(axes)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            title(axes, f"{name}: autocorrelation{what}")
        diagonal = line(last, normal[[0, -1]], normal[[0, -1]], ORANGE)
        line(last, normal, np.sort(series), INK, linestyle="", marker="o", markersize=1.6)
        title(last, f"{name}: quantiles")
    for axes, label in zip(grid[-3:], ("Lag", "Lag", "Normal quantile"), strict=True):
        axes.set_xlabel(label)
    legend(figure, {"Central 95% for independent shocks": band, "Standard normal": diagonal})
    note = "If the model is true, its shocks are independent standard normal."
    return Drawing(figure, [note, *omitted])


def _over_time(rows: int, taller: float = 0) -> tuple[StyledFigure, list[Axes]]:
    """Sharing an axis takes time by the square of the panels. Many have their own dates anyway."""
    height = {1: 2.2, 2: 1.6, 3: 1.4}.get(rows, 1.15) + taller
    return panels(rows, 1, height, sharex=rows <= drawing.MOST_VARIABLES)


def _gaps(table: pd.DataFrame) -> list[str]:
    return ["Gaps are excluded periods or missing values."] if table.isna().any(axis=None) else []
