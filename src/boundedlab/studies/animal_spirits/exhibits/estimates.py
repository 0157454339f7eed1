"""The paper's Table 1, as printed and under the readings that the search found."""

import math
from collections.abc import Callable

import pandas as pd

from boundedlab.errors import MissingDataError
from boundedlab.report.exhibit import Content
from boundedlab.report.statistics import value_of
from boundedlab.report.table import Cell, Heading, Number, Rows, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import ComparedNumber
from boundedlab.report.wording import counted, greek, outcomes
from boundedlab.studies.animal_spirits.exhibits import causes, common, versions
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.exhibits.versions import Numbers
from boundedlab.studies.animal_spirits.settings import PARAMETERS


def table_1(run: Run) -> Content:
    printed, readings = versions.as_printed(run), causes.witnesses(run)
    numbers = printed.numbers

    def compare(row: str, column: str) -> ComparedNumber:
        bounded = run.settings.columns[column].expectations == "bounded"
        cause = causes.cause(row, column, printed, readings, bounded)
        ours = numbers.get((row, column), math.nan)
        return run.compare(row, column, ours, cause=cause, task="estimates")

    estimator = run.settings.estimator
    caption = tex(
        f"Estimates that match {estimator.moments} covariances, with $J$ and its nominal "
        r"$\chi^2$ $p$-value. The rational model's intervals come from the sandwich covariance. "
        f"The bounded models' numbers are means over {run.settings.runs.estimates} seeds with "
        f"$S = {estimator.simulation_size}$, and their intervals are the mean plus and minus 1.96 "
        "SDs over seeds: they measure simulation and search noise, not sampling error. "
        "Intervals are cut where a parameter's range ends. "
    )
    return Content(_tables(run, numbers, compare), caption + common.outcome(run, "estimates"))


def table_1_under(name: str, run: Run) -> Content:
    version = versions.of_variants(run).get(name)
    if version is None:
        reasons = run["variants"].value("left_out") if name in run.settings.variants else []
        raise MissingDataError(" ".join(reasons) or f"The settings have no variant '{name}'.")
    tables = _tables(run, version.numbers, lambda row, column: version.verdicts.get((row, column)))
    caption = (
        f"Table 1 with {causes.departures(version.variant)}. This is not what the paper describes: "
        f"we found it by searching {versions.tried(run)} for the published "
        + tex("$J$")
        + f". Bounded models: {counted(run.settings.runs.variants, 'seed')}, judged with "
        "tolerances no wider than Table 1's number of seeds would give. "
        "These verdicts are not in the scoreboard. "
    )
    return Content(tables, caption + outcomes(pd.concat(versions.variant_fits(run, name).values())))


def _tables(run: Run, numbers: Numbers, compare: Callable[[str, str], Cell]) -> list[Table]:
    columns, published = run.settings.columns, run.published("table_1")

    def cell(row: str, column: str) -> Cell:
        if (row, column) in published:
            return compare(row, column)
        if (row, column) in numbers:
            return value_of(numbers[row, column])
        fixed = {str(name): number for name, number in columns[column].fixed.items()}
        return Number(fixed[row], "g") if row in fixed else None

    def line(label: Text, row: str) -> list[Cell]:
        return [label, *(cell(row, column) for column in columns)]

    def table(rows: Rows) -> Table:
        groups = ["", *map(common.intensity, columns.values())]
        return Table(["", *map(common.kind, columns.values())], rows, groups, stacked=True)

    shown = {row for row, _ in (*numbers, *published)}
    names = [name for name in PARAMETERS if name in shown]
    points = [line(greek(name), name) for name in names]
    ends: Rows = []
    for end in ("lower", "upper"):
        ends.append(Heading(f"{end.capitalize()} ends of the 95% intervals"))
        ends += [line(greek(name), f"{name} {end}") for name in names]
    return [table([*points, line(tex("$J$"), "J"), line(tex("$p$"), "p")]), table(ends)]
