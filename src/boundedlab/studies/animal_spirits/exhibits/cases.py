"""The fits under each reading of the paper, and what a claim's test finds across them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from boundedlab.report.claims import Finding, Reading, Reason
from boundedlab.report.statistics import FEWEST_RUNS
from boundedlab.report.text import Text, to_plain
from boundedlab.studies.animal_spirits.exhibits import common
from boundedlab.studies.animal_spirits.exhibits.common import Run, fits
from boundedlab.studies.animal_spirits.exhibits.versions import AS_PRINTED, variant_fits

Fits = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Case:
    name: str
    fits: Fits
    """By column of Table 1; empty if the data are not at hand."""
    searched: bool = False
    further: Fits = field(default_factory=dict)
    """The same for the experiment that was asked for."""


class Result(NamedTuple):
    holds: bool | None
    evidence: Text
    seeds: int = FEWEST_RUNS
    """Behind it; the rational model needs none."""
    reason: Reason = Reason.NUMERICAL_ERROR


def readings_of(found: Iterable[Case], test: Callable[[Case], Result]) -> list[Reading]:
    readings: dict[str, Reading] = {}
    for case in found:
        lacking = Result(None, "Its data are not at hand.", reason=Reason.STAND_IN)
        holds, evidence, seeds, reason = test(case) if case.fits else lacking
        # A user's labels may repeat.
        name = f"{case.name} ({len(readings) + 1})" if case.name in readings else case.name
        readings[name] = Reading.from_runs(
            name, holds, evidence, [seeds], reason=reason, searched=case.searched
        )
    return list(readings.values())


def finding_from(run: Run, readings: Sequence[Reading]) -> Finding:
    """The evidence quotes the first reading, which is the printed one."""
    search, count = run.settings.model_search, len(run.settings.data_search)
    if search:
        count += len(search.timing) * len(search.inflation_shares) * len(search.simulation)
    counted = [replace(one, tried=count * one.searched) for one in readings]
    return Finding.across(counted, readings[0].evidence)


def whole_tables(run: Run) -> list[Case]:
    """The readings under which every column is estimated."""
    found = [
        Case(one.label, variant_fits(run, name), searched=True)
        for name, one in run.settings.variants.items()
    ]
    return [Case(AS_PRINTED, fits(run, "estimates")), *found]


def of_the_rational_model(run: Run) -> list[Case]:
    """Only the data matter to it."""
    printed, *found = whole_tables(run)
    by_sample = {run.settings.sample: printed}
    for variant, case in zip(run.settings.variants.values(), found, strict=True):
        by_sample.setdefault(variant.sample, case)
    return [printed, *_preparations(run), *list(by_sample.values())[1:]]


def of_the_bounded_model(run: Run) -> list[Case]:
    """For its preferred column, also the ways to read the printed equations."""
    (printed, *found), settings = whole_tables(run), run.settings
    preferred, refits = settings.columns[settings.bounded], fits(run, "readings")
    equations = [
        Case(spec.label or name, printed.fits | {settings.bounded: refits[name]})
        for name, spec in settings.readings.items()
        if (spec.inflation_shares, spec.bounds) == (preferred.inflation_shares, preferred.bounds)
        and (spec.timing, spec.simulation) != (preferred.timing, preferred.simulation)
    ]
    return [printed, *_preparations(run), *equations, *found]


def with_experiment(run: Run, experiment: str) -> list[Case]:
    """The readings under which `memory` or `bootstrap` is run."""
    found = [
        Case(one.label, variant_fits(run, name), True, variant_fits(run, name, experiment))
        for name, one in run.settings.variants.items()
        if experiment in one.repeats
    ]
    return [Case(AS_PRINTED, fits(run, "estimates"), further=fits(run, experiment)), *found]


def in_the_us(run: Run) -> list[Case]:
    """`fits` has the bounded model and `further` the rational one, both by sample."""
    settings = run.settings

    def case(name: str, task: str, cell: str, searched: bool = False) -> Case:
        samples = {sample: fits(run, task, sample) for sample in run[task].value("samples")}
        bounded, rational = (
            {sample: cells[one] for sample, cells in samples.items()}
            for one in (cell, settings.rational)
        )
        return Case(name, bounded, searched, rational)

    found = [
        case(AS_PRINTED, "us", name)
        if name == settings.bounded
        else case(to_plain(common.title(settings.columns[name])), "us", name)
        for name in sorted(settings.us_columns, key=lambda name: name != settings.bounded)
    ]
    found.append(case("GDP deflator", "us_deflator", settings.bounded))
    table = run["us_deflator"].table("fits")
    return found + [
        case(variant.label, "us_deflator", name, searched=True)
        for name, variant in settings.variants.items()
        if len(table) and name in set(table["cell"])
    ]


def _preparations(run: Run) -> list[Case]:
    """The paper's own series, prepared in the other ways that its words allow."""
    settings, at_hand = run.settings, run["data_choices"].value("samples")
    return [
        Case(one.label or name, fits(run, "data_choices", name) if name in at_hand else {})
        for name, one in settings.data_choices.items()
        if one.series == settings.sample.series
    ]
