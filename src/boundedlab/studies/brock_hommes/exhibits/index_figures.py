"""Figures on the stock indices: the data, rolling estimates, and the fraction's ridge."""

import datetime
from collections.abc import Sequence

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from boundedlab.report import figures
from boundedlab.report.exhibit import Content
from boundedlab.report.layout import fixed_panels, label, legend_below
from boundedlab.report.table import Number, cell_text
from boundedlab.report.text import Text, tex, to_matplotlib
from boundedlab.report.wording import fit_counts, tally
from boundedlab.studies.brock_hommes.exhibits.common import (
    PAPER_INDICES,
    UNITS,
    Run,
    at_hand,
    needs,
    symbol,
)

WINDOWS = ("switching_61", "switching_241")
LOOKS = {
    "beta": (figures.INK, "-", 1.3),
    "g2": (figures.BLUE, "-", 0.8),
    "b2": (figures.GREY, ":", 1.2),
    "noise_intensity": (figures.ORANGE, "--", 1.1),
}


def data(index: str, name: str, run: Run) -> Content:
    """Figures 12 to 23."""
    window = run.settings.estimates.specifications[name].window
    caption = (
        f"{run.settings.indices[index].label}: the price, its centred mean over {window} days, "
        "which stands for the fundamental price, and the deviation between them, in index points. "
    )
    return Content(_data_figure(run, index, name), caption + _marks(run))


def rolling(index: str, run: Run) -> Content:
    """Figures 27 to 32."""
    caption = (
        f"{run.settings.indices[index].label}: the two-type model in rolling windows. Medians "
        "over runs, and their SDs, which measure the method's own noise. "
    )
    figure = _rolling_figure(run, index)
    return Content(figure, caption + UNITS + _windows(run, [index], WINDOWS) + _marks(run))


def rolling_spread(indices: Sequence[str], run: Run) -> Content:
    """Figures 6 and 33."""
    found = at_hand(run, "rolling", indices)
    window = run.settings.rolling.specifications[WINDOWS[0]].window
    figure, panels = fixed_panels(
        len(found), 1, 1.3 if len(found) > 1 else 2, between=0.5, legend=False
    )
    for axes, index in zip(panels.flat, found, strict=True):
        table = run[f"rolling_{index}"].table(WINDOWS[0])
        axes.plot(table["date"], table["g2_sd"], color=figures.INK, linestyle="-")
        label(axes, run.settings.indices[index].label, y=tex("SD of $g_2$"))
        _timeline(axes, run, table["date"], named=len(found) == 1)
    caption = tex("The SD over runs of the rolling estimate of $g_2$, ") + (
        f"with the {window}-day mean. Runs differ only in the kernel's draws and the starts. "
    )
    details = _windows(run, found, WINDOWS[:1]) + _marks(run) + needs(run, "rolling", indices)
    return Content(figure, caption + details)


def figure_25(run: Run) -> Content:
    specs = run.settings.checks.specifications
    names = [name for name in specs if name.startswith("three_types_")]
    fits = [run["checks"].table(f"fits_{name}") for name in names]
    figure, panels = fixed_panels(1, len(names), 1.6, legend=False)
    for axes, name, table in zip(panels.flat, names, fits, strict=True):
        estimates, ends = table["g3"].dropna(), specs[name].model.starts["g3"]
        weights = np.full(len(estimates), 100 / len(table))
        span = min(ends[0], estimates.min()), max(ends[1], estimates.max())
        axes.hist(estimates, 25, span, weights=weights, color=figures.GREY)
        label(axes, f"{specs[name].window}-day mean", symbol("g3"), "Per cent of runs")
    at_zero = 100 * (pd.concat(fits)["g3"].abs() < 1e-6).mean()
    caption = tex("Estimates of the contrarians' trend $g_3$ in the three-type model. ") + (
        f"{at_zero:.0f}% lie on the bound at zero, so a histogram replaces the paper's smooth "
        f"density. {tally(fits)}"
    )
    return Content(figure, caption)


