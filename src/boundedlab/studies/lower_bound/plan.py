"""The study's tasks."""

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.lower_bound.settings import (
    MODELS,
    NOTIONAL_MODELS,
    SCHEDULES,
    Estimation,
    Experiment,
    Filter,
    FilterExperiment,
    Implications,
    ModelName,
    Pooling,
    RegionExperiment,
    Sample,
    ScheduleName,
    Settings,
)


def tasks(settings: Settings) -> list[Task]:
    runs = [
        _sampler(f"{model}_{schedule}_{run}", _estimation(settings, model, schedule, run), settings)
        for run in range(1, settings.runs + 1)
        for schedule in SCHEDULES
        for model in MODELS
    ]
    pooled = ("sample", *(task.name for task in runs))
    return [
        _sample("sample", settings.sample),
        *runs,
        Task("posteriors", "pooling:pool", Pooling(runs=settings.runs), after=pooled),
        *_experiments(settings),
        *_checks(settings),
    ]


def _sample(name: str, sample: Sample) -> Task:
    series = filter(None, (sample.output, sample.population, sample.prices, sample.rate))
    return Task(name, "sample:build", sample, series=tuple(series))


def _estimation(
    settings: Settings, model: ModelName, schedule: ScheduleName, run: int
) -> Estimation:
    return Estimation(
        model=model,
        specification=settings.specification,
        priors=settings.priors,
        filter=Filter(method=settings.filter, particles=settings.filter_particles[settings.filter]),
        particles=settings.particles,
        schedule=getattr(settings, schedule),
        run=run,
    )


def _sampler(name: str, estimation: Estimation, settings: Settings, data: str = "sample") -> Task:
    # The solver's work grows with the nodes of its five states.
    growth = max(1, round((estimation.specification.grid.points / 5) ** 5))
    minutes = max(120 * growth, 0 if settings.filter == "guided" else 1440)
    function = "estimation:posterior"
    return Task(
        name,
        function,
        estimation,
        after=(data,),
        threads=settings.threads,
        minutes=minutes,
        sensitive=True,
    )


def _experiments(settings: Settings) -> list[Task]:
    grids = {name: check.grid for name, check in settings.checks.items() if check.grid}
    offered = dict(settings) | {"grids": grids}
    experiments: dict[str, tuple[str, type[Experiment]]] = {
        "implications": ("implications:compute", Implications),
        "regions": ("regions:compute", RegionExperiment),
        "filters": ("filter_comparison:compute", FilterExperiment),
    }
    return [
        Task(
            name,
            function,
            section.model_validate({key: offered[key] for key in section.model_fields}),
            after=("sample", "posteriors"),
            threads=settings.threads,
        )
        for name, (function, section) in experiments.items()
    ]


def _checks(settings: Settings) -> list[Task]:
    found = []
    for name, check in settings.checks.items():
        data = f"sample_{name}" if check.sample else "sample"
        if check.sample:
            found.append(_sample(data, check.sample))
        if name not in settings.checks_to_run:
            continue
        grid = check.grid or settings.specification.grid
        changes = {
            "specification": settings.specification.model_copy(update={"grid": grid}),
            "particles": settings.check_particles,
        }
        for model in NOTIONAL_MODELS:
            estimation = _estimation(settings, model, "adaptive", 0).model_copy(update=changes)
            found.append(_sampler(f"check_{name}_{model}", estimation, settings, data))
    return found
