"""Our exhibit on how much of the published scatter comes from the optimiser."""

import pandas as pd

from boundedlab.report.exhibit import Content
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import Verdict, judge
from boundedlab.studies.brock_hommes.exhibits.common import HEADINGS, SUMMARIES, Run, simulated_fits

SHOWN = ("median", "mean", "sd")


def stopped_early(run: Run, grid: str) -> dict[tuple[str, str], pd.DataFrame]:
    """The runs of SLSQP by panel and row, for those cells of a grid that have them."""
    if grid not in run.settings.early_stopping.panels:
        return {}
    table = run["early_stopping"].table("fits").query("grid == @grid")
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
        for (panel, row), early in stopped_early(run, grid).items():
            if panel != current:
                rows.append(Heading(f"{grid.replace('_', ' ').capitalize()} ({panel})"))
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
    return Content(Table(columns, rows, groups), caption)