def extra_ridge(run: Run) -> Content:
    settings, name = run.settings, run.settings.index_shapes.ridge_of
    ridge = run["index_shapes"].table("ridge")
    papers = run[f"estimates_{settings.main_index}"].table(f"fits_{name}")
    others = run["checks"].table("fits_other_starts")
    figure, panels = fixed_panels(1, 2, 2.1)
    left, right = panels[0]
    for fits, spec, marker, colour in (
        (papers, settings.estimates.specifications[name], "o", figures.BLUE),
        (others, settings.checks.specifications["other_starts"], "+", figures.ORANGE),
    ):
        low, high = spec.model.starts["fraction"]
        meaning = f"Starts from {low:g} to {high:g}"
        left.plot(fits["fraction"], fits["g2"], marker, color=colour, label=meaning, ms=3, ls="")
    left.plot(ridge["fraction"], ridge["g2"], color=figures.INK, linestyle="-", label="Exact ML")
    label(left, "Estimates", tex("Fraction $n_1$"), symbol("g2"))
    fall = ridge["objective"] - ridge["objective"].max()
    right.plot(ridge["fraction"], fall, color=figures.INK, linestyle="-")
    right.axhline(-1.92, color=figures.GREY, linestyle="--", label="Limit of a 95% interval")
    right.set_ylim(min(-2.5, fall.min()), 0.5)
    label(right, "Profile likelihood", tex("Fraction $n_1$"), "Log likelihood, from its maximum")
    legend_below(figure)
    caption = tex(
        "With fixed shares, only $(1 - n_1) g_2$ and $(1 - n_1) b_2$ enter the model. Left: "
        "estimates from two boxes of starts, and the exact estimate of $g_2$ at each $n_1$. Right: "
        "the exact summed log likelihood, maximised over the other parameters. "
    ) + (
        f"On the {settings.indices[settings.main_index].label} it varies by "
        + cell_text(Number(-fall.min(), ".0e"))
        + f". The median fraction is {papers['fraction'].median():.2f} from the first box and "
        f"{others['fraction'].median():.2f} from the second. {tally([papers, others])}"
    )
    return Content(figure, caption)


def extra_indices(run: Run) -> Content:
    found = at_hand(run, "rolling")
    figure, panels = fixed_panels(len(found), 2, 0.85, between=0.42, legend=False)
    for row, index in zip(panels, found, strict=True):
        table = run[f"rolling_{index}"].table(WINDOWS[0])
        for axes, name in zip(row, ("beta", "g2"), strict=True):
            axes.plot(table["date"], table[name], color=figures.INK, linestyle="-", linewidth=0.8)
            label(axes, run.settings.indices[index].label, y=symbol(name))
            _timeline(axes, run, table["date"])
    parts = [figure]
    for index in (index for index in found if index not in PAPER_INDICES):
        parts += [*(_data_figure(run, index, name) for name in WINDOWS)]
        parts.append(_rolling_figure(run, index))
    window = run.settings.rolling.specifications[WINDOWS[0]].window
    caption = f"Median rolling estimates with the {window}-day mean, each on its own scale. "
    if len(parts) > 1:
        caption += "For each index that this run adds, figures like 12, 13 and 27 follow. "
    details = _windows(run, found, WINDOWS[:1]) + _marks(run) + needs(run, "rolling")
    return Content(parts, caption + details)


def _data_figure(run: Run, index: str, name: str) -> Figure:
    rows = run[f"estimates_{index}"].table(f"sample_{name}")
    window = run.settings.estimates.specifications[name].window
    figure, panels = fixed_panels(3, 1, 0.82, between=0.44, legend=False)
    prices, deviations, density = panels[:, 0]
    x = rows["deviation"]
    prices.plot(rows["price"], color=figures.INK, linestyle="-", linewidth=0.4, label="Price")
    mean = f"{window}-day mean"
    prices.plot(rows["fundamental"], color=figures.ORANGE, linestyle="-", label=mean)
    prices.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, borderpad=0.2)
    deviations.plot(x, color=figures.INK, linestyle="-", linewidth=0.4)
    _timeline(prices, run, rows.index.to_series())
    _timeline(deviations, run, rows.index.to_series())
    figures.density(density, x, color=figures.INK, linestyle="-", label="Deviations")
    grid = np.linspace(x.min(), x.max(), 200)
    normal = stats.norm.pdf(grid, x.mean(), x.std())
    density.plot(grid, normal, color=figures.GREY, linestyle="--", label="Normal")
    density.legend(loc="upper left")
    label(prices, f"(a) {run.settings.indices[index].label}")
    label(deviations, tex("(b) Deviation $x_t$"))
    label(density, "(c) Density of the deviations", tex("$x_t$"))
    return figure


