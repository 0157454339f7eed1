"""The study's tasks."""

from collections.abc import Iterable, Mapping
from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.animal_spirits.settings import (
    AcrossSamples,
    FitExperiment,
    Readings,
    Recovery,
    SampleSettings,
    Settings,
    Specification,
    Variants,
)


def tasks(settings: Settings) -> list[Task]:
    runs, estimator, chunks = settings.runs, settings.estimator, settings.chunks

    def columns(*names: str) -> dict[str, Specification]:
        return {name: settings.columns[name] for name in names}

    def experiment(cells: Mapping[str, Specification], runs: int) -> FitExperiment:
        return FitExperiment(cells=dict(cells), estimator=estimator, runs=runs)

    pair = columns(settings.rational, settings.bounded)
    estimates = experiment(settings.columns, runs.estimates)
    bootstrap = experiment(settings.columns, runs.bootstrap)
    memory = experiment(
        {name: spec.with_memory() for name, spec in columns(*settings.memory).items()}, runs.memory
    )
    readings = Readings(
        **dict(experiment(settings.readings, runs.readings)),
        point=settings.published_points[settings.bounded],
    )
    us = AcrossSamples(
        **dict(experiment(columns(settings.rational, *settings.us_columns), runs.us)),
        samples=settings.us_samples,
    )
    choices = AcrossSamples(
        **dict(experiment(pair, runs.data_choices)), samples=settings.data_choices
    )
    true_columns = columns(*(truth.column for truth in settings.recovery.values()))
    recovery = Recovery(
        **dict(experiment(true_columns, runs.recovery)),
        truths=settings.recovery,
        points={name: settings.published_points[name] for name in true_columns},
    )
    variants = Variants(
        **dict(experiment(settings.columns, runs.variants)),
        variants=settings.variants,
        data_search=settings.data_search,
        model_search=settings.model_search,
        points=settings.published_points,
        rational=settings.rational,
        bounded=settings.bounded,
        memory=settings.memory,
        memory_runs=runs.memory,
        bootstrap_runs=runs.bootstrap,
    )
    us_deflator = _us_with_deflator(settings)
    deflator_series = _series(us_deflator.samples.values())
    sample, fitted = ("sample",), ("sample", "estimates")
    us_series, other_series = _series(us.samples.values()), _series(choices.samples.values())
    # The switching model is chaotic in places, so its objective is jagged.
    search = partial(Task, sensitive=True)
    check = partial(search, stage="robustness")
    simulation = partial(Task, chunks=chunks, stage="monte_carlo")
    series = settings.sample.series
    return [
        Task("sample", "sample:build", settings.sample, series=series, stage="filter"),
        search("estimates", "empirical:estimates", estimates, after=sample, chunks=chunks),
        Task("fitted", "empirical:fitted", experiment(pair, 1), after=fitted),
        search("memory", "empirical:estimates", memory, after=sample),
        check("readings", "empirical:readings", readings, after=sample),
        check("us", "robustness:estimates", us, series=us_series),
        check("data_choices", "robustness:estimates", choices, optional_series=other_series),
        check("us_deflator", "robustness:estimates", us_deflator, optional_series=deflator_series),
        check("variants", "variants:run", variants, optional_series=_series(variants.samples)),
        simulation("bootstrap", "monte_carlo:bootstrap", bootstrap, after=fitted),
        simulation("recovery", "monte_carlo:recovery", recovery, sensitive=True),
    ]


def _us_with_deflator(settings: Settings) -> AcrossSamples:
    """The preferred bounded column, also as each variant that has another model changes it."""
    bounded = settings.columns[settings.bounded]
    cells = {settings.rational: settings.columns[settings.rational], settings.bounded: bounded}
    for name, variant in settings.variants.items():
        if variant.applied_to(bounded) not in cells.values():
            cells[name] = variant.applied_to(bounded)
    prices = {"prices": settings.us_deflator}
    samples = {name: one.model_copy(update=prices) for name, one in settings.us_samples.items()}
    return AcrossSamples(
        cells=cells, estimator=settings.estimator, runs=settings.runs.us, samples=samples
    )


def _series(samples: Iterable[SampleSettings]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for sample in samples for name in sample.series))
