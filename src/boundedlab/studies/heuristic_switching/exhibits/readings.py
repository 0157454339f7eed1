"""Columns of Tables 2 and 4 under other readings of the paper, beside ours and the published."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.exhibit import Content
from boundedlab.report.statistics import Z_95, Statistic, value_of
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import ComparedNumber, Verdict, judge
from boundedlab.report.wording import greek, tally
from boundedlab.studies.heuristic_switching.exhibits.common import QUANTILES, Run, estimated, fits
from boundedlab.studies.heuristic_switching.settings import ParameterName, Specification

Comparisons = dict[str, ComparedNumber]
"""One column of a published table, by row."""


@dataclass(frozen=True)
class Variant:
    """One way to compute a published column."""

    task: str
    cell: str
    label: Text
    cause: str = ""
    """What it takes the authors to have done otherwise than we do, for the scoreboard's notes."""
    chosen: bool = False
    """Whether it is the closest of several that we tried."""


def _barrier(cell: str, label: Text, more: str = "", chosen: bool = False) -> Variant:
    cause = "the authors' optimiser, BFGS in a log barrier" + more
    return Variant("us_readings", cell, label, cause, chosen)


OTHERS: Mapping[str, Mapping[str, Sequence[Variant]]] = {
    "table_2": {
        "switching_all": [
            _barrier("switching_all_stated", "Barrier"),
            _barrier(
                "switching_all",
                "Barrier, 4,000 draws",
                ", with the 4,000 draws of their code (the paper states 2,000)",
            ),
        ],
        "switching_b": [_barrier("switching_b", "Barrier")],
        "switching_c": [
            _barrier("switching_c", "Barrier"),
            _barrier(
                "switching_c_textbook",
                tex(r"Barrier, $\kappa = 0.3$"),
                ", with kappa fixed at 0.3 (the paper prints 0.05; the closest of five pairs of "
                "tau and kappa that we tried)",
                chosen=True,
            ),
        ],
        "rational_exact": [
            Variant(
                "us_readings",
                "rational_exact",
                "Outer product",
                "the kind of interval: from the scores' outer product, and not cut at the bounds "
                "(the closest of three kinds that we tried)",
                chosen=True,
            )
        ],
    },
    "table_4": {
        "moments_500": [
            Variant(
                "moment_readings",
                "moments_500",
                "Evolution",
                "a search that stops early, such as differential evolution on a short simulation",
            )
        ]
    },
}


def ours(exhibit: str, column: str) -> Variant:
    return Variant("us" if exhibit == "table_2" else "moments", column, "Ours")


def specification(run: Run, variant: Variant) -> Specification:
    section = getattr(run.settings, variant.task)
    spec: Specification = (section.cells if hasattr(section, "cells") else section.columns)[
        variant.cell
    ]
    return spec


def summary(
    draws: pd.DataFrame, spec: Specification, parameter: ParameterName, label: str
) -> Statistic | float:
    """A quantile over runs or, for the exact likelihood, the same point of a Wald interval."""
    if spec.estimator.method != "exact":
        return statistics.quantile(draws[parameter], QUANTILES[label])
    fit, outer = draws.iloc[0], spec.estimator.outer_product_errors
    error = fit.get(f"{parameter}_{'outer' if outer else 'hessian'}_se", math.nan)
    reach = 0 if label == "median" else math.copysign(Z_95 * error, QUANTILES[label] - 0.5)
    # The paper lets an interval cross a bound, unless the estimate lies on it.
    if outer and fit[parameter] not in spec.bounds[parameter]:
        return float(fit[parameter] + reach)
    return float(np.clip(fit[parameter] + reach, *spec.bounds[parameter]))


def compared(run: Run, exhibit: str, column: str, variant: Variant) -> Comparisons:
    """By the scoreboard's rules, but without entering it."""
    spec, draws = specification(run, variant), fits(run, variant.task)[variant.cell]
    published, caveat = run.published(exhibit), " ".join(run.caveats(variant.task))
    return {
        row: judge(published[row, column], summary(draws, spec, parameter, label), caveat=caveat)
        for parameter in estimated([spec])
        for label in QUANTILES
        if (row := f"{parameter} {label}", column) in published
    }


