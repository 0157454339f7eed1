"""The paper's Table 1."""

import math
from collections.abc import Sequence
from dataclasses import replace

from boundedlab.report.exhibit import Content
from boundedlab.report.statistics import Statistic, value_of
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import greek
from boundedlab.studies.animal_spirits.exhibits import common
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.settings import PARAMETERS, Specification

OTHER_DATA = (
    "Suspected: the data. The paper uses update 10 of the Area-Wide Model and does not say how it "
    "treats the seasons in prices; “Sensitivity to the data” shows how far such choices move the "
    "rational fit."
)
OTHER_MODEL = (
    "Suspected: the paper's estimates come from a model with less extrapolation of inflation than "
    "its equations have. “Timings and other readings of the model” shows, for the hybrid model "
    "with intensity 1, that the printed equations cannot fit the data at or near the published "
    "estimate."
)
SEARCH_NOISE = (
    "Suspected: these intervals measure how far the search ends apart from seed to seed, so they "
    "depend on its starts and bounds, which the paper does not give, and on a centre that differs."
)


def table_1(run: Run) -> Content:
    columns, fits = run.settings.columns, common.fits(run, "estimates")
    numbers: dict[tuple[str, str], float | Statistic] = {}
    for column, spec in columns.items():
        for name in spec.free:
            numbers[name, column] = common.average(spec, fits[column][name])
            for end, side in (("lower", -1), ("upper", 1)):
                found = common.interval_end(run, spec, fits[column], name, side)
                numbers[f"{name} {end}", column] = found
        j = numbers["J", column] = common.average(spec, fits[column]["objective"])
        p = common.nominal_p(run, spec, fits[column])
        numbers["p", column] = replace(j, value=p) if isinstance(j, Statistic) else p

    def cell(row: str, column: str) -> Cell:
        spec = columns[column]
        if (row, column) in run.published():
            ours = numbers.get((row, column), math.nan)
            return run.compare(row, column, ours, cause=_cause(row, spec))
        if (row, column) in numbers:
            return value_of(numbers[row, column])
        fixed = {str(name): number for name, number in spec.fixed.items()}
        return Number(fixed[row], "g") if row in fixed else None

    def line(label: Text, row: str) -> list[Cell]:
        return [label, *(cell(row, column) for column in columns)]

    def table(rows: Sequence[Sequence[Cell] | Heading]) -> Table:
        groups = ["", *map(common.intensity, columns.values())]
        return Table(["", *map(common.kind, columns.values())], rows, groups, stacked=True)

    shown = {row for row, _ in (*numbers, *run.published())}
    names = [name for name in PARAMETERS if name in shown]
    points = [line(greek(name), name) for name in names]
    ends: list[Sequence[Cell] | Heading] = []
    for end in ("lower", "upper"):
        ends.append(Heading(f"{end.capitalize()} ends of the 95% intervals"))
        ends += [line(greek(name), f"{name} {end}") for name in names]
    estimator = run.settings.estimator
    caption = tex(
        f"Estimates that match {estimator.moments} covariances, with $J$ and its nominal "
        r"$\chi^2$ $p$-value. The rational model's intervals come from the sandwich covariance. "
        f"The bounded models' numbers are means over {run.settings.runs.estimates} seeds with "
        f"$S = {estimator.simulation_size}$, and their intervals are the mean plus and minus 1.96 "
        "SDs over seeds: they measure simulation and search noise, not sampling error. "
        "Intervals are cut where a parameter's range ends. "
    )
    parts = [table([*points, line(tex("$J$"), "J"), line(tex("$p$"), "p")]), table(ends)]
    return Content(parts, caption + common.outcome(run, "estimates"))


def _cause(row: str, spec: Specification) -> str:
    if spec.expectations == "rational":
        return OTHER_DATA
    return SEARCH_NOISE if row.endswith(("lower", "upper")) else OTHER_MODEL
