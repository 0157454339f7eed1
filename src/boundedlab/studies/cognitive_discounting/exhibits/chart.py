"""Ours: the specification chart, and how much of the paper's result survives it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boundedlab.report.exhibit import Content
from boundedlab.report.figures import BLUE, GREY, INK, ORANGE, PALE
from boundedlab.report.layout import legend_below, new_figure
from boundedlab.report.statistics import Z_95
from boundedlab.report.table import Cell, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import capitalised
from boundedlab.studies.cognitive_discounting.exhibits import common
from boundedlab.studies.cognitive_discounting.exhibits.common import M_BAR, METHODS, Run
from boundedlab.studies.cognitive_discounting.sample import FIELDS

# The 95% point of the likelihood ratio for one parameter on its boundary.
BOUNDARY_LIMIT = 2.706


def counts(run: Run, method: str) -> dict[str, int]:
    rows = common.chart_rows(run, method)
    on_bound = rows["m_bar_on_bound"].eq(True)
    found = {
        "definitions": len(rows),
        "at_zero": (on_bound & (rows["m_bar"] < 0.5)).sum(),
        "interior": rows["m_bar_on_bound"].eq(False).sum(),
        "at_one": (on_bound & (rows["m_bar"] > 0.5)).sum(),
        "near": common.near_published(run, method).sum(),
        "unconverged": rows["converged"].eq(False).sum(),
    }
    if method == "system":
        found["on_edge"] = rows["on_edge"].eq(True).sum()
        found["excludes_one"] = (rows["likelihood_ratio"] > BOUNDARY_LIMIT).sum()
    else:
        top = run.settings.gmm.grid.m_bar.last
        highest = rows["robust_ends"].map(lambda ends: max(ends, default=np.nan))
        rejected = rows["p_value"] < 0.05
        found |= {
            "empty": highest.isna().sum(),
            "excludes_one": (highest < top).sum(),
            "rejected": rejected.sum(),
            "survives": ((highest < top) & ~rejected).sum(),
        }
    return {name: int(count) for name, count in found.items()}


def specification_chart(run: Run) -> Content:
    every = {method: counts(run, method) for method in METHODS}
    labels: dict[str, Text] = {
        "definitions": "Definitions",
        "at_zero": M_BAR + " at its lower bound",
        "at_one": M_BAR + " at its upper bound",
        "interior": M_BAR + " between them",
        "near": "and within the paper's interval",
        "excludes_one": tex(r"Evidence against $\bar m = 1$"),
        "survives": "and the curve is not rejected",
        "rejected": "Over-identifying restrictions rejected at 5%",
        "empty": "Robust set empty",
        "on_edge": "Estimate on the edge of determinacy",
        "unconverged": "Best fit did not converge",
    }
    rows: list[list[Cell]] = [
        [label, *(found.get(name) for found in every.values())] for name, label in labels.items()
    ]
    lacking = dict.fromkeys(filter(None, (common.substitutes(run, one) for one in METHODS)))
    return Content(
        [Table(["", *METHODS.values()], rows), *(_chart(run, method) for method in METHODS)],
        "The cognitive discount under every definition of the data that the series at hand allow, "
        "sorted by the estimate. Dots below each chart mark the choices. Bars are 95% robust sets "
        "for the curves, and Wald intervals for interior estimates of the system. Evidence against "
        + tex(r"$\bar m = 1$")
        + " is a likelihood ratio significant at 5% for the system, and for a curve a robust set "
        "that is not empty and stops short of the grid's upper edge. " + " ".join(lacking),
    )


def _chart(run: Run, method: str) -> Figure:
    rows = common.chart_rows(run, method)
    rows = rows.assign(order=rows["m_bar"].round(4)).sort_values("order", kind="stable")
    marks = [
        (label, (rows[field] == choice).to_numpy())
        for field in FIELDS[method]
        for choice, label in common.CHOICES[field].items()
        if (rows[field] == choice).any()
    ]
    heights = [1.6, 0.125 * len(marks)]
    figure = new_figure(sum(heights) + 0.6)
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=heights)
    _estimates(upper, rows, method)
    value, *_ = common.published_m_bar(run, method)
    upper.axhline(value, color=ORANGE, linestyle="--", label="The paper's estimate")
    upper.set(title=METHODS[method], ylabel=r"$\bar m$", ylim=(-0.05, 1.05))
    upper.set(xlim=(-1, len(rows)), xticks=[])
    for height, (_, chosen) in enumerate(marks):
        lower.axhline(height, color=PALE, linestyle="-", linewidth=0.4, zorder=0)
        lower.plot(np.flatnonzero(chosen), [height] * chosen.sum(), "o", color=INK, markersize=2.2)
    lower.set_yticks(range(len(marks)), [capitalised(name) for name, _ in marks])
    lower.set_ylim(len(marks) - 0.5, -0.5)
    lower.tick_params(length=0)
    lower.spines[["left", "bottom"]].set_visible(False)
    for axes in (upper, lower):
        at = int(np.argmax(rows["baseline"]))
        axes.axvspan(at - 0.5, at + 0.5, color=GREY, alpha=0.35, linewidth=0, label="Baseline")
    legend_below(figure)
    return figure


def _estimates(axes: Axes, rows: pd.DataFrame, method: str) -> None:
    bars = []
    for position, row in enumerate(rows.to_dict("records")):
        if method == "system":
            reach = np.nan if row["on_edge"] else Z_95 * row["m_bar_se"]
            ends = np.clip([row["m_bar"] - reach, row["m_bar"] + reach], 0, 1)
        else:
            # Half a step more on each side, so that a piece of one point shows.
            ends = np.reshape(row["robust_ends"], (-1, 2)) + np.array([-0.005, 0.005])
        bars += [(position, *piece) for piece in ends.reshape(-1, 2) if np.isfinite(piece).all()]
    if bars:
        label = "Wald interval" if method == "system" else "Robust set"
        axes.vlines(*np.transpose(bars), color=BLUE, linewidth=1.2, alpha=0.6, label=label)
    axes.plot(range(len(rows)), rows["m_bar"], "o", color=INK, markersize=2.8, label="Estimate")
