"""Figures of Monte Carlo estimates: 1, 2 and 7 to 9."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from boundedlab.report import figures
from boundedlab.report.exhibit import Content
from boundedlab.report.layout import fixed_panels, label, legend_below
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import tally
from boundedlab.studies.brock_hommes.exhibits.common import (
    Run,
    noise_law,
    simulated_fits,
    symbol,
)
from boundedlab.studies.brock_hommes.settings import Cell

SHARES_OF_RUNS = (0.1, 0.5, 1.0)
SHADES = ("#b5b5b5", "#707070", figures.INK)


def setting(cell: Cell) -> Text:
    return tex(rf"$\beta = {cell.beta:g}$, ") + noise_law(cell.law, cell.scale)


def figure_1(run: Run) -> Content:
    cells, fits = run.settings.sizes.grids["figure_1"].cells(), simulated_fits(run, "figure_1")
    figure, panels = fixed_panels(1, len(cells), 1.5)
    beyond = 0
    for axes, (key, cell) in zip(panels.flat, cells.items(), strict=True):
        estimates = fits[key]["beta"].dropna()
        # With no bounds, a search can run far along a likelihood that has gone flat.
        limit = 2 * max(np.abs(cell.unbounded_starts or [np.inf]))
        beyond += int((estimates.abs() > limit).sum())
        inside = estimates[estimates.abs() <= limit]
        figures.density(axes, inside, color=figures.INK, label="Density of estimates")
        axes.axvline(cell.beta, label="True value", **figures.TRUTH)
        label(axes, tex(rf"$\beta = {cell.beta:g}$"), symbol("beta"))
    legend_below(figure)
    caption = (
        tex(r"Estimates of $\beta$ without bounds, from one uniform start, with ")
        + noise_law(cell.law, cell.scale)
        + f", {cell.periods:,} periods and {cell.draws:,} draws. Estimates beyond ±{limit:g}, "
        f"which are not drawn: {beyond}. {tally(fits.values())}"
    )
    return Content(figure, caption)


def by_length(cases: Sequence[str], shares: Sequence[float], run: Run) -> Content:
    """Figures 2, 7 and 8: a column for each case, and a row for each share of the runs."""
    cells, fits = run.settings.sizes.grids["figure_7"].cells(), simulated_fits(run, "figure_7")
    figure, panels = fixed_panels(len(shares), len(cases), 1.7)
    for column, case in enumerate(cases):
        own = [(cell, fits[key]["beta"]) for key, cell in cells.items() if key[0] == case]
        for axes, share in zip(panels[:, column], shares, strict=True):
            runs = max(1, round(share * len(own[0][1])))
            _bands(axes, [(cell, estimates.iloc[:runs]) for cell, estimates in own])
            title = setting(own[0][0]) + f"; {runs:,} runs"
            label(axes, title, tex("Periods $T$"), symbol("beta"))
    legend_below(figure)
    caption = tex(
        r"The mean (solid) and the central 95% (dashed) of estimates of $\beta$, by the length of "
        "the series and the number $N$ of the kernel's draws. "
    )
    caption += "Rows with fewer runs use the first of them. " if len(shares) > 1 else ""
    return Content(figure, caption + tally(t for key, t in fits.items() if key[0] in cases))


def figure_9(run: Run) -> Content:
    cells, fits = run.settings.beta.grids["table_10"].cells(), simulated_fits(run, "table_10")
    figure, panels = fixed_panels(2, 2, 1.5)
    looks = {"h": (figures.INK, "-"), "i": (figures.BLUE, "--"), "j": (figures.GREY, "-.")}
    rows = "0", "0.5", "3", "10"
    for axes, row in zip(panels.flat, rows, strict=True):
        for panel, (colour, dashes) in looks.items():
            cell = cells[panel, row]
            name = f"Noise SD {cell.scale:g}"
            estimates = fits[panel, row]["beta"]
            figures.density(axes, estimates, color=colour, linestyle=dashes, label=name)
        axes.axvline(cell.beta, label="True value", **figures.TRUTH)
        label(axes, tex(rf"$\beta = {cell.beta:g}$"), symbol("beta"))
    legend_below(figure)
    shown = [fits[panel, row] for panel in looks for row in rows]
    caption = tex(r"Densities of the estimates of $\beta$ in panels (h) to (j) of Table 10. ")
    return Content(figure, caption + tally(shown))


def _bands(axes: Axes, cells: Sequence[tuple[Cell, pd.Series]]) -> None:
    table = pd.DataFrame(
        [(c.draws, c.periods, e.mean(), *e.quantile([0.025, 0.975])) for c, e in cells],
        columns=["draws", "periods", "mean", "low", "high"],
    ).sort_values("periods")
    for n, (draws, rows) in enumerate(table.groupby("draws")):
        shade, lengths = SHADES[min(n, len(SHADES) - 1)], rows["periods"]
        axes.plot(lengths, rows["mean"], color=shade, linestyle="-", label=f"$N$ = {draws:,}")
        axes.plot(lengths, rows[["low", "high"]], color=shade, linestyle="--", linewidth=0.9)
    axes.axhline(cells[0][0].beta, label="True value", zorder=1, **figures.TRUTH)
    axes.set_xscale("log")
    ticks = table["periods"].unique()
    axes.set_xticks(ticks, [f"{length}" for length in ticks], fontsize=7)
    axes.xaxis.set_minor_locator(NullLocator())
