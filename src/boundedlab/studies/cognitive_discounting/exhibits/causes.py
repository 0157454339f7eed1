"""Why a number differs: what it becomes under another reading, computed in the same run."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from boundedlab.report.statistics import Statistic, value_of
from boundedlab.report.verdicts import Published, Verdict, judge
from boundedlab.studies.cognitive_discounting.exhibits import common
from boundedlab.studies.cognitive_discounting.exhibits.common import Run
from boundedlab.studies.cognitive_discounting.settings import ESTIMATED

Cells = Mapping[tuple[str, str], float | Statistic]


class Rival(NamedTuple):
    """Another reading, and its numbers for the cells of one exhibit."""

    words: str
    cells: Cells


def matches(published: Published, ours: float | Statistic) -> bool:
    return judge(published, ours).verdict == Verdict.MATCHES


def cause(run: Run, row: str, column: str, ours: float, rival: Rival | None, otherwise: str) -> str:
    """Every rival was chosen to match. It is suspected if it only closes most of the gap."""
    theirs = rival.cells.get((row, column), math.nan) if rival else math.nan
    if rival is None or math.isnan(value := value_of(theirs)):
        return f"Unexplained: {otherwise}"
    published = run.published()[row, column]
    if matches(published, theirs):
        return f"Chosen to match: it is {value:.3g}, a match, {rival.words}."
    target = float(published.value)
    if abs(value - target) < abs(ours - target) / 2:
        return f"Suspected: it is {value:.3g}, much nearer but no match, {rival.words}."
    return f"Unexplained: it is {value:.3g}, still no match, {rival.words}."


def system_cells(row: Mapping[Any, Any]) -> dict[tuple[str, str], float]:
    """Table 1, from a row of the chart."""
    cells: dict[tuple[str, str], float] = {}
    for name in ESTIMATED:
        error = row.get(f"{name}_se", math.nan)
        ours = {"estimate": row[name], "sd": error, "t": row[name] / error}
        cells |= {(str(name), column): value for column, value in ours.items()}
    return cells


def table_1_matches(run: Run, row: Mapping[Any, Any]) -> tuple[int, int]:
    """How many of Table 1's estimates match, and how many of its SDs and t ratios."""
    published = run.published("table_1")
    found = [
        column == "estimate"
        for (name, column), value in system_cells(row).items()
        if published[name, "sd"].value
        if matches(published[name, column], value)
    ]
    return sum(found), len(found) - sum(found)


def closest_to_table_1(run: Run) -> Mapping[Any, Any] | None:
    """Of the chart's rows that give the paper's m̄, the one that matches most of its estimates.

    One row must serve the whole table: cell by cell, some row would match by chance.
    """
    rows = common.chart_rows(run, "system")[common.near_published(run, "system")]
    return max(rows.to_dict("records"), key=lambda row: table_1_matches(run, row), default=None)


def set_cells(found: Mapping[str, Any]) -> dict[tuple[str, str], float]:
    """One of Tables 3 to 6 and its figure's cutoff, from the sets of one design."""
    cells = {("joint", "cutoff"): found["cutoff"]}
    for name in ("m_bar", "gamma"):
        for kind in ("robust", "wald"):
            pieces = found[name][kind]["intervals"] or [[math.nan] * 2]
            cells |= {(name, f"{kind} lower"): pieces[0][0], (name, f"{kind} upper"): pieces[-1][1]}
        cells[name, "cutoff"] = 100 * found[name]["cutoff"]
    return cells


def curve_rival(run: Run, curve: str, design: str) -> Rival:
    if curve == "phillips" and (raw := run["curves"].value("phillips_raw")):
        return Rival(
            "with year-on-year inflation, the labour share as its driver and no detrending (found "
            "by search), when the joint sets are projected and the paper's estimate is the centre",
            set_cells(raw["sets"][design]),
        )
    projected = run["curves"].value(f"{curve}_projected")[design]
    cells = {key: value for key, value in set_cells(projected).items() if key[1] != "cutoff"}
    return Rival("when the joint sets are projected, as the paper's are", cells)


def no_definition(run: Run, method: str) -> str:
    near = common.near_published(run, method)
    return (
        f"the paper does not define its data. Of the {len(near)} readings in our chart, "
        f"{near.sum() or 'none'} put the discount off its bounds and within the paper's interval."
    )
