"""The numbers of Table 1, as printed and under each reading that the search found."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from boundedlab.report.frames import by_cell, where
from boundedlab.report.statistics import FEWEST_RUNS, Statistic
from boundedlab.report.verdicts import RELATIVE_TOLERANCE, ComparedNumber, Verdict, judge
from boundedlab.studies.animal_spirits.exhibits import common
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.settings import ReadingVariant, SampleSettings

AS_PRINTED = "As printed"
Place = tuple[str, str]
"""A row and a column."""
Numbers = dict[Place, float | Statistic]


@dataclass(frozen=True)
class Version:
    """Table 1 under a reading, judged by the scoreboard's rules but kept out of it."""

    label: str
    variant: ReadingVariant
    numbers: Numbers
    verdicts: dict[Place, ComparedNumber]
    at_point: bool = False
    """Whether the estimates are the published ones, and only the rest is computed."""

    def matches(self, row: str, column: str) -> bool:
        found = self.verdicts.get((row, column))
        return found is not None and found.verdict == Verdict.MATCHES

    def matches_in(self, column: str) -> int:
        return sum(self.matches(*place) for place in self.verdicts if place[1] == column)


def numbers_of(run: Run, fits: dict[str, pd.DataFrame]) -> Numbers:
    numbers: Numbers = {}
    for column, rows in fits.items():
        spec = run.settings.columns[column]
        for name in spec.free:
            numbers[name, column] = common.average(spec, rows[name])
            for end, side in (("lower", -1), ("upper", 1)):
                numbers[f"{name} {end}", column] = common.interval_end(run, spec, rows, name, side)
        j = numbers["J", column] = common.average(spec, rows["objective"])
        p = common.nominal_p(run, spec, rows)
        numbers["p", column] = replace(j, value=p) if isinstance(j, Statistic) else p
    return numbers


def variant_fits(run: Run, name: str, experiment: str = "estimates") -> dict[str, pd.DataFrame]:
    """By column; empty if the variant lacked its data."""
    table = run["variants"].table("fits")
    return by_cell(where(table, variant=name, experiment=experiment)) if len(table) else {}


def as_printed(run: Run) -> Version:
    variant = ReadingVariant(label=AS_PRINTED, sample=run.settings.sample)
    return _version(run, variant, common.fits(run, "estimates"), "estimates")


def of_variants(run: Run) -> dict[str, Version]:
    found = {name: variant_fits(run, name) for name in run.settings.variants}
    return {
        name: _version(run, run.settings.variants[name], fits)
        for name, fits in found.items()
        if fits
    }


def of_data_search(run: Run) -> list[Version]:
    """The rational column, on each choice of data that gives its published J at its estimate:
    fitted afresh, and then evaluated at that estimate."""
    table, column = run["variants"].table("data_search"), run.settings.rational
    published = run.published("table_1").get(("J", column))
    if published is None or table.empty:
        return []
    close = (table["at_point"] / float(published.value) - 1).abs() <= RELATIVE_TOLERANCE
    samples = {name: run.settings.data_search[name] for name in table["sample"][close]}
    point = run.settings.published_points.get(column, {})
    fitted, evaluated = [], []
    for name, sample in samples.items():
        variant, row = ReadingVariant(label=sample.label, sample=sample), where(table, sample=name)
        fitted.append(_version(run, variant, {column: row}))
        row = row.assign(objective=row["at_point"])
        for one in run.settings.columns[column].free:
            row[one], row[f"{one}_se"] = point[one], row[f"{one}_se_at_point"]
        evaluated.append(replace(_version(run, variant, {column: row}), at_point=True))
    return fitted + evaluated


def tried(run: Run) -> str:
    """How wide the search was."""
    search, models = run.settings.model_search, 0
    if search:
        models = len(search.timing) * len(search.inflation_shares) * len(search.simulation)
    return f"{len(run.settings.data_search)} choices of data and {models} versions of the model"


def filter_start(sample: SampleSettings) -> str:
    return sample.filter_from or sample.span.start


def _version(
    run: Run, variant: ReadingVariant, fits: dict[str, pd.DataFrame], task: str = "variants"
) -> Version:
    numbers, caveat = numbers_of(run, fits), " ".join(run.caveats(task))
    verdicts = {
        place: judge(published, _as_strict(run, numbers[place]), caveat=caveat)
        for place, published in run.published("table_1").items()
        if place in numbers
    }
    return Version(variant.label, variant, numbers, verdicts)


def _as_strict(run: Run, number: float | Statistic) -> float | Statistic:
    """Fewer seeds than Table 1 has would widen the tolerance, and so make a match easier."""
    seeds = run.settings.runs.estimates
    if not isinstance(number, Statistic) or not FEWEST_RUNS <= number.runs < seeds:
        return number
    error = number.standard_error * math.sqrt(number.runs / seeds)
    return replace(number, standard_error=error, runs=seeds)