def matches(column: Comparisons) -> int:
    return sum(one.verdict == Verdict.MATCHES for one in column.values())


def us_table(run: Run) -> Content:
    labels = {name: f"Column {spec.label}" for name, spec in run.settings.us.columns.items()}
    switching = [name for name in OTHERS["table_2"] if name != "rational_exact"]
    parts = [_table(run, "table_2", names, labels) for names in (switching, ["rational_exact"])]
    caption = tex(
        "Table 2 under other readings: medians, with 95% intervals below. Barrier imitates the "
        "authors' optimiser: BFGS in a log barrier, for two rounds of 40 steps. Their code gives "
        "column All 4,000 draws, where the paper states 2,000. Column C prints $\\kappa = 0.05$; "
        "0.3, their textbook value, came closest of five other pairs of $\\tau$ and $\\kappa$ that "
        "we tried. The outer product of the scores came closest of three kinds of standard error. "
        f"{_which_climbs_higher(run)} {tally(fits(run, 'us_readings').values())}"
    )
    return Content(parts, caption)


def moments_table(run: Run) -> Content:
    cells = run.settings.moments.cells
    labels = {name: tex(f"$T = {cell.periods}$") for name, cell in cells.items()}
    caption = (
        "Table 4 with another search: medians, with 95% intervals below. The paper does not say "
        "how it minimised J. Evolution is differential evolution with 4,000 evaluations, the "
        "budget that the authors' code gives it elsewhere, on a simulation of 1,500 quarters. "
        f"{tally(fits(run, 'moment_readings').values())}"
    )
    return Content(_table(run, "table_4", list(OTHERS["table_4"]), labels), caption)


def _table(run: Run, exhibit: str, columns: Sequence[str], labels: Mapping[str, Text]) -> Table:
    parameters = estimated(specification(run, ours(exhibit, column)) for column in columns)

    def lines(label: Text, values: Mapping[str, float], count: Cell) -> list[list[Cell]]:
        def line(quantile: str, frame: str) -> list[Cell]:
            rows = (f"{parameter} {quantile}" for parameter in parameters)
            return [Number(values[row], ".2f", frame) if row in values else None for row in rows]

        return [
            [label, *line("median", "{}"), count],
            ["", *line("2.5%", "({})"), None],
            ["", *line("97.5%", "({})"), None],
        ]

    rows: list[list[Cell] | Heading] = []
    for column in columns:
        published = run.published(exhibit).items()
        printed = {row: float(one.value) for (row, name), one in published if name == column}
        rows += [Heading(labels[column]), *lines("Published", printed, None)]
        for variant in (ours(exhibit, column), *OTHERS[exhibit][column]):
            found = compared(run, exhibit, column, variant)
            judged = sum(one.verdict != Verdict.NOT_COMPARABLE for one in found.values())
            values = {row: value_of(one.reproduced) for row, one in found.items()}
            rows += lines(
                variant.label, values, f"{matches(found)} of {judged}" if judged else None
            )
    return Table(["", *map(greek, parameters), "Match"], rows)


def _which_climbs_higher(run: Run) -> str:
    """Reruns of columns B and C share their draws and starts between the two searches."""
    heights = (run[task].table("fits").set_index(["cell", "run"]) for task in ("us", "us_readings"))
    gradient, barrier = (one.loc[["switching_b", "switching_c"], "objective"] for one in heights)
    gaps = (gradient - barrier).dropna()
    return (
        f"In {len(gaps)} reruns of B and C with the same draws and start, our search ends more "
        f"than 0.1 higher in log likelihood in {(gaps > 0.1).sum()}, and the barrier in "
        f"{(gaps < -0.1).sum()}."
    )
