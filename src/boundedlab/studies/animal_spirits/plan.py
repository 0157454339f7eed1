"""The study's tasks."""

from collections.abc import Iterable, Mapping
from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.animal_spirits.settings import (
    AcrossSamples,
    Experiment,
    Readings,
    Recovery,
    Sample,
    Settings,
    Specification,
)


def tasks(settings: Settings) -> list[Task]:
    runs, estimator, chunks = settings.runs, settings.estimator, settings.chunks

    def columns(*names: str) -> dict[str, Specification]:
        return {name: settings.columns[name] for name in names}

    def experiment(cells: Mapping[str, Specification], runs: int) -> Experiment:
        return Experiment(cells=dict(cells), estimator=estimator, runs=runs)

    pair = columns(settings.rational, settings.bounded)
    estimates = experiment(settings.columns, runs.estimates)
    bootstrap = experiment(settings.columns, runs.bootstrap)
    memory = experiment(
        {name: _with_memory(spec) for name, spec in columns(*settings.memory).items()}, runs.memory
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
    sample, fitted = ("sample",), ("sample", "estimates")
    us_series, other_series = _series(us.samples.values()), _series(choices.samples.values())
    # The switching model is chaotic in places, so its objective is jagged.
    search = partial(Task, sensitive=True)
    return [
        Task("sample", "sample:build", settings.sample, series=settings.sample.series),
        search("estimates", "empirical:estimates", estimates, after=sample, chunks=chunks),
        Task("fitted", "empirical:fitted", experiment(pair, 1), after=fitted),
        search("memory", "empirical:estimates", memory, after=sample),
        search("readings", "empirical:readings", readings, after=sample),
        search("us", "robustness:estimates", us, series=us_series),
        search("data_choices", "robustness:estimates", choices, optional_series=other_series),
        Task("bootstrap", "monte_carlo:bootstrap", bootstrap, after=fitted, chunks=chunks),
        search("recovery", "monte_carlo:recovery", recovery, chunks=chunks),
    ]


def _with_memory(spec: Specification) -> Specification:
    fixed = {name: value for name, value in spec.fixed.items() if name != "rho"}
    return spec.model_copy(update={"fixed": fixed})


def _series(samples: Iterable[Sample]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for sample in samples for name in sample.series))
