"""Figures of spells at the bound, convergence regions and forward guidance."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from boundedlab.report.exhibit import Content
from boundedlab.report.figures import BLUE, INK, ORANGE, PALE
from boundedlab.report.frames import where
from boundedlab.report.layout import legend_below, panels
from boundedlab.report.text import tex
from boundedlab.studies.lower_bound.exhibits.common import (
    SOURCES,
    TITLES,
    Run,
    posterior_note,
)
from boundedlab.studies.lower_bound.exhibits.series import LINES
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS

ATTENTIVE = {"color": BLUE, "linestyle": ":", "label": "Bounded, notional, with $M = M^f = 1$"}
RESPONSES = {"output": "Output", "inflation": "Inflation", "rate": "Nominal rate"}


def _median_spell(durations: pd.Series) -> str:
    return f"{durations.median():.1f}" if len(durations) else "none (no path reaches the bound)"


def figure_3(run: Run) -> Content:
    spells = run["implications"].table("spells")
    figure, grid = panels(2, 2, row_height=2)
    medians, shares = [], []
    for (above, below), (source, title) in zip(grid.T, SOURCES.items(), strict=True):
        durations = {
            model: where(spells, source=source, model=model)["duration"].dropna()
            for model in NOTIONAL_MODELS
        }
        both = np.concatenate([[1.0], *durations.values()])
        start, end = np.maximum(np.quantile(both, [0.75, 0.998]), [1.5, 5])
        for model, values in durations.items():
            if len(values):
                above.ecdf(values, **LINES[model])
                edges = np.linspace(start, max(end, start + 1), 16)
                below.stairs(
                    100 * np.histogram(values, edges)[0] / len(values), edges, **LINES[model]
                )
        above.set(title=title, xlim=(0.8, end))
        below.set_xlabel("Average length of a spell, in quarters")
        if both.max() < start:
            below.set_ylim(0, 1)
            below.text(0.5, 0.5, "No path in this range", ha="center", transform=below.transAxes)
        medians.append(" and ".join(map(_median_spell, durations.values())))
        share = where(spells, source=source).groupby("model")["share"].mean()
        shares.append(" and ".join(f"{share[model]:.3%}" for model in NOTIONAL_MODELS))
    grid[0, 0].set_ylabel("Cumulative share of paths")
    grid[1, 0].set_ylabel("Per cent of paths, right tail")
    legend_below(figure)
    shown, size = spells[spells["source"].isin(list(SOURCES))], run.settings.spells
    escaped = int(shown["escaped"].sum())
    return Content(
        figure,
        f"The average length of a spell at the bound in simulated paths of {size.periods:,} "
        f"quarters: {size.paths} paths at each of {size.draws} posterior draws, and as many at "
        f"the published means. The bounded and the rational model's medians are {medians[0]} on "
        f"the left, and {medians[1]} on the right. The bound binds in {shares[0]} of quarters on "
        f"the left, and in {shares[1]} on the right. Of the {len(shown):,} paths, "
        f"{shown['duration'].isna().sum() - escaped:,} never reach the bound and {escaped:,} "
        "explode; those are not drawn." + posterior_note(run),
    )


def region(regions: pd.DataFrame, m: float | None, m_f: float | None) -> pd.DataFrame:
    """The rows for these discount factors; None stands for the estimate."""
    for name, value in (("m", m), ("m_f", m_f)):
        regions = regions[regions[name].isna() if value is None else regions[name] == value]
    return regions.drop_duplicates(["psi_pi", "psi_y"])


def _layers(axes: Axes, layers: dict[str, pd.DataFrame]) -> list[Patch]:
    """Regions on top of each other, the first lightest."""
    shades = [str(shade) for shade in np.linspace(0.87, 0.35, len(layers))]
    for rows, shade in zip(layers.values(), shades, strict=True):
        failed = rows.pivot(index="psi_y", columns="psi_pi", values="failure") != ""
        converges = np.ma.masked_where(failed, np.ones(failed.shape))
        colours = ListedColormap([shade])
        axes.pcolormesh(failed.columns, failed.index, converges, cmap=colours, rasterized=True)
        if shade == shades[0] and failed.any(axis=None) and not failed.all(axis=None):
            axes.contour(failed.columns, failed.index, failed, [0.5], colors=BLUE, zorder=2)
    return [Patch(color=shade, label=label) for label, shade in zip(layers, shades, strict=True)]


def figure_4(run: Run) -> Content:
    regions = run["regions"].table("regions")
    points = run["implications"].table("points")
    discounts = sorted(run.settings.regions.discounts)
    choices: list[dict[str, tuple[float | None, float | None]]] = [
        {"Both estimated": (None, None), "$M = M^f = 1$": (1, 1)},
        {f"$M = {one:g}$": (one, None) for one in discounts},
        {f"$M^f = {one:g}$": (None, one) for one in discounts},
    ]
    figure, grid = panels(3, 2, row_height=1.8, sharex=True, sharey=True)
    for column, (source, title) in zip(grid.T, SOURCES.items(), strict=True):
        rows, point = where(regions, source=source), where(points, source=source, model=MODELS[0])
        for axes, choice in zip(column, choices, strict=True):
            patches = _layers(axes, {label: region(rows, *pair) for label, pair in choice.items()})
            axes.plot(point["psi_pi"], point["psi_y"], "o", color=INK, mec="white", markersize=7)
            if source == "published":
                axes.legend(handles=patches, loc="center left", bbox_to_anchor=(1, 0.5))
            else:
                axes.set_ylabel(r"$\psi_y$")
        linear = region(rows, 1, 1)
        edge = linear[~linear["determinate"]].groupby("psi_y")["psi_pi"].max()
        column[0].plot(edge, edge.index, "--", color=ORANGE, linewidth=1.5)
        column[0].set_title(title)
        column[-1].set_xlabel(r"$\psi_\pi$")
    return Content(
        figure,
        tex(
            "Where the paper's solver converges in the bounded notional-rate model; in white "
            "cells it does not. Darker regions lie on top of lighter ones, and the solid line is "
            "the edge of the lightest. The second row varies $M$ and the third $M^f$, with all "
            "else at the estimate, which the dot marks. To the right of the dashed line, the "
            "linear model with $M = M^f = 1$ is determinate."
        )
        + posterior_note(run),
    )


def figure_5(run: Run) -> Content:
    news = run["implications"].table("news")
    news = news[news["source"].isin(list(SOURCES))]
    dates = list(news["date"].unique())
    lines: list[tuple[str, str, dict[str, Any]]] = [
        (MODELS[0], "estimated", LINES[MODELS[0]]),
        (MODELS[0], "attentive", ATTENTIVE),
        ("rational_notional", "estimated", LINES["rational_notional"]),
    ]
    figures = []
    for source, title in SOURCES.items():
        figure, grid = panels(3, len(dates), row_height=1.15, sharex=True, sharey="row")
        figure.suptitle(title)
        for column, date in zip(grid.T, dates, strict=True):
            for axes, name in zip(column, RESPONSES, strict=True):
                axes.axhline(0, color=PALE, linewidth=0.8, linestyle="-")
                for model, variant, style in lines:
                    path = where(news, source=source, model=model, variant=variant, date=date)
                    axes.plot(path["period"], path[name], **style)
                axes.set_ylabel(RESPONSES[name] if date == dates[0] else "")
            column[0].set_title(date)
            column[-1].set_xlabel("Quarters")
        legend_below(figure)
        figures.append(figure)
    caption = tex(
        "Responses, in per cent, to news in quarter 0 of a policy shock of "
        f"${run.settings.news.size:g}$% in quarter 1, which an opposite shock then undoes. Each "
        "column starts from the filtered state of its date."
    )
    failed = news[news["failure"] != ""].groupby(["source", "model", "variant", "failure"])
    for _, row in failed["date"].agg(", ".join).reset_index().iterrows():
        change = tex(" with $M = M^f = 1$") if row["variant"] == "attentive" else ""
        caption += f" {SOURCES[row['source']]}: the {TITLES[row['model']].lower()} model" + change
        caption += f" is not drawn for {row['date']}, since {row['failure']}."
    if lacking := [date for date in run.settings.news.dates if date not in dates]:
        caption += f" The sample lacks {', '.join(lacking)}."
    return Content(figures, caption + posterior_note(run))
