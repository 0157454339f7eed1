"""The study's tasks."""

from collections.abc import Sequence
from dataclasses import replace

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.lower_bound.settings import (
    ERROR_READINGS,
    MODELS,
    NOTIONAL_MODELS,
    ErrorReading,
    FilterExperiment,
    Implications,
    ModelName,
    NumericalVariant,
    PathExperiment,
    Pooling,
    PosteriorExperiment,
    RegionExperiment,
    SamplerRun,
    SampleSettings,
    Settings,
)

# With absolute errors the filter's noise has a heavy tail in the bounded models, which at the
# usual number of particles can fail the weights' diagnostic.
MORE_PARTICLES = 4


def tasks(settings: Settings) -> list[Task]:
    samplers = []
    for model in MODELS:
        for run in range(1, settings.runs + 1):
            samplers.append(
                _sampler(f"{model}_fixed_{run}", _papers(settings, model, run), settings)
            )
        for errors in ERROR_READINGS:
            names = converged_runs(settings, [model], errors)
            for run, name in enumerate(names, start=1):
                estimation = _ours(settings, model, run, _variant(settings, errors))
                if errors == "absolute" and model.startswith("bounded"):
                    estimation = _with_more_particles(estimation)
                estimation = estimation.model_copy(update={"is_last": run == settings.runs})
                # Later runs draw afresh, from a density fitted to the first one's posterior.
                after = ["sample", *names[: run - 1 if estimation.is_last else min(run - 1, 1)]]
                samplers.append(_sampler(name, estimation, settings, after))
        samplers += _with_degrees_of_freedom(settings, model)
    pooled = ("sample", *(task.name for task in samplers))
    return [
        _sample("sample", settings.sample),
        *samplers,
        Task("posteriors", "pooling:pool", Pooling(runs=settings.runs), after=pooled),
        *(_paths(settings, errors) for errors in ERROR_READINGS),
        *_checks(settings),
        *_experiments(settings),
    ]


def converged_runs(
    settings: Settings, models: Sequence[ModelName], errors: ErrorReading = "relative"
) -> list[str]:
    """The tasks that run our sampler."""
    name = "absolute" if errors == "absolute" else "adaptive"
    return [f"{model}_{name}_{run + 1}" for model in models for run in range(settings.runs)]


def _sample(name: str, sample: SampleSettings) -> Task:
    series = filter(None, (sample.output, sample.population, sample.prices, sample.rate))
    return Task(name, "sample:build", sample, series=tuple(series), stage="filter")


def _variant(settings: Settings, errors: ErrorReading) -> NumericalVariant:
    return NumericalVariant.of(settings.specification, splines=settings.splines, errors=errors)


def _papers(settings: Settings, model: ModelName, run: int) -> SamplerRun:
    return SamplerRun(
        model=model,
        specification=NumericalVariant.of(settings.specification),
        priors=settings.priors,
        filter=settings.filter_for("fixed"),
        particles=settings.particles,
        schedule=settings.fixed,
        run=run,
    )


def _ours(
    settings: Settings, model: ModelName, run: int, spec: NumericalVariant, draws: int = 0
) -> SamplerRun:
    changes = {"specification": spec, "particles": draws or settings.importance.draws}
    changes |= {"schedule": settings.adaptive, "importance": settings.importance}
    changes["filter"] = settings.filter_for("adaptive")
    return _papers(settings, model, run).model_copy(update=changes)


def _with_degrees_of_freedom(settings: Settings, model: ModelName) -> list[Task]:
    """This prior moves the shocks' SDs too far for reweighted draws to converge."""
    prior = {"inverse_gamma": "freedom"}
    absolute = _ours(settings, model, 1, _variant(settings, "absolute")).model_copy(update=prior)
    found = [_sampler(f"{model}_freedom_1", absolute, settings)]
    if settings.importance.extra_batches:
        printed = _ours(
            settings, model, 0, _variant(settings, "relative"), settings.check_particles
        ).model_copy(update=prior)
        after = ["sample", *converged_runs(settings, [model])]
        found.append(_sampler(f"{model}_relative_freedom_1", printed, settings, after))
    return found


