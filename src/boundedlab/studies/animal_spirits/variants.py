"""The search for a reading that gives the paper's numbers, and Table 1 under what it found."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.errors import DataError
from boundedlab.estimators.moments import matching as moments
from boundedlab.experiments.robustness import grid
from boundedlab.experiments.schedule import Row
from boundedlab.interface.fit import Parameters
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.animal_spirits import estimation
from boundedlab.studies.animal_spirits.empirical import fit_row, long_run, seeds
from boundedlab.studies.animal_spirits.estimation import STUDY
from boundedlab.studies.animal_spirits.monte_carlo import bootstrap_fits
from boundedlab.studies.animal_spirits.sample import from_context
from boundedlab.studies.animal_spirits.settings import (
    FitExperiment,
    ModelSearch,
    ReadingVariant,
    SampleSettings,
    Specification,
    Variants,
)

SAMPLES_AT_A_POINT = 100


def run(settings: Variants, context: Context) -> Outputs:
    """Whatever lacks its data is left out, and `left_out` says why."""
    left_out: list[str] = []

    @cache
    def gaps(sample: SampleSettings) -> Floats | None:
        try:
            if absent := [name for name in sample.series if name not in context.series]:
                raise DataError(f"The series {absent[0]} is not at hand.")
            return from_context(sample, context).to_numpy()
        except DataError as error:
            left_out.append(str(error))
            return None

    fits = [
        table.assign(variant=name, experiment=experiment)
        for name, variant in settings.variants.items()
        if (data := gaps(variant.sample)) is not None
        for experiment, table in _experiments(settings, variant, data, context)
    ]
    choices = [
        {"sample": name} | _rational_on(settings, data, context.seed)
        for name, sample in settings.data_search.items()
        if (data := gaps(sample)) is not None
    ]
    search, models = settings.model_search, []
    if search and (data := gaps(search.sample)) is not None:
        models = list(_bounded_under(settings, search, data, context.seed))
    return {
        "fits": pd.concat(fits, ignore_index=True) if fits else pd.DataFrame(),
        "data_search": pd.DataFrame(choices),
        "model_search": pd.DataFrame(models),
        "left_out": list(dict.fromkeys(left_out)),
    }


def _experiments(
    settings: Variants, variant: ReadingVariant, data: Floats, context: Context
) -> Iterator[tuple[str, pd.DataFrame]]:
    cells = {name: variant.applied_to(spec) for name, spec in settings.cells.items()}

    def experiment(cells: Mapping[str, Specification], runs: int) -> FitExperiment:
        return FitExperiment(cells=dict(cells), estimator=settings.estimator, runs=runs)

    def fitted(design: FitExperiment) -> pd.DataFrame:
        def fit(name: str, number: int) -> Row:
            spec = design.cells[name]
            if variant.search == "full" or spec.expectations == "rational":
                return fit_row(design, name, number, data, context.seed)
            given = settings.points.get(name, {}) if variant.search == "from_published" else {}
            start = {str(one): (settings.estimator.initial | given)[one] for one in spec.free}
            generator = stream(context.seed, STUDY, "fit", number)
            return estimation.fit(spec, settings.estimator, data, generator, start).row()

        return grid(seeds(design), fit, context)

    estimates = fitted(experiment(cells, settings.runs))
    yield "estimates", estimates
    if "memory" in variant.repeats:
        free = {name: cells[name].with_memory() for name in settings.memory}
        yield "memory", fitted(experiment(free, settings.memory_runs))
    if "bootstrap" in variant.repeats:
        pair = {name: cells[name] for name in (settings.rational, settings.bounded)}
        design = experiment(pair, settings.bootstrap_runs)
        yield "bootstrap", bootstrap_fits(design, estimates, len(data), context)


def _rational_on(settings: Variants, data: Floats, seed: int) -> dict[str, object]:
    """The fit, and J and the standard errors at the published estimate."""
    name, spec = settings.rational, settings.cells[settings.rational]
    at_point = _j_at_point(settings, name, spec, data, seed)
    row = {"at_point": at_point} | fit_row(settings, name, 0, data, seed)
    if math.isnan(at_point):
        return row
    point = {str(one): settings.points[name][one] for one in spec.free}
    errors = estimation.standard_errors(spec, settings.estimator, data, point, stream(seed, STUDY))
    return row | {f"{one}_se_at_point": error for one, error in errors.items()}


def _bounded_under(
    settings: Variants, search: ModelSearch, data: Floats, seed: int
) -> Iterator[dict[str, object]]:
    keys = "inflation_shares", "timing", "simulation"
    for values in product(search.inflation_shares, search.timing, search.simulation):
        changes: dict[str, object] = dict(zip(keys, values, strict=True))
        for name, spec in settings.cells.items():
            if spec.expectations == "bounded" and name in settings.points:
                j = _j_at_point(settings, name, spec.model_copy(update=changes), data, seed)
                yield changes | {"cell": name, "at_point": j}


def _j_at_point(
    settings: Variants, name: str, spec: Specification, data: Floats, seed: int
) -> float:
    """NaN if a parameter that the column estimates has no published value."""
    given, estimator = settings.points.get(name, {}), settings.estimator
    if any(one not in given for one in spec.free):
        return math.nan
    point: Parameters = {str(one): given[one] for one in spec.free}
    implied = long_run(spec, estimator, point, seed, len(data), SAMPLES_AT_A_POINT * len(data))
    return moments.j_statistic(implied, estimation.target_of(data, estimator))
