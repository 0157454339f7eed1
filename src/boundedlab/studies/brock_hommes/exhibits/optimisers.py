"""Our exhibit on how much of the published scatter comes from the optimiser."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from boundedlab.report.exhibit import Content
from boundedlab.report.frames import where
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import Verdict, judge
from boundedlab.report.wording import MINUS
from boundedlab.studies.brock_hommes.exhibits.common import (
    HEADINGS,
    SUMMARIES,
    Run,
    grids,
    simulated_fits,
    without_underflows,
)

SHOWN = ("median", "mean", "sd")
OTHERS = "early_stopping_others"

Cells = dict[tuple[str, str], pd.DataFrame]
"""Runs by panel and row."""


def stopped_early(run: Run, grid: str) -> Cells:
    """The runs of SLSQP, for those cells of a grid that have them."""
    shown = _fits(run, "early_stopping", grid) if grid in run.settings.early_stopping.panels else {}
    return shown | (_fits(run, OTHERS, grid) if run.has(OTHERS) else {})


def _fits(run: Run, task: str, grid: str) -> Cells:
    table = where(run[task].table("fits"), grid=grid)
    return {
        (str(panel), str(row)): fits
        for (panel, row), fits in table.groupby(["panel", "row"], sort=False)
    }


def extra_optimiser(run: Run) -> Content:
    rows: list[list[Cell] | Heading] = []
    verdicts: dict[str, list[Verdict]] = {"converged": [], "early": []}
    lost = 0
    for grid in run.settings.early_stopping.panels:
        converged, published, current = simulated_fits(run, grid), run.published(grid), None
        for (panel, row), early in _fits(run, "early_stopping", grid).items():
            if panel != current:
                rows.append(Heading(f"{_title(grid)} ({panel.replace('-', MINUS)})"))
                current = panel
            lost += int(early["beta"].isna().sum())
            key = f"({panel}) beta={row}"
            papers = [published.get((key, s)) or published.get((key, f"beta {s}")) for s in SHOWN]
            cells: list[Cell] = [Number(float(one.value), ".2f") if one else None for one in papers]
            for name, fits in (("converged", converged[panel, row]), ("early", early)):
                ours = [SUMMARIES[summary](fits["beta"]) for summary in SHOWN]
                cells += [Number(statistic.value, ".2f") for statistic in ours]
                pairs = zip(papers, ours, strict=True)
                verdicts[name] += [judge(one, own).verdict for one, own in pairs if one]
            rows.append([row, *cells])
    columns: list[Text] = [tex(r"$\beta$"), *[HEADINGS[summary] for summary in SHOWN] * 3]
    groups = ["True", *["Published"] * 3, *["Converged"] * 3, *["SLSQP"] * 3]
    scores = [
        f"{found.count(Verdict.MATCHES)} of {len(found) - found.count(Verdict.NOT_COMPARABLE)}"
        for found in verdicts.values()
    ]
    caption = tex(r"Estimates of $\beta$ on the same series and from the same starts, by our ") + (
        "search and by SciPy's SLSQP, which by default stops once the log likelihood per period "
        f"gains less than a millionth. SLSQP has {run.settings.early_stopping.runs:,} runs in each "
        f"cell, less {lost:,} in all that diverge or break plain floating point. Of the comparable "
        f"published numbers, the converged estimates match {scores[0]} and SLSQP's {scores[1]}."
    )
    if not run.has(OTHERS):
        return Content(Table(columns, rows, groups), caption)
    caption += (
        " The second table tries the same on every other panel, with "
        f"{run.settings.early_stopping.other_runs:,} runs for each search. It counts the published "
        "medians, means, SDs and quantiles that each matches, of those that all can judge."
    )
    return Content([Table(columns, rows, groups), _other_panels(run)], caption)


def _other_panels(run: Run) -> Table:
    counts = {}
    for grid in run[OTHERS].table("fits")["grid"].unique():
        if found := list(_verdicts(run, grid)):
            counts[_title(grid)] = [len(found), *np.sum(found, axis=0).tolist()]
    counts["All"] = np.sum([[0] * 4, *counts.values()], axis=0).tolist()
    return Table(
        ["Other panels of", "Numbers", "Converged", "Converged, less underflows", "SLSQP"],
        [[name, *row] for name, row in counts.items()],
        ["", "", *["Matched by"] * 3],
    )


def _verdicts(run: Run, grid: str) -> Iterator[list[bool]]:
    """For each comparable number, whether each way of fitting the same series matches it."""
    converged, early = simulated_fits(run, grid), _fits(run, OTHERS, grid)
    cells = grids(run)[grid][1].cells()
    keys = {f"({panel}) beta={row}": (panel, row) for panel, row in early}
    for (key, column), published in run.published(grid).items():
        parameter, _, summary = column.rpartition(" ")
        if key not in keys or summary not in SUMMARIES or cells[keys[key]].fixed_beliefs:
            continue
        same_runs = converged[keys[key]].iloc[: len(early[keys[key]])]
        found = [
            judge(published, SUMMARIES[summary](fits[parameter or "beta"])).verdict
            for fits in (same_runs, without_underflows(same_runs), early[keys[key]])
        ]
        if Verdict.NOT_COMPARABLE not in found:
            yield [verdict == Verdict.MATCHES for verdict in found]


def _title(grid: str) -> str:
    return grid.replace("_", " ").capitalize()