def _with_more_particles(estimation: SamplerRun) -> SamplerRun:
    choice = estimation.filter
    if choice.method != "guided":
        return estimation
    more = choice.model_copy(update={"particles": MORE_PARTICLES * choice.particles})
    return estimation.model_copy(update={"filter": more})


def _minutes(settings: Settings, spec: NumericalVariant) -> int:
    # The work of the paper's solver grows with the nodes of its five states.
    growth = 1 if spec.splines else max(1, round((spec.grid.points / 5) ** 5))
    return max(120 * growth, 0 if settings.filter == "guided" else 1440)


def _sampler(
    name: str, estimation: SamplerRun, settings: Settings, after: Sequence[str] = ("sample",)
) -> Task:
    return Task(
        name,
        "estimation:posterior",
        estimation,
        after=tuple(after),
        threads=settings.threads,
        minutes=_minutes(settings, estimation.specification),
        sensitive=True,
    )


def _paths(settings: Settings, errors: ErrorReading) -> Task:
    spec = _variant(settings, errors)
    return Task(
        f"paths_{errors}",
        "paths:compute",
        PathExperiment(
            specification=spec,
            priors=settings.priors,
            filter=settings.filter_for("adaptive"),
            paths=settings.paths,
        ),
        after=("sample", *converged_runs(settings, NOTIONAL_MODELS, errors)),
        threads=settings.threads,
        minutes=_minutes(settings, spec),
    )


def _experiments(settings: Settings) -> list[Task]:
    grids = {name: check.grid for name, check in settings.checks.items() if check.grid}
    papers = [f"check_{name}_{MODELS[0]}" for name in filter(None, [settings.papers_check])]
    offered = dict(settings) | {"grids": grids, "papers_posterior": next(iter(papers), None)}
    relative, absolute = (converged_runs(settings, MODELS, errors) for errors in ERROR_READINGS)
    experiments: dict[str, tuple[str, type[PosteriorExperiment], list[str]]] = {
        "implications": ("implications:compute", Implications, relative + absolute),
        "regions": ("regions:compute", RegionExperiment, relative + absolute + papers),
        "filters": ("filter_comparison:compute", FilterExperiment, relative),
    }
    return [
        Task(
            name,
            function,
            section.model_validate({key: offered[key] for key in section.model_fields}),
            after=("sample", *runs),
            threads=settings.threads,
            stage="estimate" if section is Implications else "robustness",
        )
        for name, (function, section, runs) in experiments.items()
    ]


def _patient(estimation: SamplerRun, settings: Settings) -> SamplerRun:
    """The paper's solver fails on most of our posterior, so its own takes longer to find."""
    effort = {
        "round_draws": settings.check_particles,
        "most_rounds": 3 * settings.importance.most_rounds,
    }
    importance = settings.importance.model_copy(update=effort)
    return estimation.model_copy(
        update={"importance": importance, "particles": 3 * settings.check_particles}
    )


def _checks(settings: Settings) -> list[Task]:
    found = []
    for name, check in settings.checks.items():
        data = f"sample_{name}" if check.sample else "sample"
        if check.sample:
            found.append(_sample(data, check.sample))
        if name not in settings.checks_to_run:
            continue
        spec = _variant(settings, "relative")
        if check.grid:
            spec = NumericalVariant.of(settings.specification, grid=check.grid)
        for model in NOTIONAL_MODELS:
            estimation = _ours(settings, model, 0, spec, settings.check_particles)
            if check.grid:
                estimation = _patient(estimation, settings)
            after = [data, *converged_runs(settings, [model])]
            task = _sampler(f"check_{name}_{model}", estimation, settings, after)
            found.append(replace(task, function="estimation:check", stage="robustness"))
    return found