def _rolling_figure(run: Run, index: str) -> Figure:
    figure, panels = fixed_panels(3, len(WINDOWS), 1.45, between=0.45)
    for (medians, spreads, heights), name in zip(panels.T, WINDOWS, strict=True):
        table = run[f"rolling_{index}"].table(name).set_index("date")
        for parameter, (colour, dashes, width) in LOOKS.items():
            if parameter in table:
                look = {"color": colour, "linestyle": dashes, "linewidth": width}
                medians.plot(table[parameter], label=to_matplotlib(symbol(parameter)), **look)
                spreads.plot(table[f"{parameter}_sd"], **look)
        look = {"color": figures.INK, "linestyle": "", "marker": ".", "markersize": 2.5}
        heights.plot(table["mean_log_likelihood"], label="Log likelihood", **look)
        spreads.plot(table["mean_log_likelihood_sd"], **look)
        window = run.settings.rolling.specifications[name].window
        titles: list[Text] = ["medians", "SDs", "median log likelihood"]
        for axes, title in zip((medians, spreads, heights), titles, strict=True):
            label(axes, f"{run.settings.indices[index].label}, {window}-day mean: " + title)
            _timeline(axes, run, table.index.to_series())
    legend_below(figure, 5)
    return figure


def _timeline(axes: Axes, run: Run, dates: pd.Series, *, named: bool = False) -> None:
    """Marks the crashes and recessions that fall within `dates`."""
    first, last = dates.iloc[0].date(), dates.iloc[-1].date()
    for span in run.settings.recessions:
        if span.start <= last and span.end >= first:
            ends = _places([max(span.start, first), min(span.end, last)])
            axes.axvspan(*ends, color=figures.PALE, linewidth=0, zorder=0)
    frame = axes.get_xaxis_transform()
    crashes = {name: day for name, day in run.settings.crashes.items() if first <= day <= last}
    days = _places(list(crashes.values()))
    axes.vlines(days, 0, 1, transform=frame, colors=figures.GREY, linewidths=0.5, zorder=1)
    if named:
        low, high = axes.get_ylim()
        axes.set_ylim(low, high + 0.3 * (high - low))
        for name, day in zip(crashes, days, strict=True):
            text = axes.text(day, 1, to_matplotlib(name), transform=frame, fontsize=6.5)
            text.set(ha="right", va="top", rotation=90, color="#555555")
    years = range(first.year + 1, last.year + 1)
    step = 1 if len(years) < 7 else 5 * (1 + len(years) // 35)
    ticks = [str(year) for year in years if year % step == 0]
    if ticks:
        axes.set_xticks(np.array(ticks, "datetime64[Y]"), ticks)
    axes.margins(x=0.01)


def _places(days: list[datetime.date]) -> list[float]:
    return list(mdates.date2num(days))  # type: ignore[no-untyped-call]


def _marks(run: Run) -> str:
    crashes = ", ".join(f"{name} {day.year}" for name, day in run.settings.crashes.items())
    return f"US recessions are shaded, and vertical lines mark crashes ({crashes or 'none'})."


def _windows(run: Run, indices: Sequence[str], names: Sequence[str]) -> str:
    effort = run.settings.rolling
    table = pd.concat(run[f"rolling_{index}"].table(name) for index in indices for name in names)
    return (
        f"Windows of {effort.length} days, {effort.step} apart, are dated by their end and have "
        f"{table['runs'].max()} runs of {effort.starts} starts. "
        f"{fit_counts(*table[['runs', 'failed', 'stalled']].sum())} "
    )
