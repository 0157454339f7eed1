"""The study's tasks."""

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.heuristic_switching.settings import Profiles, Settings

SIMULATIONS = ("baseline", "parametrisations", "heuristics", "memory", "moments", "bias")


def tasks(settings: Settings) -> list[Task]:
    sample, chunks = settings.sample, settings.chunks
    profiles = Profiles(
        cells=settings.baseline.cells,
        draws=settings.baseline.draws,
        runs=settings.profile_runs,
        points=settings.profile_points,
    )
    return [
        *(
            Task(name, "monte_carlo:estimates", getattr(settings, name), chunks=chunks)
            for name in SIMULATIONS
        ),
        Task("profiles", "monte_carlo:profiles", profiles, chunks=chunks),
        Task("sample", "sample:build", sample, series=(sample.output, sample.prices, sample.rate)),
        Task("us", "empirical:estimates", settings.us, after=("sample",), chunks=chunks),
        Task(
            "us_checks", "empirical:estimates", settings.us_checks, after=("sample",), chunks=chunks
        ),
    ]
